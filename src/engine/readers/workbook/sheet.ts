import { MAX_SHEET_CELLS } from "../../../formats/limits.js";
import type { Reading } from "../../../formats/reading.js";
import { type Cell, type Row, UNREADABLE } from "../../../formats/table/cells.js";
import { counted, quote, someNames } from "../../../model/errors.js";
import { positions, toList } from "../../../runtime/memory.js";
import type { XmlAttributes, XmlVisitor } from "../archive.js";
import type { NumberFormat } from "./styles.js";

const SHEET_ROWS = 2 ** 20;
const MINUTES_PER_DAY = 1440;
const NEVER_CALCULATED = `${UNREADABLE}a formula that was never calculated; open the workbook in a spreadsheet program, and save it`;

/** What all sheets of a workbook share. */
export interface Book {
  strings: string[];
  styles: NumberFormat[];
  /** Whether the writer asked for all formulas to be calculated, because it has not done so. */
  isUncalculated: boolean;
  /** Days are counted from 1900, or in older workbooks of the Mac from 1904. */
  dayOf1970: number;
}

/** A workbook writes a sign that XML cannot hold as `_x000D_`. */
function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The days in an ISO 8601 duration or time of day, or since day 0 for a date. NaN if it is none of them. */
function daysIn(text: string, dayOf1970: number): number {
  const span = /^P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?$|^T?(\d+):(\d+)(?::([\d.]+))?Z?$/.exec(text);
  if (span !== null) {
    const [days, hours, minutes, seconds] = [span[1], span[2] ?? span[5], span[3] ?? span[6], span[4] ?? span[7]].map(
      (part) => Number(part ?? 0),
    );
    return days + (hours + (minutes + seconds / 60) / 60) / 24;
  }
  const days = Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text) / 86_400_000 + dayOf1970;
  // Spreadsheets count a 29 February 1900, so their days before it are one less. Some call day 0 the 30th of December.
  return /^(1899-12-31|1900-0[12])/.test(text) ? days - 1 : days;
}

/** Joins the runs of a string, without the readings that East Asian text may carry. */
export class RichText {
  private text = "";
  private isReading = false;

  open(name: string): void {
    if (name === "rPh") this.isReading = true;
  }

  close(name: string, text: string): void {
    if (name === "rPh") this.isReading = false;
    if (name === "t" && !this.isReading) this.text += text;
  }

  take(): string {
    const text = unescaped(this.text);
    this.text = "";
    return text.trim();
  }
}

/** The row from 1 and the column from 0. */
function parseAddress(address: string): [line: number, column: number] {
  const [, letters, line] = /^([A-Z]{1,3})(\d+)$/.exec(address) ?? [];
  if (letters === undefined) throw new Error(`a cell has the address ${quote(address)}`);
  return [Number(line), [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0) - 1];
}

/** Gathers the cells of one sheet. */
export class Sheet implements XmlVisitor {
  private readonly rows = new Map<number, Cell[]>();
  private readonly merged: string[] = [];
  /** The ranges of array formulas. Only the first cell of each holds the formula. */
  private readonly arrays: string[] = [];
  private readonly zeroFormulas: [line: number, column: number][] = [];
  private hasOtherFormulas = false;
  private firstDuration: number | undefined;
  private height = 0;
  private width = 0;
  // The cell in hand. One without an address follows the one before.
  private line = 0;
  private column = -1;
  private attributes: XmlAttributes = {};
  private value: string | undefined;
  private isFormula = false;
  private readonly inline = new RichText();

  constructor(
    private readonly book: Book,
    private readonly reading: Reading,
  ) {}

  get isEmpty(): boolean {
    return this.rows.size === 0;
  }

  /** Whether it looks like a table, as opposed to notes. */
  get hasNumbers(): boolean {
    const isNumber = (cell: Cell): boolean => typeof cell === "number" || cell === NEVER_CALCULATED;
    const counts = [...this.rows.values()].map((cells) => cells.filter(isNumber).length);
    return counts.some((count) => count > 1) || (this.width > 2 && counts.filter(Boolean).length > 3);
  }

  open(name: string, attributes: XmlAttributes): void {
    if (name === "c") {
      if (attributes.r === undefined) this.column++;
      else [this.line, this.column] = parseAddress(attributes.r);
      this.attributes = attributes;
      this.value = undefined;
      this.isFormula = false;
    } else if (name === "row") {
      this.line = Number(attributes.r ?? this.line + 1);
      this.column = -1;
      if (!(this.line <= SHEET_ROWS))
        throw this.reading.overLimit(undefined, `a row lies beyond the limit of ${SHEET_ROWS}`);
    } else if (name === "f") {
      this.isFormula = true;
      if (attributes.t === "array" && attributes.ref?.includes(":")) this.arrays.push(attributes.ref);
    } else if (name === "mergeCell") this.merged.push(attributes.ref ?? "");
    else this.inline.open(name);
  }

  close(name: string, text: string): void {
    if (name === "v") this.value = text.trim();
    else if (name === "c") this.put(this.line, this.column, this.cellInHand());
    else this.inline.close(name, text);
  }

  /** Call it only on the sheet that is read, since it warns. */
  toRows(): Row[] {
    this.settleFormulas();
    this.fillMerged();
    if (this.firstDuration !== undefined)
      this.reading.warn(this.firstDuration, "read times such as 1:30 as durations, in minutes");
    const padded = (cells: Cell[]): Cell[] => Array.from({ length: this.width }, (_, column) => cells[column] ?? "");
    return [...this.rows].sort(([a], [b]) => a - b).map(([line, cells]) => ({ line, cells: padded(cells) }));
  }

  private cellInHand(): Cell {
    const { value = "", attributes, isFormula } = this;
    const { t: type = "n", s: style } = attributes;
    const inline = this.inline.take();
    if (type === "e") return `${UNREADABLE}the error ${value}`;
    if (
      isFormula &&
      value === "" &&
      inline === "" &&
      (type !== "str" || this.value === undefined || this.book.isUncalculated)
    )
      return NEVER_CALCULATED;
    if (isFormula && value === "0") this.zeroFormulas.push([this.line, this.column]);
    else this.hasOtherFormulas ||= isFormula;
    if (type === "inlineStr" || value === "") return inline || value;
    if (type === "s") return this.book.strings[Number(value)] ?? `${UNREADABLE}a text that the workbook lacks`;
    if (type === "str") return unescaped(value).trim();
    if (type === "d") return this.isoCell(value, this.book.styles[Number(style ?? 0)]);
    if (type === "b") return String(value === "1");
    return type === "n" && Number.isFinite(Number(value))
      ? this.asShown(Number(value), this.book.styles[Number(style ?? 0)])
      : value;
  }

  private isoCell(text: string, shown: NumberFormat | undefined): Cell {
    const days = daysIn(text, this.book.dayOf1970);
    const isTime = shown === "duration" || !/^\d{4}-/.test(text);
    return Number.isNaN(days) || !isTime ? text.replace(/T00:00:00(\.0+)?Z?$/, "") : this.asShown(days, "duration");
  }

  private asShown(days: number, shown: NumberFormat | undefined): Cell {
    if (shown === "date")
      return (new Date(Math.round((days - this.book.dayOf1970) * 86_400_000)).toJSON() ?? "a date").replace(
        "T00:00:00.000Z",
        "",
      );
    if (shown !== "duration") return days;
    this.firstDuration ??= this.line;
    // To the millisecond, since a minute is no exact fraction of a day.
    return Math.round(days * MINUTES_PER_DAY * 60_000) / 60_000;
  }

  private put(line: number, column: number, cell: Cell): void {
    if (cell === "") return;
    this.height = Math.max(this.height, line);
    this.width = Math.max(this.width, column + 1);
    if (this.height > SHEET_ROWS || this.height * this.width > MAX_SHEET_CELLS)
      throw this.reading.overLimit(
        undefined,
        `a sheet spans ${this.height} × ${this.width} cells, over the limit of ${MAX_SHEET_CELLS}; use CSV`,
      );
    const cells = this.rows.get(line) ?? [];
    cells[column] = cell;
    this.rows.set(line, cells);
  }

  /** XlsxWriter stores 0 for every formula, unless its user supplies the value, and pads an array formula with 0. */
  private settleFormulas(): void {
    for (const range of this.book.isUncalculated ? this.arrays : []) {
      const [[top, left], [bottom, right]] = range.split(":").map(parseAddress);
      for (let line = top; line <= Math.min(bottom, this.height); line++) {
        const cells = this.rows.get(line) ?? [];
        for (let column = left + +(line === top); column <= Math.min(right, this.width); column++)
          if (cells[column] === 0) cells[column] = NEVER_CALCULATED;
      }
    }
    if (!this.book.isUncalculated || this.zeroFormulas.length === 0) return;
    if (!this.hasOtherFormulas)
      for (const [line, column] of this.zeroFormulas) this.put(line, column, NEVER_CALCULATED);
    else
      this.reading.warn(
        this.zeroFormulas[0][0],
        `${counted(this.zeroFormulas.length, "formula has", "formulas have")} the value 0, and may never have been calculated; to be sure, open the workbook and save it`,
      );
  }

  /** A merged range stores only its first cell, but shows it for all. Text across columns is a title, and stays single. */
  private fillMerged(): void {
    const filled: string[] = [];
    for (const range of this.merged) {
      const corners = range.split(":").map(parseAddress);
      const [[top, left], [bottom, right]] = [corners[0], corners[corners.length - 1]];
      const cell = this.rows.get(top)?.[left];
      if (cell === undefined || (typeof cell === "string" && right > left)) continue;
      const lines = toList(positions(Math.max(0, Math.min(bottom, this.height) - top + 1))).map((step) => top + step);
      for (const line of lines)
        for (let column = left; column <= Math.min(right, this.width - 1); column++) this.put(line, column, cell);
      filled.push(range);
    }
    if (filled.length > 0) this.reading.warnOfFile(`gave every cell of a merged range its value: ${someNames(filled)}`);
  }
}
