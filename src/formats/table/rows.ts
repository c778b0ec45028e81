import { counted, quote } from "../../model/errors.js";
import { MAX_EMPTY_ROWS, MAX_TOKEN } from "../limits.js";
import type { Reading } from "../reading.js";
import { unguard } from "./labels.js";

/** Trimmed text, or a workbook's own number. */
export type Cell = string | number;

export interface Row {
  line: number;
  cells: Cell[];
}

/** Rows in batches, as a CSV parser or a workbook gives them. */
export interface RowSource {
  batches: AsyncIterable<Row[]> | Iterable<Row[]>;
  /** Whether the separator leaves `1.234` only one meaning. */
  impliesDecimalPoint: boolean;
}

const PREVIEW_ROWS = 50;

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

/** The rows that have content. The first few can be studied before any is consumed. */
export class Table {
  /** Remove from it the rows that `visitRows` should not see. */
  readonly preview: Row[] = [];
  readonly reading: Reading;
  private readonly batches: AsyncGenerator<Row[]>;
  private waiting: Row[] = [];
  private margin = 0;
  private movedColumn = 0;

  private constructor(source: RowSource, reading: Reading) {
    this.reading = reading;
    this.batches = this.withContent(source);
  }

  static async open(source: RowSource, reading: Reading): Promise<Table> {
    const table = new Table(source, reading);
    while (table.waiting.length < PREVIEW_ROWS) {
      const step = await table.batches.next();
      if (step.done) break;
      table.waiting = table.waiting.concat(step.value);
    }
    table.preview.push(...table.waiting.splice(0, PREVIEW_ROWS));
    if (table.preview.length === 0) throw reading.fault(undefined, "expected a table, found no cell with content");
    return table;
  }

  /** Cuts off the columns on the left that are empty throughout the preview. */
  trimMargin(): void {
    const margin = Math.min(...this.preview.map(({ cells }) => cells.findIndex((cell) => !isEmpty(cell))));
    if (margin === 0 || margin === Infinity) return;
    this.margin += margin;
    for (const row of this.preview) row.cells = row.cells.slice(margin);
  }

  /** Makes a column the first. */
  moveToFront(column: number): void {
    this.movedColumn = column;
    for (const row of this.preview) this.withColumnMoved(row);
  }

  async visitRows(visit: (row: Row) => void): Promise<void> {
    for (const row of this.preview) visit(row);
    for (const row of this.waiting.splice(0)) visit(this.withColumnMoved(this.withoutMargin(row)));
    for await (const batch of this.batches)
      for (const row of batch) visit(this.withColumnMoved(this.withoutMargin(row)));
  }

  /** Refuses a row that stops short of `width` cells, or has content beyond them. */
  checkWidth(row: Row, width: number): void {
    if (row.cells.length === width || (row.cells.length > width && widthOf(row) <= width)) return;
    const found = row.cells.length < width ? row.cells.length : widthOf(row);
    const hint = found > width ? "; if a name or a number contains the separator, put it in quotes" : "";
    throw this.reading.fault(
      row.line,
      `expected ${counted(width, "cell")}, found ${found}, from ${quote(row.cells[0])} on${hint}`,
    );
  }

  nameAt(row: Row, column: number, what: string): string {
    const cell = row.cells[column];
    if (isEmpty(cell))
      throw this.reading.fault(row.line, `column ${column + 1}: expected the name of ${what}, found an empty cell`);
    return unguard(String(cell));
  }

  private withColumnMoved(row: Row): Row {
    if (this.movedColumn > 0) row.cells.unshift(...row.cells.splice(this.movedColumn, 1));
    return row;
  }

  private withoutMargin(row: Row): Row {
    if (this.margin === 0) return row;
    if (row.cells.splice(0, this.margin).every(isEmpty)) return row;
    throw this.reading.fault(row.line, "found content in a first column that was empty so far");
  }

  private async *withContent({ batches }: RowSource): AsyncGenerator<Row[]> {
    const { reading } = this;
    let lastLine = 0;
    const keeps = (row: Row): boolean => {
      if (row.cells.some((cell) => typeof cell === "string" && cell.length > MAX_TOKEN)) {
        throw reading.overLimit(row.line, `a cell is longer than the limit of ${MAX_TOKEN} characters`);
      }
      if (!row.cells.every(isEmpty)) lastLine = row.line;
      if (row.line - lastLine <= MAX_EMPTY_ROWS) return row.line === lastLine;
      throw reading.overLimit(row.line, `more empty rows in a run than the limit of ${MAX_EMPTY_ROWS}`);
    };
    for await (const batch of batches) yield batch.filter(keeps);
  }
}

/** Names in order of arrival, each with its position. Accents count the same however they are composed. */
export class NameList {
  readonly names: string[] = [];
  private readonly positions = new Map<string, number>();

  /** The name's position, adding it if it is new. */
  place(name: string): number {
    let position = this.positions.get(name) ?? this.positions.get(name.normalize("NFC"));
    if (position === undefined) {
      position = this.names.push(name) - 1;
      this.positions.set(name.normalize("NFC"), position);
    }
    return position;
  }

  /** Two names that differ only in case, blanks or a last full stop, which may be one name typed in two ways. */
  lookalikes(): [string, string] | undefined {
    const seen = new Map<string, string>();
    for (const name of this.names) {
      const key = name
        .normalize("NFKC")
        .toLowerCase()
        .replace(/\s|\.$/g, "");
      const other = seen.get(key);
      if (other !== undefined) return [other, name];
      seen.set(key, name);
    }
    return undefined;
  }

  addNew(name: string, line: number, reading: Reading): void {
    const count = this.names.length;
    if (this.place(name) < count) throw reading.fault(line, `the name ${quote(name)} appears twice; give each its own`);
  }
}
