// Records as Parquet: the columns of the CSV, each with its type.

import { parquetWriteBuffer } from "hyparquet-writer";
import type { OutputCell } from "../../model/served.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf } from "../bytes/bytes.js";
import { parquetRows } from "../parquet/parquet.js";
import type { Reading } from "../reading.js";
import { asText } from "../table/labels.js";
import { csvLine } from "../write/csv.js";

const WHOLE = /^(version|facilities|clients|orderings|sweeps|nodes|m(in|ax)Open)$/;
const REAL = /([bB]ound|[gG]ap|Cost|Seconds|Demand|Share|Distance|[rR]eference)$/;

export function parquetBytes(names: readonly string[], rows: readonly OutputCell[][]): Uint8Array {
  const columnData = names.map((name, column) => {
    const type = WHOLE.test(name) ? "INT64" : REAL.test(name) ? "DOUBLE" : "STRING";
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
