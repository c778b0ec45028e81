import { quote } from "../../model/errors.js";
import type { Attributes } from "../../model/instance.js";
import type { CoordinateSystem } from "../gis/system.js";

/** Trimmed text, or a workbook's own number. */
export type Cell = string | number;

export interface Row {
  line: number;
  cells: Cell[];
  /** Of a feature of a GIS layer: its properties, as they were. */
  properties?: Attributes;
}

/** Begins a workbook's cell that holds an error, or a formula without a value. It is neither a number nor a name. */
export const UNREADABLE = "\uffff";

/** A typed value, as JSON, a database or Parquet has it. */
export function cellOf(value: unknown): Cell {
  if (typeof value === "number") return Number.isNaN(value) ? "" : value;
  if (typeof value === "string") return value.trim();
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === null || value === undefined) return "";
  return value instanceof Date ? (value.toJSON() ?? "") : typeof value === "object" ? "(nested)" : String(value);
}

export function shownCell(cell: Cell | undefined): string {
  if (isEmpty(cell)) return "an empty cell";
  return typeof cell === "string" && cell.startsWith(UNREADABLE) ? cell.slice(1) : quote(cell);
}

/** Undefined for any other cell. */
export function yesOrNo(cell: Cell): boolean | undefined {
  if (/^(yes|y|true|t|x|on|1([.,]0+)?|ja|s[iìí]|oui|wahr|vero|vrai|verdadero)$/i.test(String(cell))) return true;
  return /^(no|n|false|f|off|0([.,]0+)?|nein|non|falsch|falso|faux)$/i.test(String(cell)) ? false : undefined;
}

export function isEmpty(cell: Cell | undefined): boolean {
  return cell === undefined || cell === "";
}

/** The row's length without its empty tail. */
export function widthOf({ cells }: Row): number {
  return cells.findLastIndex((cell) => !isEmpty(cell)) + 1;
}

export function filledCount({ cells }: Row): number {
  return cells.reduce((count: number, cell) => count + +!isEmpty(cell), 0);
}

/** Values in the types that the file gave them, from `start` on; or, if there is a `dictionary`, their places in that. */
export interface TypedColumn {
  values: ArrayLike<unknown>;
  start: number;
  dictionary: ArrayLike<unknown> | undefined;
}

export function valueAt({ values, start, dictionary }: TypedColumn, i: number): unknown {
  return dictionary ? dictionary[values[start + i] as number] : values[start + i];
}

/** Writes so many of the column's numbers, and NaN for any other value. */
export function writeNumbers(column: TypedColumn, count: number, numbers: Float64Array): void {
  const { values, start, dictionary } = column;
  if (dictionary instanceof Float64Array)
    for (let i = 0; i < count; i++) numbers[i] = dictionary[values[start + i] as number];
  else if (dictionary === undefined && values instanceof Float64Array)
    numbers.set(values.subarray(start, start + count));
  else
    for (let i = 0; i < count; i++) {
      const cell = cellOf(valueAt(column, i));
      numbers[i] = typeof cell === "number" ? cell : Number.NaN;
    }
}

/** Some rows of a file that keeps its values by column. */
export interface ColumnBatch {
  firstLine: number;
  length: number;
  /** How many rows the file says it has from here on. */
  rowsLeft: number;
  columns: TypedColumn[];
  rowAt(i: number): Row;
}

/** Rows in batches, as a CSV parser or a workbook gives them. */
export interface RowBatches {
  batches: AsyncIterable<Row[]> | Iterable<Row[]>;
  /** Of a file that keeps its values by column: hands all further batches to `take`, and makes no rows of them. */
  divert?(take: (batch: ColumnBatch) => void): void;
  /** Whether the separator leaves `1.234` only one meaning. */
  impliesDecimalPoint: boolean;
  /** Of a file with a schema. Its first row is then the header, whatever that holds. */
  schema?: { hasIndex: boolean };
  /** Of the places, if the file states it. */
  system?: CoordinateSystem;
}
