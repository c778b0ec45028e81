// Our CSV of records, read back for `verify`. It has names where a record has positions.

import { Readable } from "node:stream";
import { parse } from "csv-parse";
import { DualocError, messageOf, quote } from "../../model/errors.js";
import { clientName, facilityName, type InstanceData, UNSERVED } from "../../model/instance.js";
import { asResult, type Result } from "../../model/result.js";
import { resolveFixings } from "../../model/selection.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import type { Reading } from "../reading.js";
import { fromText } from "./csv.js";
import type { StoredRecord } from "./read-records.js";

type Cells = Record<string, string | undefined>;

const NUMBERS = [
  "version",
  "facilities",
  "clients",
  "bound",
  "upperBound",
  "gap",
  "openingCost",
  "servingCost",
  "unservedDemand",
  "unservedCost",
];
const TEXTS = ["instance", "method", "status", "stoppedBy", "fingerprint"];

/** Names are joined by semicolons, and may hold some themselves, so the longest name that fits is taken. */
function positionsOf(text: string, count: number, nameOf: (position: number) => string, column: string): number[] {
  const known = new Map(Array.from({ length: count }, (_, i) => [nameOf(i), i]));
  const mostParts = [...known.keys()].reduce((most, name) => Math.max(most, name.split(";").length), 1);
  const parts = text.split(";");
  const positions: number[] = [];
  for (let at = 0; at < parts.length; ) {
    let length = Math.min(mostParts, parts.length - at);
    const name = (): string => parts.slice(at, at + length).join(";");
    while (length > 1 && !known.has(name())) length--;
    if (!known.has(name()) && name() !== "")
      throw new DualocError(
        "UNKNOWN_NAME",
        `the record's ${column} has ${quote(name())}, a name that the instance lacks`,
      );
    positions.push(known.get(name()) ?? UNSERVED);
    at += length;
  }
  return positions;
}

function withPositions(record: Result, { open, assignment, unserved }: Cells, instance: InstanceData): Result {
  const facilities = (text: string, column: string): number[] =>
    positionsOf(text, instance.facilities, (u) => facilityName(instance, u), column);
  const fixings = resolveFixings(instance, record.options);
  const whole: Result = { ...record, fixedOpen: fixings.open, fixedClosed: fixings.closed };
  if (record.upperBound !== undefined) whole.open = open ? facilities(open, "open") : [];
  if (assignment) whole.assignment = facilities(assignment, "assignment");
  if (record.unservedDemand !== undefined)
    whole.unserved = unserved
      ? positionsOf(unserved, instance.clients, (v) => clientName(instance, v), "unserved")
      : [];
  return whole;
}

function recordOf(row: Record<string, string>, where: string): StoredRecord {
  const cells: Cells = Object.fromEntries(
    Object.entries(row).map(([name, cell]) => [name, fromText(cell) || undefined]),
  );
  const record = asResult(
    {
      ...Object.fromEntries(TEXTS.map((name) => [name, cells[name]])),
      ...Object.fromEntries(NUMBERS.map((name) => [name, cells[name] && Number(cells[name])])),
      z: cells.z?.split(";").map((price) => (price === "" ? Number.NaN : Number(price))),
      options: JSON.parse(cells.options ?? "{}"),
      error: cells.error && { code: cells.errorCode, message: cells.error },
    },
    where,
  );
  return { ...record, completed: (instance) => withPositions(record, cells, instance) };
}

export async function* csvRecords(stream: ByteStream, reading: Reading): AsyncGenerator<StoredRecord> {
  const source = Readable.from(stream);
  const parser = parse({ columns: true, info: true, skip_empty_lines: true });
  let line = 1;
  try {
    for await (const { record, info } of source.on("error", (error) => parser.destroy(error)).pipe(parser)) {
      line = info.lines;
      yield recordOf(record, reading.place(line));
    }
  } catch (error) {
    throw error instanceof DualocError
      ? error
      : reading.fault(undefined, `expected records, at or after line ${line}: ${messageOf(error)}`);
  } finally {
    source.destroy();
  }
  if (line === 1) throw reading.fault(undefined, "expected a record, found none");
}
