// Which shape a table has: places, pairs or a matrix. Each needs evidence, and without it the table is refused.

import { flag } from "../../model/settings.js";
import type { Draft, Reading, SideKind, SideList } from "../reading.js";
import { hasTwoAxes, placeColumns } from "./axes.js";
import { filledCount, type Row, type RowBatches, widthOf } from "./cells.js";
import { TableColumns, takeToldHeader } from "./columns.js";
import { unclearPairs } from "./ends.js";
import { type Role, roleOf } from "./labels.js";
import { readMatrix } from "./matrix.js";
import { isValue } from "./number-text.js";
import { areFacilitiesFirst, hasTwoEnds, isPairHeader } from "./pair-layout.js";
import { readPairs } from "./pairs.js";
import { pointInCell } from "./place-cell.js";
import { readPlaceList, readPoints } from "./points.js";
import { Table } from "./rows.js";
import { readValueList } from "./value-list.js";

/** A header of pairs or points is no wider than this, which spares looking up every name of a wide matrix. */
const MOST_COLUMNS = 200;

/** Finds a header that `accepts`, and takes it, the titles above it and any units below it out of the preview. */
function takeHeader(table: Table, accepts: (columns: TableColumns, below: Row[]) => boolean): TableColumns | undefined {
  const { preview } = table;
  const at = preview.findIndex(
    (row, i) =>
      (i === 0 || !table.schema) &&
      row.cells.length <= MOST_COLUMNS &&
      accepts(new TableColumns(row), preview.slice(i + 1)),
  );
  if (at < 0) return undefined;
  const header = preview.splice(0, at + 1)[at];
  table.dropUnits();
  return new TableColumns(header);
}

function isPlaceHeader(columns: TableColumns, below: Row[]): boolean {
  const inCells = placeColumns(below, columns.width);
  const isLabel = (column: number): boolean =>
    !isValue(columns.header.cells[column]) && !pointInCell(columns.header.cells[column]);
  return hasTwoAxes(columns) || (inCells.length > 0 && inCells.every(isLabel) && widthOf(below[0]) <= columns.width);
}

/** Two names and a number. */
function isBarePair(row: Row): boolean {
  return widthOf(row) === 3 && !isValue(row.cells[0]) && !isValue(row.cells[1]) && isValue(row.cells[2]);
}

/** Three columns, which are client, facility and cost unless other files show otherwise. */
function readUnlabelledPairs(table: Table): Promise<Draft> {
  const { preview, reading } = table;
  while (preview.length > 1 && filledCount(preview[0]) === 1) preview.shift();
  const header =
    !table.schema && isValue(preview[0].cells[2])
      ? { line: preview[0].line, cells: [1, 2, 3] }
      : (preview.shift() as Row);
  const columns = new TableColumns(header);
  const [first, second] = [columns.roleAt(0), columns.roleAt(1)];
  const isTurned = first === "facility" || second === "client";
  const isLabelled = isTurned || first === "client" || second === "facility";
  const isKnown =
    isLabelled ||
    header.cells[0] === 1 ||
    reading.options.inputFormat === "pairs" ||
    areFacilitiesFirst(table, preview, 0, 1) !== undefined;
  if (!isKnown) throw unclearPairs(table, columns, [0, 1], "matrix");
  const told = new Map<Role, number>([
    ["client", +isTurned],
    ["facility", +!isTurned],
    ["cost", 2],
  ]);
  return readPairs(table, new TableColumns({ line: header.line, cells: header.cells.slice(0, 3) }, told), !isLabelled);
}

function readAsTold(table: Table, columns: TableColumns): Promise<Draft> {
  const { inputFormat: format, rows } = table.reading.options;
  const isTold = (...roles: Role[]): boolean => roles.some((role) => columns.told.has(role));
  if (format === "matrix" || rows !== undefined) return readMatrix(table, columns);
  table.dropUnits();
  if (format === "points" || (format !== "pairs" && isTold("x", "y", "latitude", "longitude")))
    return readPoints(table, columns);
  const hasEnds = hasTwoEnds(columns);
  if (hasEnds && (format === "pairs" || isTold("client", "facility") || isPairHeader(columns)))
    return readPairs(table, columns);
  return isPlaceHeader(columns, table.preview) ? readPoints(table, columns) : readMatrix(table, columns);
}

export async function readTable(rows: RowBatches, reading: Reading): Promise<Draft> {
  const table = await Table.open(rows, reading);
  const { preview } = table;
  const format = reading.options.inputFormat;
  const told = takeToldHeader(table);
  if (told !== undefined) return readAsTold(table, told);
  const hasOpeningRow = preview.some(({ cells }) => roleOf(cells[0]) === "opening" && cells.slice(1).every(isValue));
  if (format === "matrix" || (hasOpeningRow && format !== "points" && format !== "pairs")) return readMatrix(table);

  const pairs = format === "points" ? undefined : takeHeader(table, isPairHeader);
  if (pairs !== undefined) return readPairs(table, pairs);
  if (format === "pairs") return readUnlabelledPairs(table);
  const points = reading.options.rows === undefined ? takeHeader(table, isPlaceHeader) : undefined;
  if (points !== undefined) return readPoints(table, points);
  if (format === "points")
    throw reading.fault(
      preview[0].line,
      `expected a header with x and y, or with latitude and longitude; or give ${flag("columns")} x=LABEL,y=LABEL`,
    );
  return preview.length > 1 && preview.slice(1).every(isBarePair) ? readUnlabelledPairs(table) : readMatrix(table);
}

/** Sites, opening costs or demands from a table, with their places if it has any. */
export async function readSideTable(rows: RowBatches, reading: Reading, kind: SideKind): Promise<SideList> {
  const table = await Table.open(rows, reading);
  const told = takeToldHeader(table);
  if (told !== undefined) table.dropUnits();
  const places = told ? isPlaceHeader(told, table.preview) && told : takeHeader(table, isPlaceHeader);
  return places ? readPlaceList(table, places, kind) : readValueList(table, kind, told);
}
