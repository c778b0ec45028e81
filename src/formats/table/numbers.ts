import { quote } from "../../model/errors.js";
import { MAX_COST } from "../../model/option-types.js";
import { flag } from "../../model/settings.js";
import { NumberList } from "../number-list.js";
import type { Reading } from "../reading.js";
import { type Row, shownCell } from "./cells.js";
import { type Meanings, meaningsOf, plainNumber, UNLIMITED } from "./number-text.js";

const DASH = /^[-−–—]+$/;

type Mark = "point" | "comma";

interface Sighting {
  line: number;
  text: string;
}

/**
 * Reads a table's numbers in one style. Until some cell shows which mark is the decimal one, a cell like `1,234`
 * is stored as if that were the point, and its other meaning is noted; `settle` then decides for the whole file.
 */
export class NumberReader {
  /** Where the first value was missing. */
  firstMissing: number | undefined;
  /** How many costs were a dash. */
  dashes = 0;
  private mark: Mark | undefined;
  private proof: Sighting | undefined;
  private doubt: Sighting | undefined;
  /** The first cell like `1.234` whose point was taken for a decimal one only because of the separator. */
  private guess: Sighting | undefined;
  private currency: Sighting | undefined;
  /** For each list, pairs of a position and the value there if the mark is a comma. */
  private readonly alternatives = new Map<NumberList, NumberList>();

  constructor(
    private readonly reading: Reading,
    private readonly impliesPoint: boolean,
  ) {
    this.mark = reading.options.decimal;
  }

  /** Appends a cost: a number, Infinity for a forbidden pair, or NaN for a missing one. */
  readCost(row: Row, column: number, list: NumberList): void {
    const value = this.valueAt(row, column, list);
    if (Number.isNaN(value)) {
      this.firstMissing ??= row.line;
      this.dashes += +DASH.test(String(row.cells[column]));
    }
    list.push(value);
  }

  /** Like `readCost`, for a value whose absence forbids nothing. */
  readDistance(row: Row, column: number, list: NumberList): void {
    list.push(this.valueAt(row, column, list));
  }

  /** Appends a finite number, or NaN if the cell is empty. */
  readOptional(row: Row, column: number, list: NumberList, what: string, least = -Infinity): number {
    const value = this.valueAt(row, column, list, what.startsWith("a number") ? what : undefined);
    // A look-up that failed must not pass for a cell that was left empty.
    const hasFailed = Number.isNaN(value) && String(row.cells[column]).startsWith("#");
    if (value === Infinity || value < least || hasFailed) throw this.unexpected(row, column, what);
    list.push(value);
    return value;
  }

  /** Appends a number from 0, which may be Infinity; or NaN if the cell is empty. */
  readLimit(row: Row, column: number, list: NumberList, what: string): void {
    if (UNLIMITED.test(String(row.cells[column]))) list.push(Infinity);
    else this.readOptional(row, column, list, what, 0);
  }

  /** For degrees, in which a point cannot set thousands apart. */
  trustPoints(): void {
    this.guess = undefined;
  }

  /** A reader for cells that must not bear on how the others are read. */
  apart(): NumberReader {
    return new NumberReader(this.reading, this.impliesPoint);
  }

  readRequired(row: Row, column: number, list: NumberList, what: string, least = -Infinity): void {
    if (Number.isNaN(this.readOptional(row, column, list, what, least))) throw this.unexpected(row, column, what);
  }

  /** Call once all cells are read, before any list is used. `other` may have seen which mark is the decimal one. */
  settle(other?: NumberReader): void {
    this.mark ??= other?.mark;
    if (this.mark === undefined && this.doubt !== undefined) {
      const { line, text } = this.doubt;
      const { point, comma } = meaningsOf(text) as Meanings;
      const meanings = `${quote(text)} is ambiguous: it could be ${point} or ${comma}, and no other number shows which`;
      throw this.reading.fault(
        line,
        `${meanings}; give ${flag("decimal")} point for ${point}, or ${flag("decimal")} comma for ${comma}`,
      );
    }
    if (this.mark === undefined && this.guess !== undefined) {
      const fix = `if the points set thousands apart, give ${flag("decimal", "comma")}`;
      const { line, text } = this.guess;
      this.reading.warn(
        line,
        `guessed that ${quote(text)} has a decimal point, though every point has three digits after it; ${fix}`,
      );
      this.guess = undefined;
    }
    if (this.mark !== "comma") return;
    for (const [list, pairs] of this.alternatives) {
      for (let i = 0; i < pairs.length; i += 2) list.set(pairs.get(i), pairs.get(i + 1));
    }
  }

  private unexpected(row: Row, column: number, what: string): Error {
    const cell = row.cells[column] ?? "";
    return this.reading.fault(row.line, `column ${column + 1}: expected ${what}, found ${shownCell(cell)}`);
  }

  private valueAt(row: Row, column: number, list: NumberList, what = "a number"): number {
    const cell = row.cells[column] ?? "";
    if (typeof cell === "number") return cell;
    const plain = plainNumber(cell, this.mark === "point");
    if (!Number.isNaN(plain)) return plain;
    // Once a currency is known, its letters need no further evidence.
    const meanings = meaningsOf(cell) ?? (this.currency && meaningsOf(cell.replace(this.currency.text, "")));
    if (meanings === undefined) throw this.unexpected(row, column, what);
    if (meanings.currency !== undefined) this.noteCurrency({ line: row.line, text: meanings.currency });
    const value = this.choose(meanings, { line: row.line, text: cell }, list);
    if (Math.abs(value) > MAX_COST && /\d/.test(cell))
      throw this.unexpected(row, column, `a number within ±${MAX_COST}`);
    return value;
  }

  private choose(meanings: Meanings, sighting: Sighting, list: NumberList): number {
    const { point, comma } = meanings;
    if (Object.is(point, comma)) return point as number;
    if (this.mark === undefined && (point === undefined || comma === undefined)) {
      this.mark = point === undefined ? "comma" : "point";
      this.proof = sighting;
    }
    if (this.mark !== undefined) return meanings[this.mark] ?? this.refuseMixture(sighting);

    if (!this.impliesPoint || sighting.text.includes(",")) this.doubt ??= sighting;
    else this.guess ??= sighting;
    const pairs = this.alternatives.get(list) ?? new NumberList();
    this.alternatives.set(list, pairs);
    pairs.push(list.length);
    pairs.push(comma as number);
    return point as number;
  }

  private refuseMixture({ line, text }: Sighting): never {
    const { proof, reading } = this;
    const witness = proof ? `${quote(proof.text)} in ${reading.unit} ${proof.line}` : `${flag("decimal")}`;
    throw reading.fault(
      line,
      `${quote(text)} is no number with the decimal ${this.mark} that ${witness} sets; use one style`,
    );
  }

  private noteCurrency(sighting: Sighting): void {
    this.currency ??= sighting;
    if (this.currency.text === sighting.text) return;
    const first = `${this.currency.text} in ${this.reading.unit} ${this.currency.line}`;
    throw this.reading.fault(sighting.line, `found the currency ${sighting.text} after ${first}; convert all to one`);
  }
}
