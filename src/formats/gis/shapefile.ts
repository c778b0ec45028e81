// A shapefile: shapes in the .shp, attributes in the .dbf, the coordinate system in the .prj, the encoding in the .cpg.

import { parseShp } from "shpjs";
import { counted } from "../../model/errors.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { utf8, viewOf } from "../bytes/bytes.js";
import type { Reading } from "../reading.js";
import type { RowBatches } from "../table/cells.js";
import { readAttributes } from "./dbase.js";
import { type Feature, featureRows } from "./features.js";
import { systemOf } from "./identify.js";
import { NO_SYSTEM } from "./system.js";

/** The bytes of the part with this extension, if there is one. */
export type ShapefileParts = (extension: "shp" | "dbf" | "prj" | "cpg") => Promise<Uint8Array | undefined>;

const SHAPE_TYPE_AT = 32;

/** A copy that claims the flat kind of its shapes. Heights count for nothing, and the library reads past some. */
function withoutHeights(shp: Uint8Array): DataView {
  const view = viewOf(new Uint8Array(shp));
  const type = view.getInt32(SHAPE_TYPE_AT, true);
  if (type > 10 && type < 20) view.setInt32(SHAPE_TYPE_AT, type - 10, true);
  return view;
}

export async function shapefileRows(part: ShapefileParts, reading: Reading): Promise<RowBatches> {
  const [shp, dbf] = [(await part("shp")) as Uint8Array, await part("dbf")];
  if (dbf === undefined)
    throw reading.fileFault(
      "its .dbf, which holds the attributes, is missing; keep a shapefile's parts together, or zip them",
    );
  const textOf = async (extension: "prj" | "cpg"): Promise<string | undefined> => {
    const bytes = await part(extension);
    return bytes && utf8(bytes).trim();
  };
  const [prj, cpg] = [await textOf("prj"), await textOf("cpg")];
  const features = await reading.unlessDamaged("shapefile", async (): Promise<Feature[]> => {
    // The library stops without a word where a file breaks off.
    if (2 * viewOf(shp).getInt32(24) > shp.length) throw new Error("its .shp is cut short");
    const attributes = await readAttributes(dbf, cpg, reading);
    const shapes = parseShp(withoutHeights(shp));
    if (shapes.length !== attributes.length)
      throw new Error(
        `it has ${counted(shapes.length, "shape")}, but ${counted(attributes.length, "record")} in its .dbf`,
      );
    return attributes.flatMap((properties, i) => (properties ? { geometry: shapes[i], properties } : []));
  });
  return featureRows(features, prj ? await systemOf(prj) : NO_SYSTEM, reading);
}

/** A .shp with its companions beside it. */
export function looseShapefileRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  if (/\.shx$/i.test(reading.name)) throw reading.fileFault("it is a shapefile's index; give the .shp");
  const stem = reading.name.replace(/\.shp(\.gz)?$/i, "");
  return shapefileRows(async (extension) => {
    const names = [extension, extension.toUpperCase()].map((ending) => `${stem}.${ending}`);
    const found = extension === "shp" ? stream : reading.openCompanion(names);
    return found && reading.whole(found, "shapefile");
  }, reading);
}
