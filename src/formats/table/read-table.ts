import type { ByteStream } from "../bytes/byte-stream.js";
import type { Draft, GivenOpeningCosts, Reading } from "../reading.js";
import { Columns } from "./columns.js";
import { readCostList } from "./cost-list.js";
import { roleOf } from "./labels.js";
import { readMatrix } from "./matrix.js";
import { isValue } from "./number-text.js";
import { NumberReader } from "./numbers.js";
import { isPairHeader, readPairs } from "./pairs.js";
import { isPointHeader, readPoints } from "./points.js";
import { filledCount, type Row, Table, widthOf } from "./rows.js";

/** A header of pairs or points is no wider than this, which spares looking up every name of a wide matrix. */
const MOST_COLUMNS = 200;

async function openTable(stream: ByteStream, isWorkbook: boolean, reading: Reading): Promise<[Table, NumberReader]> {
  const source = isWorkbook
    ? await (await import("./xlsx-rows.js")).xlsxRows(stream, reading)
    : await (await import("./csv-rows.js")).csvRows(stream, reading);
  return [await Table.open(source, reading), new NumberReader(reading, source.impliesDecimalPoint)];
}

/** Finds a header that `accepts`, and takes it and the titles above it out of the preview. */
function takeHeader({ preview }: Table, accepts: (columns: Columns) => boolean): Columns | undefined {
  const at = preview.findIndex((row) => row.cells.length <= MOST_COLUMNS && accepts(new Columns(row)));
  return at < 0 ? undefined : new Columns(preview.splice(0, at + 1)[at]);
}

/** Two names and a number. */
function isBarePair(row: Row): boolean {
  return widthOf(row) === 3 && !isValue(row.cells[0]) && !isValue(row.cells[1]) && isValue(row.cells[2]);
}

function readUnlabelledPairs(table: Table, numbers: NumberReader): Promise<Draft> {
  const { preview, reading } = table;
  while (preview.length > 1 && filledCount(preview[0]) === 1) preview.shift();
  if (!isValue(preview[0].cells[2])) {
    const { line, cells } = preview.shift() as Row;
    reading.warn(line, `took the columns ${cells.slice(0, 3).join(", ")} for client, facility and cost`);
  }
  return readPairs(table, numbers);
}

/** Reads a table as points, pairs or a matrix, whichever its header shows. */
export async function readTable(stream: ByteStream, isWorkbook: boolean, reading: Reading): Promise<Draft> {
  const [table, numbers] = await openTable(stream, isWorkbook, reading);
  const { preview } = table;
  const format = reading.options.inputFormat;
  const hasOpeningRow = preview.some(({ cells }) => roleOf(cells[0]) === "opening" && cells.slice(1).every(isValue));
  if (format === "matrix" || (hasOpeningRow && format !== "points" && format !== "pairs"))
    return readMatrix(table, numbers);

  const pairs = format === "points" ? undefined : takeHeader(table, isPairHeader);
  if (pairs !== undefined) return readPairs(table, numbers, pairs);
  if (format === "pairs") return readUnlabelledPairs(table, numbers);
  const points = takeHeader(table, isPointHeader);
  if (points !== undefined) return readPoints(table, numbers, points);
  if (format === "points")
    throw reading.fault(preview[0].line, "expected a header with x and y, or with latitude and longitude");
  return preview.length > 1 && preview.slice(1).every(isBarePair)
    ? readUnlabelledPairs(table, numbers)
    : readMatrix(table, numbers);
}

export async function readOpeningCostTable(
  stream: ByteStream,
  isWorkbook: boolean,
  reading: Reading,
): Promise<GivenOpeningCosts> {
  return readCostList(...(await openTable(stream, isWorkbook, reading)));
}
