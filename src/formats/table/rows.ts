import { counted, quote } from "../../model/errors.js";
import type { CoordinateSystem } from "../gis/system.js";
import { MAX_EMPTY_ROWS, MAX_TOKEN } from "../limits.js";
import type { Reading } from "../reading.js";
import {
  type Cell,
  type ColumnBatch,
  isEmpty,
  type Row,
  type RowBatches,
  shownCell,
  UNREADABLE,
  widthOf,
} from "./cells.js";
import { isUnit, unguard } from "./labels.js";
import { isValue } from "./number-text.js";
import { NumberReader } from "./numbers.js";
import { joinHeaderRows } from "./two-row-header.js";

/** More rows find a header below longer titles, and slow every small table. */
const PREVIEW_ROWS = 50;
/** A routing table that is sorted by one end repeats the other only after many rows. */
const SAMPLE_CELLS = 200_000;

/** NumPy puts a # before its header, which between blanks is a cell too many. */
function dropCommentSign(preview: Row[]): void {
  const first = preview.findIndex(({ cells }) => cells[0] !== "#");
  const header = preview[first - 1];
  if (header?.cells.length === preview[first]?.cells.length + 1) header.cells.shift();
}

/** The rows that have content. The first few can be studied before any is consumed. */
export class Table {
  /** Remove from it the rows that `visitRows` should not see. */
  readonly preview: Row[] = [];
  readonly numbers: NumberReader;
  /** Cleared where columns were told by number, and the first row is data. */
  hasHeader = true;
  readonly system: CoordinateSystem | undefined;
  readonly schema: RowBatches["schema"];
  private readonly roles: string[] = [];
  private readonly batches: AsyncGenerator<Row[]>;
  private waiting: Row[] = [];
  private margin = 0;
  private movedColumn = 0;
  /** The last that had content. */
  private lastLine = 0;

  private constructor(
    private readonly source: RowBatches,
    readonly reading: Reading,
  ) {
    reading.obeyed.add("decimal").add("columns");
    this.numbers = new NumberReader(reading, source.impliesDecimalPoint);
    this.system = source.system;
    this.schema = source.schema;
    this.batches = this.withContent();
  }

  /** A table that `isPlain` may have words alone in any row, so that no two rows can be told for one header. */
  static async open(source: RowBatches, reading: Reading, isPlain = false): Promise<Table> {
    const table = new Table(source, reading);
    while (table.waiting.length < PREVIEW_ROWS) {
      const step = await table.batches.next();
      if (step.done) break;
      table.waiting = table.waiting.concat(step.value);
    }
    table.preview.push(...table.waiting.splice(0, PREVIEW_ROWS));
    if (table.preview.length === 0) throw reading.fileFault("expected a table, found no cell with content");
    dropCommentSign(table.preview);
    if (!isPlain && !source.schema) joinHeaderRows(table.preview);
    return table;
  }

  /** The preview and many rows after it, to judge the table's shape by. `isAll` says that no more will come. */
  async sample(): Promise<{ rows: Row[]; isAll: boolean }> {
    const wanted = SAMPLE_CELLS / (this.preview[0]?.cells.length ?? 1);
    let isAll = false;
    while (!isAll && this.waiting.length < wanted) {
      const step = await this.batches.next();
      isAll = step.done === true;
      for (const row of step.value ?? []) this.waiting.push(row);
    }
    const later = this.waiting
      .slice(0, isAll ? undefined : wanted)
      .map(({ line, cells }) => this.withColumnMoved({ line, cells: cells.slice(this.margin) }));
    return { rows: this.preview.concat(later), isAll };
  }

  /** Takes a row of units, right below the header, out of the preview. */
  dropUnits(): void {
    const [row, next] = this.preview;
    const standsOverNumber = (cell: Cell, column: number): boolean =>
      isUnit(cell) && !isEmpty(next.cells[column]) && isValue(next.cells[column]);
    if (
      next === undefined ||
      !row.cells.some(standsOverNumber) ||
      !row.cells.every((cell) => isEmpty(cell) || cell === "-" || isUnit(cell))
    )
      return;
    this.preview.shift();
    this.reading.notes.push(`${this.reading.unit} ${row.line} holds units, which convert nothing`);
  }

  noteRole(role: string, label: Cell, isFirst = false): void {
    const isPlain = label === role.replace("-", " ");
    this.roles.splice(
      isFirst ? 0 : this.roles.length,
      0,
      isPlain ? quote(label) : `${role} ${typeof label === "number" ? `in column ${label}` : quote(label)}`,
    );
  }

  /** Call once all cells are read, before any list of numbers is used. */
  settle(): void {
    this.numbers.settle();
    if (this.roles.length > 0) this.reading.notes.unshift(this.roles.join(", "));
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

  /** Where a file keeps its values by column, `takeRun` may take rows from there. It returns the first that it leaves. */
  async visitRows(visit: (row: Row) => void, takeRun?: (batch: ColumnBatch, from: number) => number): Promise<void> {
    for (const row of this.preview) visit(row);
    for (const row of this.waiting.splice(0)) visit(this.withColumnMoved(this.withoutMargin(row)));
    if (takeRun && this.margin === 0 && this.movedColumn === 0) {
      this.source.divert?.((batch) => {
        for (let from = 0; from < batch.length; ) {
          const end = takeRun(batch, from);
          if (end > from) this.lastLine = batch.firstLine + end - 1;
          const row = end < batch.length && batch.rowAt(end);
          if (row && this.keeps(row)) visit(row);
          from = end + 1;
        }
      });
    }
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
    if (isEmpty(cell) || (typeof cell === "string" && cell[0] === UNREADABLE))
      throw this.reading.fault(
        row.line,
        `column ${column + 1}: expected the name of ${what}, found ${shownCell(cell)}`,
      );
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

  private keeps(row: Row): boolean {
    for (const cell of row.cells) {
      if (typeof cell === "string" && cell.length > MAX_TOKEN)
        throw this.reading.overLimit(row.line, `a cell is longer than the limit of ${MAX_TOKEN} characters`);
      if (cell !== "" && cell !== undefined) this.lastLine = row.line;
    }
    if (row.line - this.lastLine <= MAX_EMPTY_ROWS) return row.line === this.lastLine;
    throw this.reading.overLimit(row.line, `more empty rows in a run than the limit of ${MAX_EMPTY_ROWS}`);
  }

  private async *withContent(): AsyncGenerator<Row[]> {
    for await (const batch of this.source.batches) yield batch.filter((row) => this.keeps(row));
  }
}
