import { quote } from "../../model/errors.js";
import { MAX_COST } from "../../model/option-types.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf, concatenated, SHORT_TEXT, shortText, utf8 } from "../bytes/bytes.js";
import { EXACT_WHOLE, POWERS_OF_TEN } from "../decimals.js";
import { MAX_LINE, MAX_TOKEN, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const POINT = 46;
const ZERO = 48;
/** What DOS left at the end of a text file. */
const END_OF_FILE = 26;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** Limits are checked between chunks, so a file that is held whole is cut up. */
const MOST_CHUNK_BYTES = 2 ** 22;
const LAST_BLANK = bytesOf(" ");

/** What may stand in for a number: `inf` for a cost, and the word `capacity` for a capacity. */
export type Field = "number" | "cost" | "capacity";

/** A reader that pauses whenever it needs more bytes. */
export type Scan<Value> = Generator<void, Value, void>;

/** Reads blank-separated numbers straight from bytes into their place, with no string in between. */
export class NumberScanner {
  /** The line of the last number read. */
  line = 1;
  /** How many numbers have been read. */
  count = 0;
  /** Says what is missing, if the bytes end too soon. */
  shortage: () => string = () => "expected the numbers of sites and clients, found the end of the file";
  private bytes: Uint8Array = LAST_BLANK;
  private position = 0;
  /** No token that starts before this goes on into the next chunk. */
  private end = 0;
  private ended = false;
  /** How many numbers an unfinished `read` has stored. */
  private partial = 0;
  private blanks = 0;
  private afterReturn = false;
  private readonly one = new Float64Array(1);

  constructor(private readonly reading: Reading) {}

  /** Feeds `scan` from the stream until it is done. */
  async drive<Value>(scan: Scan<Value>, stream: ByteStream): Promise<Value> {
    for (;;) {
      const step = scan.next();
      if (step.done) return step.value;
      const chunk = (await stream.peek(1)).subarray(0, MOST_CHUNK_BYTES);
      stream.skip(chunk.length);
      this.accept(chunk.length > 0 ? chunk : undefined);
    }
  }

  /**
   * Reads `length` numbers to `target[at]`, `target[at + stride]` and so on, as far as the bytes in hand go.
   * While it returns false, pause and call it again with the same arguments.
   */
  read(field: Field, target: Float64Array, at: number, length: number, stride = 1): boolean {
    this.partial += this.scan(field, target, at + this.partial * stride, length - this.partial, stride);
    if (this.partial < length && this.ended) throw this.reading.fault(this.line, this.shortage());
    if (this.partial < length) return false;
    this.partial = 0;
    return true;
  }

  /** Like `read`, for one number, which is then in `value`. */
  readOne(field: Field = "number"): boolean {
    return this.read(field, this.one, 0, 1);
  }

  get value(): number {
    return this.one[0];
  }

  /** Whether anything but blanks follows. */
  *hasMore(): Scan<boolean> {
    for (; ; yield) {
      this.skipBlanks(true);
      if (this.position < this.end || this.ended) return this.position < this.end;
    }
  }

  *expectEnd(announced: string): Scan<void> {
    if (!(yield* this.hasMore())) return;
    const found = quote(utf8(this.bytes.subarray(this.position, this.tokenEnd(this.position))));
    throw this.reading.fault(this.line, `found more data, ${found}, after the ${announced} that the header announces`);
  }

  private accept(chunk: Uint8Array | undefined): void {
    const rest = this.bytes.subarray(this.end);
    this.afterReturn = this.bytes[this.end - 1] === CARRIAGE_RETURN;
    this.ended = chunk === undefined;
    const isFirst = this.bytes === LAST_BLANK;
    const isWhole = chunk !== undefined && (isFirst || rest.length === 0);
    const bytes = isWhole ? chunk : concatenated([rest, chunk ?? LAST_BLANK]);
    // Always a plain view, so that the hot loop meets one kind of array.
    this.bytes = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.position = 0;
    let end = this.bytes.length;
    while (end > 0 && this.bytes[end - 1] > SPACE) end--;
    this.end = end;
    if (end === 0 && this.bytes.length > MAX_TOKEN) throw this.tokenTooLong();
    this.blanks += end;
    if (this.blanks - end > MAX_LINE) {
      throw this.reading.overLimit(this.line, `a run of blanks is longer than the limit of ${megabytes(MAX_LINE)}`);
    }
  }

  /** The hot loop: plain unsigned decimals between single blanks. All else goes to the methods below. */
  private scan(field: Field, target: Float64Array, at: number, length: number, stride: number): number {
    const { bytes, end } = this;
    let position = this.position;
    let done = 0;
    while (done < length && position < end) {
      if (bytes[position] === SPACE && ++position === end) break;
      const start = position;
      let byte = bytes[position];
      let value = 0;
      let decimals = 0;
      for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++position]) value = value * 10 + (byte - ZERO);
      let digits = position - start;
      if (byte === POINT) {
        const point = ++position;
        for (byte = bytes[position]; (byte - ZERO) >>> 0 < 10; byte = bytes[++position])
          value = value * 10 + (byte - ZERO);
        decimals = position - point;
        digits += decimals;
      }
      if (byte <= SPACE && digits > 0 && digits < POWERS_OF_TEN.length && value < EXACT_WHOLE) {
        target[at + stride * done++] = decimals === 0 ? value : value / POWERS_OF_TEN[decimals];
        continue;
      }
      if (byte <= SPACE && digits > 0 && digits < SHORT_TEXT) {
        target[at + stride * done++] = Number(shortText(bytes, start, position));
        continue;
      }
      this.position = start;
      if (bytes[start] <= SPACE) this.skipBlanks();
      else target[at + stride * done++] = this.readUnusual(field);
      position = this.position;
    }
    this.position = position;
    this.count += done;
    if (done > 0) this.blanks = 0;
    return done;
  }

  /** At the end, zero bytes may pad the file, as in Holmberg's. */
  private skipBlanks(isEnd = false): void {
    const { bytes, end } = this;
    let position = this.position;
    for (; position < end && bytes[position] <= SPACE; position++) {
      const byte = bytes[position];
      if (byte === CARRIAGE_RETURN) this.line++;
      else if (byte === LINE_FEED)
        this.line += +!(position > 0 ? bytes[position - 1] === CARRIAGE_RETURN : this.afterReturn);
      else if (
        (byte < 9 && !(isEnd && byte === 0)) ||
        (byte > CARRIAGE_RETURN && byte < SPACE && byte !== END_OF_FILE)
      ) {
        throw this.reading.fault(this.line, `expected text, found the control byte ${byte}`);
      }
    }
    this.position = position;
  }

  private tokenEnd(start: number): number {
    let end = start;
    while (this.bytes[end] > SPACE) end++;
    return end;
  }

  private tokenTooLong(): Error {
    return this.reading.overLimit(this.line, `a token is longer than the limit of ${MAX_TOKEN} characters`);
  }

  private readUnusual(field: Field): number {
    const start = this.position;
    this.position = this.tokenEnd(start);
    if (this.position - start > MAX_TOKEN) throw this.tokenTooLong();
    const text = utf8(this.bytes.subarray(start, this.position));
    if (field === "capacity" && text.toLowerCase() === "capacity") return Infinity;
    if (DECIMAL.test(text)) {
      const value = Number(text);
      if (Math.abs(value) <= MAX_COST) return value;
      throw this.reading.fault(this.line, `${quote(text)} is beyond ±${MAX_COST}; write inf to forbid a pair`);
    }
    if (field !== "number" && /^\+?inf(inity)?$/i.test(text)) return Infinity;
    const hint = /^\d[\d.]*,\d/.test(text) ? "; this format takes a decimal point and no thousands separator" : "";
    throw this.reading.fault(this.line, `expected a number, found ${quote(text)}${hint}`);
  }
}

export interface Shape {
  facilities: number;
  clients: number;
  /** For messages. */
  description: string;
}

/** Reads `facilities clients`, and tells the scanner how many numbers the whole file then has. */
export function* readShape(
  scanner: NumberScanner,
  reading: Reading,
  total: (m: number, n: number) => number,
): Scan<Shape> {
  const sizes: number[] = [];
  for (const what of ["sites", "clients"]) {
    while (!scanner.readOne()) yield;
    const size = scanner.value;
    if (!Number.isInteger(size) || size < 1) {
      throw reading.fault(scanner.line, `expected the number of ${what}, a whole number from 1, found ${size}`);
    }
    sizes.push(size);
  }
  const [facilities, clients] = sizes;
  const description = `${facilities} sites and ${clients} clients`;
  scanner.shortage = (): string =>
    `the file ends too soon: expected ${total(facilities, clients)} numbers for ${description}, found ${scanner.count}`;
  return { facilities, clients, description };
}
