// Parquet as a table, and GeoParquet as a layer.

import { type FileMetaData, parquetMetadata, parquetSchema } from "hyparquet";
import type { ByteStream } from "../bytes/byte-stream.js";
import type { Reading } from "../reading.js";
import { type ColumnBatch, cellOf, type Row, type RowBatches, type TypedColumn, valueAt } from "../table/cells.js";
import { type Feature, featureRows } from "./features.js";
import type { Geometry } from "./geometry.js";
import { systemOf } from "./identify.js";
import { type ParquetFile, pagesOf } from "./parquet-pages.js";
import { NO_SYSTEM } from "./system.js";

/** Rows are handed on in batches that die young, which spares the garbage collector. */
const BATCH_ROWS = 512;
/** What a value takes once it is decoded, at the least. A long run of one value packs into a few bytes. */
const BYTES_PER_VALUE = 4;
const NO_PAGE: TypedColumn = { values: [], start: 0, dictionary: undefined };
const UNNAMED_INDEX = /^__index_level_\d+__$/;

interface GeoMetadata {
  primary_column: string;
  columns: Record<string, { crs?: object | string | null }>;
}

function noteIn<Note>({ key_value_metadata: notes }: FileMetaData, key: string): Note | undefined {
  const text = notes?.find((note) => note.key === key)?.value;
  return text === undefined ? undefined : JSON.parse(text);
}

/** pandas stores a table's index last, though it is the first column to its user. */
function columnNames(metadata: FileMetaData): string[] {
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  const index = noteIn<{ index_columns?: unknown[] }>(metadata, "pandas")?.index_columns ?? [];
  return [...names.filter((name) => index.includes(name)), ...names.filter((name) => !index.includes(name))];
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

function tableRows(names: string[], batches: AsyncIterable<ColumnBatch>): RowBatches {
  let taker: ((batch: ColumnBatch) => void) | undefined;
  async function* rows(): AsyncGenerator<Row[]> {
    yield [{ line: 0, cells: names.map((name) => (UNNAMED_INDEX.test(name) ? "" : name.trim())) }];
    for await (const batch of batches) {
      if (taker) taker(batch);
      else yield Array.from({ length: batch.length }, (_, i) => batch.rowAt(i));
    }
  }
  return { batches: rows(), impliesDecimalPoint: true, divert: (take) => (taker = take) };
}

/** The library has decoded WKB. GeoArrow's points are a pair of fields. */
function geometryOf(value: unknown): Geometry | null {
  const { x, y } = (value ?? {}) as { x?: number; y?: number };
  return x === undefined ? (value as Geometry | null) : { type: "Point", coordinates: [x, y] };
}

/** The column of geometries and its coordinate system, from GeoParquet's note or else from the column's type. */
function geometryColumn(metadata: FileMetaData): { name: string; crs?: object | string | null } | undefined {
  const geo = noteIn<GeoMetadata>(metadata, "geo");
  if (geo !== undefined) return { name: geo.primary_column, crs: geo.columns[geo.primary_column].crs };
  const found = metadata.schema.find(({ logical_type }) => /^GEO(METRY|GRAPHY)$/.test(logical_type?.type ?? ""));
  const crs = (found?.logical_type as { crs?: string } | undefined)?.crs;
  return found && { name: found.name, crs: crs?.startsWith("{") ? JSON.parse(crs) : crs?.replace(/^srid/, "EPSG") };
}

export async function parquetRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  reading.unit = "row";
  const bytes = await reading.whole(stream, "Parquet file");
  const isAlone = bytes.buffer instanceof ArrayBuffer && bytes.length === bytes.buffer.byteLength;
  const file = (isAlone ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
  const { metadata, names, geometry } = await reading.unlessDamaged("Parquet file", () => {
    const metadata = parquetMetadata(file);
    return { metadata, names: columnNames(metadata), geometry: geometryColumn(metadata) };
  });
  if (names.length === 0) throw reading.fault(undefined, "expected a table, found no column");
  checkLimits(metadata, names.length, file.byteLength, reading);
  const batches = columnBatches({ file, metadata }, names, reading);
  if (geometry === undefined) return tableRows(names, batches);

  reading.checkSparseSize(undefined, 1, Number(metadata.num_rows) / 2);
  const features: Feature[] = [];
  for await (const { columns, length } of batches) {
    for (let i = 0; i < length; i++) {
      const {
        [geometry.name]: shape,
        bbox: _box,
        ...properties
      } = Object.fromEntries(names.map((name, c) => [name, valueAt(columns[c], i)]));
      features.push({ geometry: geometryOf(shape), properties });
    }
  }
  const { crs } = geometry;
  return featureRows(features, crs === null ? NO_SYSTEM : crs === undefined ? undefined : await systemOf(crs), reading);
}
