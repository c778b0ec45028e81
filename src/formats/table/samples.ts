// A table of samples of the demand: a row for each client, and a column for each sample.

import { someNames } from "../../model/errors.js";
import { canonical } from "../../model/names.js";
import { blankFor } from "../../model/stack.js";
import type { Reading, SampleList } from "../reading.js";
import { type Cell, filledCount, isEmpty, type Row, widthOf } from "./cells.js";
import { isTotal, roleOf, unguard } from "./labels.js";
import { isValue } from "./number-text.js";
import type { PlainTable } from "./plain-table.js";
import { isKeyLabel } from "./words.js";

/** Before the samples stand at most so many columns that name or number the rows. */
const LEADING_COLUMNS = 3;
const STATISTIC = /^(mean|average|avg|median|std|stdev|sum|min|max)$/i;

export interface SampleTable extends PlainTable {
  reading: Reading;
}

/** 0, 1, 2 or 1, 2, 3, as rows and columns are numbered. */
function countsUp(cells: readonly Cell[]): boolean {
  const first = Number(cells[0]);
  return cells.length > 1 && first <= 1 && cells.every((cell, i) => !isEmpty(cell) && Number(cell) === first + i);
}

/** The leading column that has the most of the clients' names, or −1 if the rows go by position. */
function findNames(rows: readonly Row[], known: ReadonlySet<string> | undefined): number {
  const cellsAt = (column: number): Cell[] => rows.map(({ cells }) => cells[column] ?? "");
  const columns = [...rows[0].cells.keys()].slice(0, LEADING_COLUMNS);
  const matches = columns.map((column) => cellsAt(column).filter((cell) => known?.has(canonical(String(cell)))).length);
  const isText = (column: number): boolean =>
    cellsAt(column)
      .slice(1)
      .some((cell) => !isEmpty(cell) && !isValue(cell));
  const most = Math.max(...matches);
  // A few demands may happen to equal names that are numbers.
  const isNaming = (column: number): boolean =>
    matches[column] === most &&
    (isText(column) || roleOf(rows[0].cells[column]) !== undefined || 2 * most > rows.length);
  return (most > 0 ? columns.find(isNaming) : undefined) ?? columns.find(isText) ?? -1;
}

/** `clientNames` are those of the instance, if it has any. They tell a header of numbers from a first row of data. */
export function listSamples(
  { rows: all, numbersAt, reading }: SampleTable,
  clients: number,
  clientNames: readonly string[] | undefined,
): SampleList {
  const widest = all.reduce((most, row) => Math.max(most, filledCount(row)), 0);
  const rows = all.slice(all.findIndex((row) => filledCount(row) >= Math.min(2, widest)));
  const known = clientNames && new Set(clientNames.map(canonical));
  const isKnown = (cell: Cell): boolean => known?.has(canonical(String(cell))) === true;
  const [first] = rows;
  if (first.cells.filter((cell) => !isValue(cell) && isKnown(cell)).length > 1 + +(clients > 2))
    throw reading.fault(
      first.line,
      "the clients' names head the columns; turn the table, so that each client has a row",
    );
  const name = findNames(rows, known);
  const labels = first.cells.slice(name + 1, widthOf(first));
  const isLabelled = labels.some((cell) => !isValue(cell)) && !(name >= 0 && isKnown(first.cells[name]));
  const hasHeader =
    isLabelled || (name >= 0 ? !isKnown(first.cells[name]) : rows.length === clients + 1 && countsUp(labels));
  const body = rows.slice(+hasHeader).filter(({ cells }) => !isTotal(cells[name]));
  if (body.length === 0) throw reading.fileFault("expected rows below the header, found none");

  const width = rows.reduce((most, row) => Math.max(most, widthOf(row)), 0);
  const isSample = (column: number): boolean => {
    const label = hasHeader ? first.cells[column] : undefined;
    const cells = body.map((row) => row.cells[column]);
    const isNumbering = column === 0 && countsUp(cells) && (hasHeader ? isEmpty(label) : body.length > 3);
    const isOther = (roleOf(label) ?? "demand") !== "demand" || isKeyLabel(label) || isTotal(label);
    return !isNumbering && !isOther && !STATISTIC.test(String(label)) && cells.some(isValue);
  };
  const after = [...Array(width).keys()].slice(name + 1);
  const columns = after.filter(isSample);
  if (columns.length === 0) throw reading.fault(first.line, "expected a column of numbers for each sample, found none");
  const passed = after.filter((column) => !columns.includes(column) && hasHeader && !isEmpty(first.cells[column]));
  if (passed.length > 0)
    reading.warn(
      first.line,
      `these columns are not taken for samples: ${someNames(passed.map((column) => String(first.cells[column])))}`,
    );

  const cells = body.flatMap((row) => columns.map((column) => [row, column] as const));
  const samples = Float64Array.from(numbersAt(cells), (value, i) => {
    if (value instanceof Error) throw value;
    if (value >= 0 && value < Infinity) return value;
    throw reading.fault(cells[i][0].line, `column ${cells[i][1] + 1}: expected a demand from 0, found ${value}`);
  });
  const names = name < 0 ? [] : [body.map((row) => unguard(String(row.cells[name])))];
  const values = blankFor("demands", body.length);
  return { source: reading.name, count: body.length, values, names, samples, length: columns.length };
}
