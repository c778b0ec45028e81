// Records as Parquet: the columns of the CSV, each with its type.

import { parquetWriteBuffer } from "hyparquet-writer";
import { FIELD_TYPES, type FieldName } from "../../model/record-fields.js";
import type { OutputCell } from "../../model/served.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf } from "../bytes/bytes.js";
import { parquetRows } from "../parquet/parquet.js";
import type { Reading } from "../reading.js";
import { asText } from "../table/labels.js";
import { csvLine } from "../write/csv.js";

const TYPES = {
  whole: "INT64",
  "whole figure": "INT64",
  real: "DOUBLE",
  figure: "DOUBLE",
  text: "STRING",
  list: "STRING",
} as const;

export function parquetBytes(names: readonly FieldName[], rows: readonly OutputCell[][]): Uint8Array {
  const columnData = names.map((name, column) => {
    const type = TYPES[FIELD_TYPES[name]];
    const typed = (cell: OutputCell): unknown => (cell === undefined ? null : type === "INT64" ? BigInt(cell) : cell);
    return { name, type, data: rows.map((cells) => typed(cells[column])) } as const;
  });
  return new Uint8Array(parquetWriteBuffer({ columnData }));
}

/** The same records as CSV, whose reader then serves. */
export async function* asCsv(stream: ByteStream, reading: Reading): AsyncGenerator<Uint8Array> {
  for await (const rows of (await parquetRows(stream, reading)).batches)
    yield bytesOf(rows.map(({ cells }) => csvLine(cells.map(asText))).join(""));
}
