// Where a cost matrix has its names: which rows are titles, whether there is a header, and a column of labels.

import { quote } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import { type Cell, filledCount, isEmpty, type Row, widthOf } from "./cells.js";
import type { TableColumns } from "./columns.js";
import { optionName, type Role, roleOf } from "./labels.js";
import { isValue } from "./number-text.js";
import type { Table } from "./rows.js";
import { isAmountLabel, isKeyLabel } from "./words.js";

export interface MatrixLayout {
  header: Row | undefined;
  hasLabels: boolean;
  /** Cells in a row, the label included. */
  width: number;
  /** Whether the user named some columns. */
  isTold: boolean;
}

/** In place of the label of a column that the user called a name, beside the one that names the rows. */
export const LEFT_OUT = "\0";

const CORNER_ROLES: readonly (Role | undefined)[] = [
  "client",
  "facility",
  "origin",
  "destination",
  "name",
  "cost",
  "distance",
];

const isText = (cell: Cell | undefined): boolean => !isValue(cell);
const isOpeningOrDemand = (cell: Cell | undefined): boolean => roleOf(cell) === "opening" || roleOf(cell) === "demand";

/** "client", or "from \ to", or pandas' name for its index. */
export function isCornerWord(cell: Cell): boolean {
  const text = String(cell);
  return /^unnamed: 0$/i.test(text) || text.split(/[/\\]/).every((part) => CORNER_ROLES.includes(roleOf(part)));
}

/** Whole numbers that rise, as identifiers do; by 1 each from 0 or 1 if `strictly`. */
function areIdentifiers(cells: readonly Cell[], strictly: boolean): boolean {
  if (cells.length < 2 || !cells.every((cell) => /^\d+$/.test(String(cell)))) return false;
  const values = cells.map(Number);
  return values.every((value, i) =>
    i === 0 ? !strictly || value <= 1 : strictly ? value === values[i - 1] + 1 : value > values[i - 1],
  );
}

function areDistinctWholes(cells: readonly Cell[]): boolean {
  return cells.length > 1 && cells.every((cell) => /^\d+$/.test(String(cell))) && new Set(cells).size === cells.length;
}

/** Leaves aside a first cell of text, which a row of costs may have too. */
function isMostlyText(row: Row): boolean {
  const cells = row.cells.slice(+(widthOf(row) > 1 && isText(row.cells[0]))).filter((cell) => !isEmpty(cell));
  const labelled = cells.some((cell) => isOpeningOrDemand(cell) || roleOf(cell) === "total");
  return labelled || 2 * cells.filter(isText).length > cells.length;
}

/** Drops what stands above the table: lone texts, and any narrow rows above a header of names. */
function dropTitles(table: Table): void {
  const { preview } = table;
  table.trimMargin();
  const width = Math.max(...preview.map(widthOf));
  const isLoneText = (row: Row): boolean =>
    filledCount(row) === 1 && isText(row.cells[0]) && roleOf(row.cells[0]) !== "opening";
  while (width > 1 && preview.length > 1 && isLoneText(preview[0])) preview.shift();
  const header = preview.findIndex(
    (row, i) => isMostlyText(row) && !isMostlyText(preview[i + 1] ?? row) && filledCount(row) > 1,
  );
  const isTitle = (row: Row): boolean =>
    filledCount(row) < filledCount(preview[header]) - 1 || filledCount(row) === 1 || isComment(row);
  if (header > 0 && preview.slice(0, header).every(isTitle)) preview.splice(0, header);
  table.trimMargin();
}

function isComment({ cells }: Row): boolean {
  return /^(#|\/\/)\s/.test(String(cells[0]));
}

function isHeader(first: Row, below: readonly Row[]): boolean {
  const [corner, ...rest] = first.cells.slice(0, widthOf(first));
  const labels = below.map(({ cells }) => cells[0]);
  const isRowOfItsOwn = isOpeningOrDemand(corner) && !rest.some(isText) && labels.some(isText);
  if (isRowOfItsOwn) return false;
  if (isMostlyText(first) || isCornerWord(corner)) return true;
  // Opening costs stand first or last, never among the clients.
  if (below.length > 1 && roleOf(labels[0]) === "opening") return true;
  if (isEmpty(corner) && labels.some(isText)) return true;
  if (isEmpty(corner) && areIdentifiers(rest, true) && Number(rest[0]) === 0 && areDistinctWholes(labels)) return true;
  return (isEmpty(corner) || isText(corner)) && areIdentifiers(rest, false) && areIdentifiers(labels, false);
}

/** Whether a column holds words and no number, so that it cannot be costs with a slip in them. */
export function holdsOnlyWords({ preview }: Table, column: number): boolean {
  const filled = preview.map(({ cells }) => cells[column]).filter((cell) => !isEmpty(cell));
  return filled.length > 0 && filled.every((cell) => isText(cell) && /^\p{L}/u.test(String(cell)));
}

/** Names need not be in the first column, if their column says what they are. */
function bringNamesFirst(table: Table, header: Row): void {
  if (table.preview.some(({ cells }) => isText(cells[0]))) return;
  if (
    /^(unnamed: 0|index)$/i.test(String(header.cells[0])) &&
    isCornerWord(header.cells[1] ?? "") &&
    holdsOnlyWords(table, 1)
  )
    header.cells[0] = "";
  const isNames = (label: Cell, column: number): boolean =>
    (isEmpty(label) || isCornerWord(label)) && holdsOnlyWords(table, column);
  const column = header.cells.findIndex(isNames);
  if (column <= 0 || isCornerWord(header.cells[0])) return;
  // Before the names, pandas writes its index under no label.
  const isIndex = isEmpty(header.cells[0]) && table.preview.every(({ cells }) => /^\d+$/.test(String(cells[0])));
  if (isIndex) header.cells[0] = LEFT_OUT;
  table.moveToFront(column);
  header.cells.unshift(...header.cells.splice(column, 1));
}

function hasLabelColumn({ preview }: Table, header: Row | undefined): boolean {
  const labels = preview.map(({ cells }) => cells[0]);
  const areNames =
    labels.some((cell) => roleOf(cell) === "opening") || 2 * labels.filter(isText).length > labels.length;
  if (header === undefined) return areNames;
  const [corner, next] = header.cells;
  if (isOpeningOrDemand(corner)) return false;
  if (areNames || isEmpty(corner) || isCornerWord(corner) || isOpeningOrDemand(next)) return true;
  if (isText(corner) && areIdentifiers(header.cells.slice(1, widthOf(header)), false)) return true;
  return isKeyLabel(corner);
}

/** pandas heads its columns 0, 1, 2. Those are costs only in a square table with zeros down its diagonal. */
function takeNumbering({ preview, reading }: Table): Row | undefined {
  const [first, ...below] = preview;
  const cells = first.cells.slice(0, widthOf(first));
  if (below.length === 0 || !areIdentifiers(cells, true)) return undefined;
  const hasFractions = below.some((row) => row.cells.some((cell) => /\d[.,]\d/.test(String(cell))));
  const isDiagonal = below.every((row, i) => (i + 1 < cells.length ? Number(row.cells[i + 1]) === 0 : false));
  const isCertain = hasFractions && Number(cells[0]) === 0 && !isDiagonal;
  if (!isCertain && (isDiagonal || Number(cells[0]) !== 0 || reading.options.inputFormat === "matrix"))
    return undefined;
  const text = `took this row for a header, since it looks like a numbering; ${isCertain ? "if it is costs, put a header above it" : `if it is costs, give ${flag("inputFormat")} matrix`}`;
  reading.warn(first.line, text);
  return preview.shift();
}

/** A first row of numbers is taken for costs. Say so where it may well be names. */
function warnOfNumbering(table: Table, hasLabels: boolean): void {
  const [first] = table.preview;
  // A program that rewrote every number may have made 0.0 or 1e0 of them.
  const cells = first.cells
    .slice(+hasLabels, widthOf(first))
    .map((cell) => (isEmpty(cell) ? cell : Number(String(cell).normalize("NFKC").replace(/,0+$/, ""))));
  // pandas leaves the corner empty, and its names may be numbers in any order.
  const hasCorner =
    isEmpty(first.cells[0]) &&
    areDistinctWholes(first.cells.slice(1, widthOf(first))) &&
    areDistinctWholes(table.preview.slice(1).map((row) => row.cells[0])) &&
    !isEmpty(table.preview[1].cells[1]);
  if (!hasCorner && (roleOf(first.cells[0]) !== undefined || cells.length < 3 || !areIdentifiers(cells, !hasLabels)))
    return;
  const fix = hasLabels || hasCorner ? 'begin it with "client"' : "remove it";
  table.reading.warn(first.line, `read this row as costs, though it looks like a numbering; if it is a header, ${fix}`);
}

/** R writes no cell over its row names. */
function lacksCorner({ cells: header }: Row, rows: readonly Row[]): boolean {
  if (!isText(header[0]) || isCornerWord(header[0])) return false;
  const hasNameInFront = ({ cells }: Row): boolean => cells.length === header.length + 1 && isText(cells[0]);
  return rows.every(hasNameInFront) && rows.some((row) => widthOf(row) > header.length);
}

/** Puts known labels on the columns that were told, and the names first. */
function layoutAsTold(table: Table, { header, told, width }: TableColumns): MatrixLayout {
  const cells = header.cells.slice();
  const names = told.get("client") ?? told.get("facility") ?? told.get("name");
  for (const [role, column] of told) {
    if (
      !["name", "client", "facility", "demand", "opening", "capacity", "handling"].includes(role) ||
      (role === "facility" && told.has("client"))
    )
      throw table.reading.fault(
        header.line,
        `it is read as a matrix, which has no column for the ${role}; for pairs, name the client, the site and the cost`,
      );
    table.noteRole(optionName(role), cells[column]);
    cells[column] = column === names ? role : role === "name" ? LEFT_OUT : optionName(role);
  }
  if (names !== undefined) {
    table.moveToFront(names);
    cells.unshift(...cells.splice(names, 1));
  }
  const known = { line: header.line, cells };
  return { header: known, hasLabels: names !== undefined || hasLabelColumn(table, known), width, isTold: true };
}

/** A lone column such as `POP2010` or `Tonnes` is the demand, and no facility, unless something says that it is one. */
function labelDemand(table: Table, header: Row, told: TableColumns | undefined): void {
  const { cells } = header;
  const [column, rival] = [...cells.keys()].filter(
    (at) => roleOf(cells[at]) === "demand" || isAmountLabel(cells[at], true),
  );
  if (
    column === undefined ||
    rival !== undefined ||
    roleOf(cells[column]) === "demand" ||
    holdsOnlyWords(table, column)
  )
    return;
  const hasOpeningCost = table.preview.some((row) => roleOf(row.cells[0]) === "opening" && !isEmpty(row.cells[column]));
  if (hasOpeningCost || told?.isTold(column) || table.reading.namesOf("facilities").has(String(cells[column]))) return;
  table.reading.notes.push(`the demand is the column ${quote(cells[column])}`);
  cells[column] = "demand";
}

/** Leaves only rows of data in the table's preview. */
export function findMatrixLayout(table: Table, told?: TableColumns): MatrixLayout {
  const { preview, reading } = table;
  if (told === undefined && !table.schema) dropTitles(table);
  const header = told?.header ?? (table.schema || isHeader(preview[0], preview.slice(1)) ? preview.shift() : undefined);
  if (preview.length === 0)
    throw reading.fault(header?.line, `expected an instance, found only the text ${quote(header?.cells.join(" "))}`);
  if (header !== undefined) table.dropUnits();
  if (header !== undefined && !told?.told.has("demand")) labelDemand(table, header, told);
  if (told !== undefined) return layoutAsTold(table, told);
  const numbering = header ? undefined : takeNumbering(table);
  if (numbering !== undefined) return { header: numbering, hasLabels: false, width: widthOf(numbering), isTold: false };
  if (header !== undefined && lacksCorner(header, preview)) header.cells.unshift("");
  if (header !== undefined) bringNamesFirst(table, header);
  const hasLabels = table.schema?.hasIndex || hasLabelColumn(table, header);
  if (header === undefined) warnOfNumbering(table, hasLabels);
  const width = header ? widthOf(header) : Math.min(preview[0].cells.length, Math.max(...preview.map(widthOf)));
  return { header, hasLabels, width, isTold: false };
}
