// GeoJSON: a collection, a lone feature, or a sequence with one feature on each line.

import type { ByteStream } from "../bytes/byte-stream.js";
import { filledLines } from "../bytes/lines.js";
import { parseJson } from "../read/json-text.js";
import type { Reading } from "../reading.js";
import type { RowBatches } from "../table/cells.js";
import { type Feature, featureRows } from "./features.js";
import { systemOf } from "./identify.js";
import { type CoordinateSystem, NO_SYSTEM } from "./system.js";

export interface GeoJson extends Feature {
  type: "FeatureCollection" | "Feature";
  features?: unknown;
  /** From before RFC 7946, but GIS programs still write it for all but WGS 84. */
  crs?: { type?: unknown; properties?: { name?: unknown; code?: unknown; href?: unknown } } | string | null;
}

const RECORD_SEPARATOR = 0x1e;

async function statedSystem(crs: GeoJson["crs"]): Promise<CoordinateSystem | undefined> {
  if (crs === undefined || crs === null) return crs === null ? NO_SYSTEM : undefined;
  if (typeof crs === "string") return systemOf(crs);
  const { name, code, href } = crs.properties ?? {};
  return systemOf(String(name ?? href ?? (code === undefined ? JSON.stringify(crs) : `EPSG:${code}`)));
}

export async function geoJsonRows(document: GeoJson, reading: Reading): Promise<RowBatches> {
  const features = document.type === "Feature" ? [document] : document.features;
  if (!Array.isArray(features) || features.length === 0)
    throw reading.fileFault("expected GeoJSON with a list of features, found none");
  return featureRows(
    features.map((feature) => feature ?? {}),
    await statedSystem(document.crs),
    reading,
  );
}

export async function sequenceRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  const features: GeoJson[] = [];
  for await (const { number, bytes } of filledLines(stream, reading)) {
    const start = bytes.findIndex((byte) => byte !== RECORD_SEPARATOR);
    const feature = (await parseJson(bytes.subarray(start), number, reading)) as GeoJson | null;
    if (feature?.type !== "Feature") throw reading.fault(number, "expected a GeoJSON feature, as on the other lines");
    if (features.length > 0 && JSON.stringify(feature.crs) !== JSON.stringify(features[0].crs))
      throw reading.fault(number, "its crs differs from the first feature's; put all in one coordinate system");
    reading.checkSparseSize(number, 1, features.push(feature) >> 1);
  }
  return featureRows(features, await statedSystem(features[0].crs), reading);
}
