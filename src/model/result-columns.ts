// The findings of a stack's items, as one typed array for each field. A record is made only when someone asks.

import { allocatePrivately, arrayAt, type Place, positionsWhere, toList } from "../runtime/memory.js";
import type { Findings } from "./findings.js";
import type { InstanceData } from "./instance.js";
import type { Settings } from "./options.js";
import { isQuestion } from "./questions.js";
import { fieldsOf } from "./record-fields.js";
import { STATUSES, type Status } from "./result.js";
import type { Numbers, StackData } from "./stack.js";

export const FIGURES = [...fieldsOf("figure", "whole figure"), "rootBound", "seconds"] as const;

/** Each list has a row for each item. Where an item has no such list, its row is filled with `none`. */
export const ROWS = {
  open: { kind: Uint8Array, per: "facilities", none: 0 },
  z: { kind: Float64Array, per: "clients", none: Number.NaN },
  x: { kind: Float64Array, per: "facilities", none: Number.NaN },
  slack: { kind: Float64Array, per: "facilities", none: Number.NaN },
  order: { kind: Int32Array, per: "clients", none: -1 },
  assignment: { kind: Int32Array, per: "clients", none: -1 },
} as const;

export type RowName = keyof typeof ROWS;
const ROW_NAMES = Object.keys(ROWS) as RowName[];
const RARE_FIELDS = [
  "stoppedBy",
  "error",
  "unserved",
  "unservedNames",
  "unservedDemand",
  "unservedCost",
  "loads",
  "bounds",
] as const;

/** What few items have, or what has no fixed length. */
export type Note = Pick<Findings["summary"], (typeof RARE_FIELDS)[number]> &
  Pick<Findings, "flows" | "warning" | "limitPrices">;

/** The statuses by their codes. An item that was never begun has the code 0. */
const CODES: readonly Status[] = ["stopped", ...STATUSES];

export interface ResultColumns {
  length: number;
  facilities: number;
  clients: number;
  codes: Uint8Array;
  /** NaN where a record would leave the field out. */
  figures: Record<(typeof FIGURES)[number], Float64Array>;
  rows: Partial<Record<RowName, Numbers>>;
  notes: Record<number, Note>;
}

/** How much of each result is wanted: all, all but the slacks, or none of its long lists. */
export type Keep = "all" | "certificate" | "summary";

function hasRows(name: RowName, { method, upperBound, order, search }: Settings, keep: Keep): boolean {
  if (name === "open") return true;
  if (keep === "summary") return false;
  if (name === "assignment") return upperBound;
  if (name === "slack") return keep === "all" && !isQuestion(method);
  if (name === "x") return method === "lp" || isQuestion(method);
  // Any other ordering is in the options.
  return name === "z" || search !== undefined || (typeof order === "string" && order !== "natural");
}

/** Columns in which no item has been begun. */
export function createColumns(
  {
    length,
    base: { facilities, clients },
  }: Pick<StackData, "length"> & { base: Pick<InstanceData, "facilities" | "clients"> },
  settings: Settings,
  keep: Keep,
  place: Place = allocatePrivately,
): ResultColumns {
  const all = arrayAt(Float64Array, FIGURES.length * length, place).fill(Number.NaN);
  const figures = Object.fromEntries(FIGURES.map((name, i) => [name, all.subarray(i * length, (i + 1) * length)]));
  const rows: ResultColumns["rows"] = {};
  for (const name of ROW_NAMES) {
    const { kind, per, none } = ROWS[name];
    if (hasRows(name, settings, keep))
      rows[name] = arrayAt<Numbers>(kind, length * { facilities, clients }[per], place).fill(none);
  }
  const codes = arrayAt(Uint8Array, length, place).fill(0);
  return { length, facilities, clients, codes, figures: figures as ResultColumns["figures"], rows, notes: {} };
}

/** For findings without a note. The fields are spelled out, since this runs beside a pass of two microseconds. */
export function putFigures(columns: ResultColumns, k: number, findings: Findings, seconds: number): void {
  const { figures, rows, facilities, clients } = columns;
  const { summary, lists } = findings;
  columns.codes[k] = CODES.lastIndexOf(summary.status);
  figures.seconds[k] = seconds;
  figures.bound[k] = summary.bound ?? Number.NaN;
  figures.lpGap[k] = summary.lpGap ?? Number.NaN;
  figures.sweeps[k] = summary.sweeps ?? Number.NaN;
  figures.nodes[k] = summary.nodes ?? Number.NaN;
  figures.orderings[k] = summary.orderings ?? Number.NaN;
  figures.rootBound[k] = findings.rootBound ?? Number.NaN;
  if (lists.z) rows.z?.set(lists.z, k * clients);
  if (lists.x) rows.x?.set(lists.x, k * facilities);
  if (lists.slack) rows.slack?.set(lists.slack, k * facilities);
  if (lists.order) rows.order?.set(lists.order, k * clients);
  if (summary.open === undefined) return;
  figures.upperBound[k] = summary.upperBound as number;
  figures.gap[k] = summary.gap as number;
  figures.openingCost[k] = summary.openingCost as number;
  figures.servingCost[k] = summary.servingCost as number;
  for (const u of summary.open) (rows.open as Numbers)[k * facilities + u] = 1;
  if (lists.assignment) rows.assignment?.set(lists.assignment, k * clients);
}

export function putAll(columns: ResultColumns, k: number, findings: Findings, seconds: number): void {
  putFigures(columns, k, findings, seconds);
  const { summary, flows, warning } = findings;
  const fields = [
    ...RARE_FIELDS.map((name) => [name, summary[name]]),
    ["flows", flows],
    ["warning", warning],
    ["limitPrices", findings.limitPrices && toList(findings.limitPrices)],
  ];
  const present = fields.filter(([, value]) => value !== undefined);
  if (present.length > 0) columns.notes[k] = Object.fromEntries(present);
}

export function statusAt({ codes }: ResultColumns, k: number): Status {
  return CODES[codes[k]];
}

export const statusesOf = ({ codes }: ResultColumns): Status[] => Array.from(codes, (code) => CODES[code]);

export function codeOf(status: Status): number {
  return CODES.lastIndexOf(status);
}

/** All that the columns hold of an item, but for the names of its open sites. */
export function findingsAt(columns: ResultColumns, k: number): Findings {
  const { flows, warning, limitPrices, ...rare } = columns.notes[k] ?? {};
  const summary: Findings["summary"] = { status: statusAt(columns, k), ...rare };
  if (summary.status === "stopped") summary.stoppedBy ??= "interrupt";
  for (const name of FIGURES) {
    const value = columns.figures[name][k];
    if (name !== "seconds" && name !== "rootBound" && !Number.isNaN(value)) summary[name] = value;
  }
  const rowOf = (name: RowName): Numbers | undefined => {
    const width = columns[ROWS[name].per];
    return columns.rows[name]?.subarray(k * width, (k + 1) * width);
  };
  const lists: Findings["lists"] = {};
  for (const name of ["z", "x", "slack", "order"] as const) {
    const row = rowOf(name);
    if (row && !Object.is(row[0], ROWS[name].none)) lists[name] = row;
  }
  if (summary.upperBound !== undefined) {
    const open = rowOf("open") as Numbers;
    summary.open = toList(positionsWhere(open.length, (u) => open[u] === 1));
    lists.assignment = rowOf("assignment");
  }
  return { summary, lists, flows, warning, limitPrices };
}

/** Copies the columns of a range to where that begins. */
export function putRange(whole: ResultColumns, range: ResultColumns, first: number): void {
  whole.codes.set(range.codes, first);
  for (const name of FIGURES) whole.figures[name].set(range.figures[name], first);
  for (const name of ROW_NAMES) whole.rows[name]?.set(range.rows[name] as Numbers, first * whole[ROWS[name].per]);
  for (const [k, note] of Object.entries(range.notes)) whole.notes[first + Number(k)] = note;
}

/** The items that were begun. They come first in a range. */
export function countBegun({ codes }: ResultColumns): number {
  const first = codes.indexOf(0);
  return first < 0 ? codes.length : first;
}
