import { CsvError, parse } from "csv-parse/browser/esm";
import type { ByteStream } from "../bytes/byte-stream.js";
import { bytesOf, latin1, utf8 } from "../bytes/bytes.js";
import { decodeText } from "../bytes/decode.js";
import { splitLines } from "../bytes/lines.js";
import { MAX_LINE, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";
import type { Row, RowBatches } from "./cells.js";

const CARRIAGE_RETURN = 13;
const SAMPLE_BYTES = 2 ** 16;
/** Small enough that parsing one piece never holds up an interrupt. */
const PIECE = 2 ** 16;
/** Commas come last, since they also turn up inside numbers. */
const SEPARATORS = ["\t", ";", "|", ","];

/** The separator that most lines have, or undefined if the cells are set apart by blanks or there is one column. */
function findSeparator(sample: string, isLabel?: (cell: string) => boolean): string | undefined {
  const labelsBy = (separator: string): number =>
    Math.max(
      ...sample
        .split(/[\r\n]+/, 50)
        .map((line) => line.split(separator, 200).filter((cell) => isLabel?.(cell.replaceAll('"', ""))).length),
    );
  const labelled =
    isLabel && SEPARATORS.find((one) => SEPARATORS.every((other) => other === one || labelsBy(other) < labelsBy(one)));
  if (labelled) return labelled;
  const lines = sample
    .replace(/(^|[\t;|,]) *"[^"]*(""[^"]*)*"/gm, "$1q")
    .split(/[\r\n]+/, 200)
    .filter((line) => line.trim() !== "");
  const shareWith = (separator: string): number => {
    // A tab beside another separator, or at the end of a line, is only padding.
    const pattern = separator === "\t" ? /[^\s;|,] *\t+ *[^\s;|,]|^\t[^;|,]*$/ : separator;
    return (
      lines.filter((line) => (typeof pattern === "string" ? line.includes(pattern) : pattern.test(line))).length /
      lines.length
    );
  };
  const found =
    SEPARATORS.find((separator) => shareWith(separator) > 0.5) ??
    SEPARATORS.find((separator) => shareWith(separator) >= 0.2);
  if (found !== ";" && found !== "|") return found;
  // These also join lists within a cell. The header then lacks them, and has as many commas as every row.
  const first = lines.findIndex((line) => line.includes(found));
  const widths = new Set(
    lines.slice(first - 1, lines.length > 20 ? 20 : undefined).map((line) => line.split(",").length),
  );
  return first > 0 && widths.size === 1 && !widths.has(1) && /\p{L},|,\p{L}/u.test(lines[first]) ? "," : found;
}

function describe(error: CsvError, line: number, reading: Reading): Error {
  if (error.code === "CSV_QUOTE_NOT_CLOSED") return reading.fault(line, "a quote opens here and never closes");
  return reading.fault(line, "a quoted cell has text outside its quotes; quote all of it, and double any quote inside");
}

function clean(cell: string): string {
  return (cell.includes("\u200b") ? cell.replaceAll("\u200b", "") : cell).trim();
}

/** Not a literal: the first rows are kept as a sample, after which V8 would put all literals into its old generation. */
class PlainRow implements Row {
  declare line: number;
  declare cells: string[];

  constructor(line: number, cells: string[]) {
    this.line = line;
    this.cells = cells;
  }
}

/**
 * Lines whose quotes, if any, simply enclose whole cells. Splitting those here is several times quicker than the
 * parser, which takes over from the first line that is not so plain.
 */
class PlainLines {
  /** Text that has not been split. */
  rest = "";
  line = 0;
  isPlain = true;
  private readonly cell: RegExp;
  /** What may make a cell differ from the text between its separators: a quote, or a blank or the like at its edge. */
  private readonly dressing: RegExp;
  /** The cells of the line in hand. */
  private readonly found: string[] = [];

  constructor(private readonly delimiter: string) {
    const escaped = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
    this.cell = new RegExp(`(?:"([^"]*)"|([^"${escaped}]*))(${escaped}|$)`, "y");
    const [blank, edge] = [`[^\\S\\r\\n${escaped}]`, `[\\r\\n${escaped}]`];
    this.dressing = new RegExp(`["\\u200b]|\\r[^\\n]|${blank}(?:${edge}|(?<=(?:^|${edge}).))`, "s");
  }

  /** The rows that `piece` completes. */
  split(piece: string): Row[] {
    // Joining gives one flat text, which is quicker to read than a sum of two.
    const text = [this.rest, piece].join("");
    const rows: Row[] = [];
    const isBare = !this.dressing.test(text);
    let from = 0;
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", from)) {
      const to = end > from && text.charCodeAt(end - 1) === CARRIAGE_RETURN ? end - 1 : end;
      const cells = isBare ? this.bareCells(text, from, to) : this.cellsOf(text.slice(from, to));
      if (cells === undefined) break;
      rows.push(new PlainRow(++this.line, cells));
      from = end + 1;
    }
    this.rest = text.slice(from);
    this.isPlain = this.rest.length < PIECE && !this.rest.includes("\n");
    return rows;
  }

  private bareCells(text: string, from: number, to: number): string[] {
    const { found } = this;
    const separator = this.delimiter.charCodeAt(0);
    let [count, start] = [0, from];
    for (let at = from; at < to; at++) {
      if (text.charCodeAt(at) !== separator) continue;
      found[count++] = text.slice(start, at);
      start = at + 1;
    }
    found[count++] = text.slice(start, to);
    return found.slice(0, count);
  }

  private cellsOf(line: string): string[] | undefined {
    if (line.includes("\r")) return undefined;
    if (!line.includes('"')) return line.split(this.delimiter).map(clean);
    const cells: string[] = [];
    this.cell.lastIndex = 0;
    for (let found = this.cell.exec(line); found !== null; found = this.cell.exec(line)) {
      cells.push(clean(found[1] ?? found[2]));
      if (found[3] === "") return cells;
    }
    return undefined;
  }
}

async function* separatedRows(
  stream: ByteStream,
  delimiter: string,
  skipped: number,
  reading: Reading,
): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  const plain = new PlainLines(delimiter);
  let lastLine = 0;
  let rowSize = 0;
  const parser = parse({
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    on_record: (cells: string[], { lines }: { lines: number }): null => {
      rows.push({ line: lastLine + 1, cells: cells.map(clean) });
      lastLine = plain.line + lines;
      rowSize = 0;
      return null;
    },
  });
  let onError = (_: Error): void => {};
  parser.on("error", (error) => onError(error)).resume();
  /** By events, since the library's build for browsers tells the callbacks of no failure at the end. */
  const feed = (text?: string): Promise<void> =>
    new Promise((resolve, reject) => {
      onError = (error): void => reject(error instanceof CsvError ? describe(error, lastLine + 1, reading) : error);
      if (text === undefined) parser.on("end", resolve).end();
      else parser.write(text, (error) => (error ? onError(error) : resolve(reading.platform.pause())));
    });

  const take = async (piece: string): Promise<Row[]> => {
    if (!plain.isPlain) return feed(piece).then(() => rows.splice(0));
    const split = plain.split(piece);
    lastLine = plain.line;
    rowSize = plain.rest.length;
    await (plain.isPlain ? reading.platform.pause() : feed(plain.rest));
    return split.concat(rows.splice(0));
  };
  const unskipped = (some: Row[]): Row[] => (skipped > 0 ? some.filter(({ line }) => line > skipped) : some);

  for await (const text of decodeText(stream, reading)) {
    if (text.includes("\0")) throw reading.fileFault("expected text, found zero bytes");
    for (let at = 0; at < text.length; ) {
      // Never between the halves of a surrogate pair.
      const end = at + PIECE + +((text.codePointAt(at + PIECE - 1) ?? 0) > 0xffff);
      // Counted here, because the parser's own limit overlooks separators.
      rowSize += Math.min(end, text.length) - at;
      if (rowSize > MAX_LINE)
        throw reading.overLimit(lastLine + 1, `the row is longer than the limit of ${megabytes(MAX_LINE)}`);
      reading.checkInterrupt();
      yield unskipped(await take(text.slice(at, end)));
      at = end;
    }
  }
  if (plain.isPlain) await feed(plain.rest);
  await feed();
  yield unskipped(rows);
}

async function* asUtf8(stream: ByteStream, reading: Reading): AsyncGenerator<Uint8Array> {
  for await (const text of decodeText(stream, reading)) yield bytesOf(text);
}

async function* blankSeparatedRows(stream: ByteStream, reading: Reading): AsyncGenerator<Row[]> {
  for await (const { number, bytes } of splitLines(asUtf8(stream, reading), MAX_LINE, reading)) {
    const cells = utf8(bytes).match(/"[^"]*"|\S*POINT[ ZM]*\([^)]*\)|[^ \t]+/g) ?? [];
    yield [{ line: number, cells: cells.map((cell) => clean(cell.replace(/^"(.*)"$/, "$1"))) }];
  }
}

/** The rows of a text table, whatever separates its cells. */
export async function csvRows(stream: ByteStream, reading: Reading): Promise<RowBatches> {
  const sample = latin1(await stream.peek(SAMPLE_BYTES), SAMPLE_BYTES);
  const declared = /^"?sep=([^\r\n])"?[\t;|,]*[\r\n]/i.exec(sample)?.[1];
  const separator = declared ?? (reading.options.inputFormat === "tsv" ? "\t" : findSeparator(sample, reading.isLabel));
  return {
    batches: separator
      ? separatedRows(stream, separator, declared ? 1 : 0, reading)
      : blankSeparatedRows(stream, reading),
    impliesDecimalPoint: separator === undefined || separator === ",",
  };
}
