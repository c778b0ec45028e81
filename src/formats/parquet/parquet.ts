// Parquet as a table, and GeoParquet as a layer.

import { type FileMetaData, parquetMetadata, parquetSchema } from "hyparquet";
import type { ByteStream } from "../bytes/byte-stream.js";
import { type Feature, featureRows } from "../gis/features.js";
import type { Geometry } from "../gis/geometry.js";
import { systemOf } from "../gis/identify.js";
import { NO_SYSTEM } from "../gis/system.js";
import type { Reading } from "../reading.js";
import { type ColumnBatch, cellOf, type Row, type RowBatches, type TypedColumn, valueAt } from "../table/cells.js";
import { perMinuteIn } from "./durations.js";
import { type ParquetFile, pagesOf } from "./pages.js";

/** Rows are handed on in batches that die young, which spares the garbage collector. */
const BATCH_ROWS = 512;
/** What a value takes once it is decoded, at the least. A long run of one value packs into a few bytes. */
const BYTES_PER_VALUE = 4;
const NO_PAGE: TypedColumn = { values: [], start: 0, dictionary: undefined };
const UNNAMED_INDEX = /^__index_level_\d+__$/;

interface GeoMetadata {
  primary_column: string;
  columns: Record<string, { crs?: object | string | null; encoding?: string }>;
}

function noteIn<Note>({ key_value_metadata: notes }: FileMetaData, key: string): Note | undefined {
  const text = notes?.find((note) => note.key === key)?.value;
  return text === undefined ? undefined : JSON.parse(text);
}

/** An index that only counts on, which pandas stores in no column. */
interface RangeIndex {
  name: string | null;
  start: number;
  stop: number;
  step: number;
}

/** pandas stores a table's index last, though it is the first column to its user. */
function columnsOf(metadata: FileMetaData): { names: string[]; hasIndex: boolean; range?: RangeIndex } {
  const all = parquetSchema(metadata).children.map(({ element }) => element.name);
  const index = noteIn<{ index_columns?: (string | RangeIndex)[] }>(metadata, "pandas")?.index_columns ?? [];
  const names = [...all.filter((name) => index.includes(name)), ...all.filter((name) => !index.includes(name))];
  // Without a name it says nothing; and a part of a table keeps the note of the whole.
  const isOwn = ({ name, start, stop, step }: RangeIndex): boolean =>
    name !== null && !all.includes(name) && Math.ceil((stop - start) / step) === Number(metadata.num_rows);
  const range = index.filter((one) => typeof one === "object").find(isOwn);
  return { names, hasIndex: range !== undefined || index.includes(names[0]), range };
}

async function* withRange(
  batches: AsyncIterable<ColumnBatch>,
  { start, step }: RangeIndex,
): AsyncGenerator<ColumnBatch> {
  for await (const { columns, firstLine, length, rowsLeft } of batches) {
    const values = new Float64Array(length).map((_, i) => start + step * (firstLine - 1 + i));
    yield batchOf([{ values, start: 0, dictionary: undefined }, ...columns], firstLine, length, rowsLeft);
  }
}

function checkLimits({ row_groups: groups }: FileMetaData, columns: number, packed: number, reading: Reading): void {
  const chunks = groups.flatMap((group) => group.columns.map((chunk) => chunk.meta_data));
  const values = chunks.reduce((sum, chunk) => sum + Number(chunk?.num_values ?? 0), 0);
  const unpacked = chunks.reduce((sum, chunk) => sum + Number(chunk?.total_uncompressed_size ?? 0), 0);
  reading.checkSize(undefined, columns, Math.ceil(values / columns));
  reading.checkPacking(Math.max(unpacked, BYTES_PER_VALUE * values), packed);
}

/** A few rows at a time, as their columns. */
async function* columnBatches(source: ParquetFile, names: string[], reading: Reading): AsyncGenerator<ColumnBatch> {
  let row = 0;
  for (const group of source.metadata.row_groups.filter(({ num_rows }) => num_rows > 0)) {
    const end = row + Number(group.num_rows);
    const pages = await reading.unlessDamaged("Parquet file", () => pagesOf(source, names, group, row));
    // Each column's page in hand, and its rows.
    const held = pages.map(() => ({ page: NO_PAGE, from: row, to: row }));
    const turn = (c: number): void => {
      const { value: page, done } = pages[c].next();
      if (done || row + page.values.length > end) throw new Error("its columns differ in length");
      held[c] = { page, from: row, to: row + page.values.length };
    };
    while (row < end) {
      for (const [c, { to }] of held.entries())
        if (to === row) await reading.unlessDamaged("Parquet file", () => turn(c));
      const next = held.reduce((least, { to }) => Math.min(least, to), row + BATCH_ROWS);
      const columns = held.map(({ page, from }) => ({ ...page, start: row - from }));
      yield batchOf(columns, row + 1, next - row, Number(source.metadata.num_rows) - row);
      row = next;
      await reading.platform.pause();
      reading.checkInterrupt();
    }
  }
}

function batchOf(columns: TypedColumn[], firstLine: number, length: number, rowsLeft: number): ColumnBatch {
  const rowAt = (i: number): Row => ({
    line: firstLine + i,
    cells: columns.map((column) => cellOf(valueAt(column, i))),
  });
  return { firstLine, length, rowsLeft, columns, rowAt };
}

function tableRows(names: string[], batches: AsyncIterable<ColumnBatch>, hasIndex: boolean): RowBatches {
  let taker: ((batch: ColumnBatch) => void) | undefined;
  async function* rows(): AsyncGenerator<Row[]> {
    yield [{ line: 0, cells: names.map((name) => (UNNAMED_INDEX.test(name) ? "" : name.trim())) }];
    for await (const batch of batches) {
      if (taker) taker(batch);
      else yield Array.from({ length: batch.length }, (_, i) => batch.rowAt(i));
    }
  }
  return { batches: rows(), impliesDecimalPoint: true, schema: { hasIndex }, divert: (take) => (taker = take) };
}

const GEOARROW_TYPES = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"];

/** The library has decoded WKB. In GeoArrow a position is a pair of fields, and the file's note has the type. */
function geometryOf(value: unknown, encoding: string | undefined): Geometry | null {
  const type = GEOARROW_TYPES.find((name) => name.toLowerCase() === encoding);
  const positionsIn = (part: unknown): unknown => {
    const { x, y } = (part ?? {}) as { x?: number; y?: number };
    return Array.isArray(part) ? part.map(positionsIn) : [x, y];
  };
  return value && type ? { type, coordinates: positionsIn(value) } : (value as Geometry | null);
}

/** The column of geometries and its coordinate system, from GeoParquet's note or else from the column's type. */
function geometryColumn(metadata: FileMetaData): ({ name: string } & GeoMetadata["columns"][string]) | undefined {
  const geo = noteIn<GeoMetadata>(metadata, "geo");
  if (geo !== undefined) return { ...geo.columns[geo.primary_column], name: geo.primary_column };
  const found = metadata.schema.find(({ logical_type }) => /^GEO(METRY|GRAPHY)$/.test(logical_type?.type ?? ""));
  const crs = (found?.logical_type as { crs?: string } | undefined)?.crs;
  return found && { name: found.name, crs: crs?.startsWith("{") ? JSON.parse(crs) : crs?.replace(/^srid/, "EPSG") };
}

export async function parquetRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  reading.unit = "row";
  const bytes = await reading.whole(stream, "Parquet file");
  const isAlone = bytes.buffer instanceof ArrayBuffer && bytes.length === bytes.buffer.byteLength;
  const file = (isAlone ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
  const {
    metadata,
    names: stored,
    hasIndex,
    range,
    geometry,
    perMinute,
  } = await reading.unlessDamaged("Parquet file", () => {
    const metadata = parquetMetadata(file);
    return {
      metadata,
      ...columnsOf(metadata),
      geometry: geometryColumn(metadata),
      perMinute: perMinuteIn(metadata, reading),
    };
  });
  if (stored.length === 0) throw reading.fileFault("expected a table, found no column");
  checkLimits(metadata, stored.length, file.byteLength, reading);
  const read = columnBatches({ file, metadata, perMinute }, stored, reading);
  const [names, batches] = range ? [[String(range.name), ...stored], withRange(read, range)] : [stored, read];
  if (geometry === undefined) return tableRows(names, batches, hasIndex);

  reading.checkSparseSize(undefined, 1, Number(metadata.num_rows) / 2);
  const features: Feature[] = [];
  for await (const { columns, length } of batches) {
    for (let i = 0; i < length; i++) {
      const {
        [geometry.name]: shape,
        bbox: _box,
        ...properties
      } = Object.fromEntries(names.map((name, c) => [name, valueAt(columns[c], i)]));
      features.push({ geometry: geometryOf(shape, geometry.encoding), properties });
    }
  }
  const { crs } = geometry;
  return featureRows(features, crs === null ? NO_SYSTEM : crs === undefined ? undefined : await systemOf(crs), reading);
}
