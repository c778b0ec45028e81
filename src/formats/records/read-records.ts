import type { InstanceData } from "../../model/instance.js";
import { asResult, type Result } from "../../model/result.js";
import { openBytes } from "../bytes/byte-stream.js";
import { decodeDeclared } from "../bytes/decode.js";
import { splitLines } from "../bytes/lines.js";
import { MAX_JSON } from "../limits.js";
import { parseJson } from "../read/json-text.js";
import { Reading } from "../reading.js";

/** A record from CSV lacks its lists of facilities and clients until it is `completed` by its instance. */
export type StoredRecord = Result & { completed?(instance: InstanceData): Result };

const CSV_START = "version,instance,";

/** The records of a file: CSV or lines of JSON as we write them, or one record or an array laid out over many lines. */
export async function* readRecords(path: string, piped?: Record<string, Uint8Array>): AsyncGenerator<StoredRecord> {
  const reading = new Reading(path, {});
  const stream = await decodeDeclared(openBytes(path, {}, piped), reading);
  if ((await stream.peek(CSV_START.length)).toString("latin1").startsWith(CSV_START))
    return yield* (await import("./csv-records.js")).csvRecords(stream, reading);
  const spread: Buffer[] = [];
  let count = 0;
  for await (const { number, bytes } of splitLines(stream, MAX_JSON, reading)) {
    const text = bytes.toString("latin1").trim();
    if (count === 0 && spread.length === 0 && /^[^[{]/.test(text)) {
      throw reading.fault(number, "expected records in JSON or CSV; write them with --format json --certificate");
    }
    if (spread.length > 0 || (count === 0 && text !== "" && !/^\{.*\}$/s.test(text))) {
      spread.push(bytes, Buffer.from("\n"));
    } else if (text !== "") {
      count++;
      yield asResult(await parseJson(bytes, number, reading), reading.place(number));
    }
  }
  const whole = spread.length > 0 ? [await parseJson(Buffer.concat(spread), 1, reading)].flat() : [];
  if (count + whole.length === 0) throw reading.fault(undefined, "expected a record, found none");
  for (const value of whole) yield asResult(value, path);
}
