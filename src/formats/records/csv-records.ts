// Our CSV of records, read back. It has names where a record has positions.

import { parse } from "csv-parse/browser/esm/sync";
import { RULE_FIELDS, ruleFields, ruleIn } from "../../model/count.js";
import { badInput, DualocError, quote } from "../../model/errors.js";
import { clientName, facilityName, type InstanceData, UNSERVED } from "../../model/instance.js";
import { fieldsOf } from "../../model/record-fields.js";
import { asResult, type Result } from "../../model/result.js";
import { resolveFixings } from "../../model/selection.js";
import { fromText } from "../table/labels.js";
import type { StoredRecord } from "./codec.js";

type RecordCells = Record<string, string | undefined>;

const isOwnField = (name: string): boolean => !/Seconds$|^error|^options$/.test(name);
const NUMBERS = fieldsOf("whole", "real", "figure", "whole figure").filter(isOwnField);
const TEXTS = fieldsOf("text").filter(isOwnField);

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

function withPositions(record: Result, cells: RecordCells, instance: InstanceData): Result {
  const { open, assignment, unserved, order } = cells;
  const facilities = (text: string, column: string): number[] =>
    positionsOf(text, instance.facilities, (u) => facilityName(instance, u), column);
  const fixings = resolveFixings(instance, record.options);
  // A file from before these columns lacks them.
  const stated = RULE_FIELDS[0] in cells ? {} : ruleFields(ruleIn(record.options, instance));
  const whole: Result = { ...record, ...stated, fixedOpen: fixings.open, fixedClosed: fixings.closed };
  if (record.upperBound !== undefined) whole.open = open ? facilities(open, "open") : [];
  if (order) whole.order = positionsOf(order, instance.clients, (v) => clientName(instance, v), "order");
  for (const [column, asked] of [
    ["fixedOpen", record.options.open],
    ["fixedClosed", record.options.closed],
  ] as const)
    if (cells[column] !== asked?.join(";")) throw badInput(`the record's ${column} is not what its options say`);
  if (assignment) whole.assignment = facilities(assignment, "assignment");
  if (record.unservedDemand !== undefined)
    whole.unserved = unserved
      ? positionsOf(unserved, instance.clients, (v) => clientName(instance, v), "unserved")
      : [];
  return whole;
}

function numbersOf(cell: string | undefined): number[] | undefined {
  return cell?.split(";").map((text) => (text === "" ? Number.NaN : Number(text)));
}

export function csvRecordOf(text: string, columns: string[], where: string): StoredRecord {
  const [row]: Record<string, string>[] = parse(text, { columns });
  const cells: RecordCells = Object.fromEntries(
    Object.entries(row).map(([name, cell]) => [name, fromText(cell) || undefined]),
  );
  const options = JSON.parse(cells.options ?? "{}");
  const isCapacitated = options?.capacitated === true;
  const record = asResult(
    {
      ...Object.fromEntries(TEXTS.map((name) => [name, cells[name]])),
      ...Object.fromEntries(NUMBERS.map((name) => [name, cells[name] && Number(cells[name])])),
      z: numbersOf(cells.z),
      x: numbersOf(cells.x),
      bounds: numbersOf(cells.bounds),
      limits: cells.limits && JSON.parse(cells.limits),
      loads: numbersOf(cells.loads) ?? (isCapacitated && cells.upperBound ? [] : undefined),
      flows: cells.flows?.split(";").map((flow) => flow.split(" ").map(Number)),
      options,
      seconds: { read: Number(cells.readSeconds), compute: Number(cells.computeSeconds) },
      error: cells.error && { code: cells.errorCode, message: cells.error },
    },
    where,
  );
  return { ...record, completed: (instance) => withPositions(record, cells, instance) };
}
