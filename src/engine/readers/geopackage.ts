// A GeoPackage is an SQLite database with a table for each layer.

import { wkbToGeojson } from "hyparquet/src/wkb.js";
import type { Database, SqlValue } from "sql.js";
import startSqlite from "sql.js/dist/sql-wasm-inline.js";
import type { ByteStream } from "../../formats/bytes/byte-stream.js";
import { viewOf } from "../../formats/bytes/bytes.js";
import { asShown } from "../../formats/decimals.js";
import { chooseLayer, type Feature, featureRows } from "../../formats/gis/features.js";
import type { Geometry } from "../../formats/gis/geometry.js";
import { systemOf } from "../../formats/gis/identify.js";
import { type CoordinateSystem, NO_SYSTEM } from "../../formats/gis/system.js";
import type { Reading } from "../../formats/reading.js";
import { cellOf, type RowBatches } from "../../formats/table/cells.js";
import { quote } from "../../model/errors.js";

/** A geometry begins with a header, and then a box of one of these sizes, in bytes. */
const HEADER_BYTES = 8;
const BOX_BYTES = [0, 32, 48, 48, 64];

/** WKB's code for a collection; and what its CurvePolygon and MultiSurface are if nothing in them bends. */
const COLLECTION = 7;
const STRAIGHT: Record<number, string> = { 10: "Polygon", 12: "MultiPolygon" };

function geometryIn(blob: SqlValue): Geometry | null {
  if (!(blob instanceof Uint8Array)) return null;
  const [view, offset] = [viewOf(blob), HEADER_BYTES + BOX_BYTES[(blob[3] >> 1) & 7]];
  const isLittle = blob[offset] === 1;
  const code = view.getUint32(offset + 1, isLittle);
  const kind = code % 1000;
  if (kind <= COLLECTION) return wkbToGeojson({ view, offset });
  // The library knows no curves. A surface is laid out as a collection is, and its parts are mostly straight.
  const curved = { type: "a curve" };
  if (!(kind in STRAIGHT)) return curved;
  view.setUint32(offset + 1, code - kind + COLLECTION, isLittle);
  try {
    const { geometries } = wkbToGeojson({ view, offset }) as { geometries: Geometry[] };
    return { type: STRAIGHT[kind], coordinates: geometries.map(({ coordinates }) => coordinates) };
  } catch {
    return curved;
  }
}

function* select(database: Database, query: string, ...values: SqlValue[]): Generator<Record<string, SqlValue>> {
  const statement = database.prepare(query, values);
  while (statement.step()) yield statement.getAsObject();
}

async function systemWithId(database: Database, id: SqlValue): Promise<CoordinateSystem> {
  const [found] = select(database, "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", id);
  // The standard reserves 0 and −1 for no system, and GDAL writes either when it has none.
  if (found === undefined || Number(id) <= 0) return NO_SYSTEM;
  const byCode = await systemOf(`${found.organization}:${found.organization_coordsys_id}`);
  const definition = [found.definition, found.definition_12_063].find((text) => text && text !== "undefined");
  return byCode.kind === "unknown" && definition ? systemOf(String(definition)) : byCode;
}

async function layerRows(database: Database, reading: Reading): Promise<RowBatches> {
  const kinds = new Map(
    [...select(database, "SELECT name, type FROM sqlite_master")].map(({ name, type }) => [name, type]),
  );
  if (kinds.get("gpkg_contents") !== "table")
    throw reading.fileFault("it is an SQLite database but no GeoPackage; export its table as CSV");
  const contents = select(
    database,
    "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes', 'aspatial')",
  );
  // QGIS keeps its styles in a table of the file.
  const names = [...contents].map(({ table_name }) => String(table_name)).filter((name) => name !== "layer_styles");
  const layer = chooseLayer(names, reading);
  // A view is a query, which may never end.
  if (kinds.get(layer) === "view")
    throw reading.fileFault(`the layer ${quote(layer)} is a view; save it as a layer of its own`);
  const records = select(database, `SELECT * FROM "${layer.replaceAll('"', '""')}"`);
  const [shape] = kinds.has("gpkg_geometry_columns")
    ? select(database, "SELECT * FROM gpkg_geometry_columns WHERE table_name = ?", layer)
    : [];
  const singles = [...select(database, "SELECT name FROM pragma_table_info(?) WHERE upper(type) = 'FLOAT'", layer)];
  const features: Feature[] = [];
  for (const { [String(shape?.column_name)]: blob, ...properties } of records) {
    for (const name of singles.map((one) => String(one.name))) {
      const value = properties[name];
      if (typeof value === "number" && Math.fround(value) === value) properties[name] = asShown(value);
    }
    features.push({ geometry: geometryIn(blob), properties });
    reading.checkSparseSize(undefined, 1, shape ? features.length >> 1 : 1, features.length);
  }
  if (shape !== undefined) return featureRows(features, await systemWithId(database, shape.srs_id), reading);
  reading.unit = "row";
  // A table's first column only counts its rows.
  const titles = Object.keys(features[0]?.properties ?? {}).filter(
    (title, i) => i > 0 || !/^(fid|objectid)$/i.test(title),
  );
  const rows = features.map(({ properties }, i) => ({
    line: i + 1,
    cells: titles.map((title) => cellOf(properties?.[title])),
  }));
  return { batches: [[{ line: 0, cells: titles }], rows], impliesDecimalPoint: true, schema: { hasIndex: false } };
}

export async function geoPackageRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  const bytes = new Uint8Array(await reading.whole(stream, "GeoPackage"));
  const journal = reading.openCompanion([`${reading.name}-wal`]);
  const hasUnsaved = journal !== undefined && (await journal.peek(1)).length > 0;
  await journal?.close();
  if (hasUnsaved)
    throw reading.fileFault(`its latest changes are still in ${reading.name}-wal; close the program that has it open`);
  const { Database } = await startSqlite();
  return reading.unlessDamaged("GeoPackage", async () => {
    const view = viewOf(bytes);
    const pageBytes = view.getUint16(16) === 1 ? 65_536 : view.getUint16(16);
    if (pageBytes * view.getUint32(28) > bytes.length) throw new Error("it is cut short");
    // These two bytes would send SQLite looking for a journal.
    const database = new Database(bytes.fill(1, 18, 20));
    try {
      return await layerRows(database, reading);
    } finally {
      database.close();
    }
  });
}
