import { DualocError, messageOf } from "../../model/errors.js";
import { asResult } from "../../model/result.js";
import { flag } from "../../model/settings.js";
import { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf, concatenated, type Line, latin1, utf8 } from "../bytes/bytes.js";
import { decodeDeclared } from "../bytes/decode.js";
import { splitLines } from "../bytes/lines.js";
import { MAX_JSON } from "../limits.js";
import { parseJson } from "../read/json-text.js";
import type { Reading } from "../reading.js";
import type { StoredRecord } from "./codec.js";

const CSV_START = "version,instance,";

export interface RecordText {
  text: string;
  line: number;
  /** In bytes, with its line's end. */
  length: number;
  /** Whether its line has no end, as a kill or a power cut leaves it. */
  isTorn: boolean;
}

/** With `quotesLines`, a line's end between double quotes belongs to the record. */
export async function* splitRecords(lines: AsyncIterable<Line>, quotesLines: boolean): AsyncGenerator<RecordText> {
  let record: RecordText | undefined;
  let inQuotes = false;
  for await (const { number, bytes, ending } of lines) {
    const text = utf8(bytes);
    record ??= { text: "", line: number, length: 0, isTorn: true };
    record.text += text + ending;
    record.length += bytes.length + ending.length;
    if (quotesLines && text.split('"').length % 2 === 0) inQuotes = !inQuotes;
    if (inQuotes || ending === "") continue;
    yield { ...record, isTorn: false };
    record = undefined;
  }
  if (record !== undefined) yield record;
}

async function* csvRecords(lines: AsyncIterable<Line>, reading: Reading): AsyncGenerator<StoredRecord> {
  const { csvRecordOf } = await import("./csv-records.js");
  let columns: string[] | undefined;
  let count = 0;
  for await (const { text, line } of splitRecords(lines, true)) {
    try {
      if (columns === undefined) columns = text.trim().split(",");
      else if (text.trim() !== "" && ++count) yield csvRecordOf(text, columns, reading.place(line));
    } catch (error) {
      throw error instanceof DualocError ? error : reading.fault(line, `expected records: ${messageOf(error)}`);
    }
  }
  if (count === 0) throw reading.fileFault("expected a record, found none");
}

/** The records of a file: CSV or lines of JSON as we write them, or one record or an array laid out over many lines. */
export async function* readRecords(reading: Reading, bytes = reading.open()): AsyncGenerator<StoredRecord> {
  let stream = await decodeDeclared(bytes, reading);
  if (latin1(await stream.peek(4), 4) === "PAR1")
    stream = new ByteStream((await import("./parquet.js")).asCsv(stream, reading));
  const lines = splitLines(stream, MAX_JSON, reading);
  if (latin1(await stream.peek(CSV_START.length), CSV_START.length) === CSV_START)
    return yield* csvRecords(lines, reading);
  const spread: Uint8Array[] = [];
  let count = 0;
  for await (const { number, bytes } of lines) {
    const text = utf8(bytes).trim();
    if (count === 0 && spread.length === 0 && /^[^[{]/.test(text)) {
      throw reading.fault(
        number,
        `expected records in JSON or CSV; write them with ${flag("format")} json ${flag("certificate")}`,
      );
    }
    if (spread.length > 0 || (count === 0 && text !== "" && !/^\{.*\}$/s.test(text))) {
      spread.push(bytes, bytesOf("\n"));
    } else if (text !== "") {
      count++;
      yield asResult(await parseJson(bytes, number, reading), reading.place(number));
    }
  }
  const whole = spread.length > 0 ? [await parseJson(concatenated(spread), 1, reading)].flat() : [];
  if (count + whole.length === 0) throw reading.fileFault("expected a record, found none");
  for (const value of whole) yield asResult(value, reading.name);
}
