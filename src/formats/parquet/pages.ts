// The pages in which Parquet stores each column of some rows. A page that refers to a dictionary is left so, and
// whoever reads it can look at each of the dictionary's values once.
// hyparquet's public calls give only finished values, which take several times as long. So this uses four of its
// inner modules, and package.json pins its exact version.

import {
  type ColumnChunk,
  type CompressionCodec,
  type DecodedArray,
  type FileMetaData,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { readRleBitPackedHybrid } from "hyparquet/src/encoding.js";
import { compressors } from "hyparquet-compressors";
import { asShown } from "../decimals.js";
import type { TypedColumn } from "../table/cells.js";

export interface ParquetFile {
  file: ArrayBuffer;
  metadata: FileMetaData;
  /** See `perMinuteIn`. */
  perMinute: ReadonlyMap<string, number>;
}

type PageHeader = ReturnType<typeof parquetHeader>;

function readerOf({ buffer, byteOffset, length }: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(buffer, byteOffset, length), offset: 0 };
}

/**
 * Writes each row's position in the dictionary, or −1 for a null. The library would make a plain array of them, which
 * takes several times as long. A page begins with a bit for each row that has a value. Version 2 leaves those unpacked.
 */
function readPositions(
  bytes: Uint8Array,
  { data_page_header_v2: second, uncompressed_page_size: size }: PageHeader,
  codec: CompressionCodec,
  isNullable: boolean,
  positions: Int32Array,
): void {
  const unpacked = second?.definition_levels_byte_length ?? 0;
  const isPacked = second?.is_compressed !== false && size > unpacked;
  const rest = bytes.subarray(unpacked);
  const page = readerOf(isPacked ? decompressPage(rest, size - unpacked, codec, compressors) : rest);
  const hasValue = new Uint8Array(isNullable ? positions.length : 0);
  if (isNullable) readRleBitPackedHybrid(second ? readerOf(bytes) : page, 1, hasValue, second && unpacked);
  let count = hasValue.includes(0) ? hasValue.filter(Boolean).length : positions.length;
  const width = count > 0 ? page.view.getUint8(page.offset++) : 0;
  if (width > 0) readRleBitPackedHybrid(page, width, positions.subarray(0, count), 0);
  else positions.fill(0);
  for (let i = positions.length - 1; i >= count; i--) positions[i] = hasValue[i] ? positions[--count] : -1;
}

function greatestOf(positions: Int32Array): number {
  let greatest = -1;
  for (let i = 0; i < positions.length; i++) greatest = Math.max(greatest, positions[i]);
  return greatest;
}

/** Of a column with one plain value a row. Each page is decoded when it is asked for, and may overwrite the last. */
function* flatPages(
  file: ArrayBuffer,
  chunk: ColumnChunk | undefined,
  schemaPath: SchemaTree[],
  perMinute: number | undefined,
): Generator<TypedColumn> {
  const meta = chunk?.meta_data;
  if (meta === undefined || chunk?.file_path) throw new Error("a column is not in this file");
  const { element, path: pathInSchema } = schemaPath[1];
  const decoder = { ...meta, pathInSchema, element, schemaPath, compressors, parsers: DEFAULT_PARSERS };
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const reader = { view: new DataView(file, start, Number(meta.total_compressed_size)), offset: 0 };
  const change = perMinute ? (value: number): number => value / perMinute : element.type === "FLOAT" && asShown;
  const asMeant = (values: DecodedArray): DecodedArray =>
    change ? Float64Array.from(values as ArrayLike<unknown>, (value) => change(Number(value ?? Number.NaN))) : values;
  let dictionary: DecodedArray | undefined;
  let room = new Int32Array(0);
  while (reader.offset < reader.view.byteLength - 1) {
    const header = parquetHeader(reader);
    const { encoding, num_values: length = 0 } = header.data_page_header ?? header.data_page_header_v2 ?? {};
    if (dictionary && encoding?.endsWith("_DICTIONARY")) {
      if (!(length <= meta.num_values)) throw new Error("a page is longer than its column");
      if (room.length < length) room = new Int32Array(length);
      const bytes = new Uint8Array(file, start + reader.offset, header.compressed_page_size);
      reader.offset += bytes.length;
      if (length === 0) continue;
      const values = room.subarray(0, length);
      readPositions(bytes, header, meta.codec, element.repetition_type !== "REQUIRED", values);
      if (greatestOf(values) >= dictionary.length) throw new Error("a page points beyond its dictionary");
      yield { values, start: 0, dictionary };
      continue;
    }
    const { data = [] } = readPage(reader, header, decoder, dictionary, 0);
    if (header.type === "DICTIONARY_PAGE") dictionary = asMeant(convert(data, decoder));
    else if (data.length > 0) yield { values: asMeant(data), start: 0, dictionary: undefined };
  }
}

/** For each of these columns, its pages in one group of rows, which begins at `rowStart`. */
export async function pagesOf(
  { file, metadata, perMinute }: ParquetFile,
  names: readonly string[],
  group: FileMetaData["row_groups"][number],
  rowStart: number,
): Promise<Iterator<TypedColumn>[]> {
  const root = parquetSchema(metadata);
  const fields = new Map(root.children.map((field) => [field.element.name, field]));
  const isNested = ({ children, element }: SchemaTree): boolean =>
    children.length > 0 || element.repetition_type === "REPEATED";
  const nested = new Map(root.children.filter(isNested).map(({ element }) => [element.name, [] as TypedColumn[]]));
  if (nested.size > 0)
    await parquetRead({
      file,
      metadata,
      compressors,
      columns: [...nested.keys()],
      rowStart,
      rowEnd: rowStart + Number(group.num_rows),
      onChunk: ({ columnName, columnData }) =>
        nested.get(columnName)?.push({ values: columnData, start: 0, dictionary: undefined }),
    });
  const chunks = new Map(group.columns.map((chunk) => [chunk.meta_data?.path_in_schema[0], chunk]));
  return names.map(
    (name) =>
      nested.get(name)?.values() ??
      flatPages(file, chunks.get(name), [root, fields.get(name) as SchemaTree], perMinute.get(name)),
  );
}
