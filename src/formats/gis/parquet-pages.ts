// The pages in which Parquet stores each column of some rows. A page that refers to a dictionary is left so, and
// whoever reads it can look at each of the dictionary's values once.

import { type ColumnChunk, type FileMetaData, parquetRead, parquetSchema, type SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { compressors } from "hyparquet-compressors";
import type { TypedColumn } from "../table/cells.js";

export interface ParquetFile {
  file: ArrayBuffer;
  metadata: FileMetaData;
}

/** Of a column with one plain value a row. Each page is decoded only when it is asked for. */
function* flatPages(
  file: ArrayBuffer,
  chunk: ColumnChunk | undefined,
  schemaPath: SchemaTree[],
): Generator<TypedColumn> {
  const meta = chunk?.meta_data;
  if (meta === undefined || chunk?.file_path) throw new Error("a column is not in this file");
  const { element, path: pathInSchema } = schemaPath[1];
  const decoder = { ...meta, pathInSchema, element, schemaPath, compressors, parsers: DEFAULT_PARSERS };
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const reader = { view: new DataView(file, start, Number(meta.total_compressed_size)), offset: 0 };
  let dictionary: ArrayLike<unknown> | undefined;
  // In the dictionary's place the library gets its positions, and so gives those.
  let positions: number[] | undefined;
  while (reader.offset < reader.view.byteLength - 1) {
    const header = parquetHeader(reader);
    const { data = [] } = readPage(reader, header, decoder, positions, 0);
    const encoding = (header.data_page_header ?? header.data_page_header_v2)?.encoding;
    if (header.type === "DICTIONARY_PAGE") {
      dictionary = convert(data, decoder);
      positions = Array.from(dictionary, (_, at) => at);
    } else if (data.length > 0) {
      yield { values: data, start: 0, dictionary: encoding?.endsWith("_DICTIONARY") ? dictionary : undefined };
    }
  }
}

/** For each of these columns, its pages in one group of rows, which begins at `rowStart`. */
export async function pagesOf(
  { file, metadata }: ParquetFile,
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
    (name) => nested.get(name)?.values() ?? flatPages(file, chunks.get(name), [root, fields.get(name) as SchemaTree]),
  );
}
