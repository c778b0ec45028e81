// The evidence for a list of pairs, whatever its labels: two columns whose values repeat and whose pairs are unique.

import { quote } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import { type Cell, isEmpty, type Row } from "./cells.js";
import { optionText, type TableColumns } from "./columns.js";
import { NameList } from "./names.js";
import { isValue } from "./number-text.js";
import type { Table } from "./rows.js";
import { isKeyLabel } from "./words.js";

/** A table with more columns is no list of pairs that lacks labels. */
export const WIDEST_LIST = 24;
/** Among more columns of numbers than this, two make a small grid by chance. */
const MOST_NUMBER_COLUMNS = 8;

interface Tally {
  column: number;
  /** For each row, the number of its value. */
  codes: number[];
  distinct: number;
  /** Whether equal values stand together. */
  isGrouped: boolean;
  isText: boolean;
}

function tally(rows: readonly Row[], column: number): Tally {
  const values = new NameList();
  const codes = rows.map(({ cells }) => values.place(String(cells[column] ?? "")));
  const isGrouped = codes.every((code, i) => i === 0 || code >= codes[i - 1]);
  return { column, codes, distinct: values.names.length, isGrouped, isText: !values.names.slice(0, 50).every(isValue) };
}

export function countDistinct(rows: readonly Row[], column: number): number {
  return tally(rows, column).distinct;
}

/** Costs repeat too, so among numbers it takes a pattern: a whole grid, groups, or far too few clashes for chance. */
function arePatterned(one: Tally, other: Tally, count: number): boolean {
  const grid = one.distinct * other.distinct;
  const isGrid = count === grid || (one.distinct === other.distinct && count === grid - one.distinct);
  const grouped = [one, other].filter(({ isGrouped, distinct }) => isGrouped && 1.5 * distinct <= count);
  return isGrid || (count >= 6 && grouped.length > 0) || count * count > 24 * grid;
}

function areEnds(one: Tally, other: Tally, isAll: boolean, mayBeNumbers: boolean): boolean {
  const count = one.codes.length;
  // Where the rows go on, those in hand may all belong to the first client.
  const repeats = ({ distinct }: Tally, { distinct: others }: Tally): boolean =>
    (distinct > 1 && distinct < count) || (!isAll && distinct * others === count);
  if (count < 3 || !repeats(one, other) || !repeats(other, one)) return false;
  // Text proves little if a third column names the rows, so the caller weighs that.
  const isLikely =
    (one.isText && other.isText) || ((one.isText || other.isText || mayBeNumbers) && arePatterned(one, other, count));
  return isLikely && new Set(one.codes.map((code, i) => code * count + other.codes[i])).size === count;
}

/** The first two of these columns that could be the ends of pairs, text before numbers. */
export function findEnds(rows: readonly Row[], among: readonly number[], isAll: boolean): [number, number] | undefined {
  if (among.length > WIDEST_LIST) return undefined;
  const tallies = among.map((column) => tally(rows, column)).sort((a, b) => +b.isText - +a.isText);
  const mayBeNumbers = tallies.filter(({ isText }) => !isText).length <= MOST_NUMBER_COLUMNS;
  for (const [i, one] of tallies.entries()) {
    const other = tallies.slice(i + 1).find((candidate) => areEnds(one, candidate, isAll, mayBeNumbers));
    if (other !== undefined) return [Math.min(one.column, other.column), Math.max(one.column, other.column)];
  }
  return undefined;
}

export function holdsNumbers({ preview }: Table, column: number): boolean {
  return preview.every(({ cells }) => isValue(cells[column])) && preview.some(({ cells }) => !isEmpty(cells[column]));
}

/** The refusal of a list of pairs whose labels do not say which column is which, with the options that would. */
export function unclearPairs(
  table: Table,
  columns: TableColumns,
  ends: readonly number[],
  otherwise: "matrix" | "points",
): Error {
  const [one, other] = ends.map((column) => columns.labelOf(column));
  const numbers = columns.untaken().filter((column) => !ends.includes(column) && holdsNumbers(table, column));
  const cost =
    columns.candidates(["cost", "distance", "time"])[0] ??
    numbers.findLast((column) => !isKeyLabel(columns.labelOf(column)));
  const option = (client: Cell, facility: Cell): string =>
    optionText("columns", { client, facility, cost: cost === undefined ? "LABEL" : columns.labelOf(cost) });
  const cause = `the columns ${quote(one)} and ${quote(other)} look like the two ends of a list of pairs, but the labels do not say which column is which`;
  return table.reading.fault(
    columns.header.line,
    `${cause}; give ${option(one, other)}, or ${option(other, one)}; or if it is no such list, ${flag("inputFormat")} ${otherwise}`,
  );
}
