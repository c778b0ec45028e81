import readWorkbook from "read-excel-file/node";
import yauzl from "yauzl";
import { DualocError, messageOf, quote } from "../../model/errors.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { MAX_SHEET_CELLS, MAX_WORKBOOK, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";
import type { Cell, Row, RowSource } from "./rows.js";

const MAX_PARTS = 10_000;
const SHEET_ROWS = 2 ** 20;

/** By `row,column` from 1, what to show for cells that the workbook library would pass off as empty. */
type Unreadable = Map<string, string>;

function columnNumber(letters: string): number {
  return [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);
}

/** Refuses a sheet whose cells span too much, since the library fills the whole span, and notes unreadable cells. */
function inspectSheet(xml: string, unreadable: Unreadable, reading: Reading): void {
  let rows = 0;
  let columns = 0;
  for (const [, number] of xml.matchAll(/<(?:\w+:)?row\s[^<>]*?\br=["']([^"'<>]*)/g)) {
    if (!(Number(number) <= SHEET_ROWS))
      throw reading.overLimit(undefined, `a row lies beyond the limit of ${SHEET_ROWS}`);
  }
  const cell = /<(?:\w+:)?c\s([^<>]*?)\br=["']([A-Z]+)(\d+)["']([^<>]*)>/g;
  for (let found = cell.exec(xml); found !== null; found = cell.exec(xml)) {
    const [, before, letters, row, after] = found;
    if (after.endsWith("/")) continue;
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnNumber(letters));
    const isError = /\bt=["']e["']/.test(before + after);
    if (!isError && !/^\s*<(\w+:)?f\b/.test(xml.slice(cell.lastIndex, cell.lastIndex + 24))) continue;
    const content = xml.slice(cell.lastIndex, cell.lastIndex + 20_000).split(/<\/(?:\w+:)?c>/, 1)[0];
    const value = /<(?:\w+:)?v>([^<]+)</.exec(content)?.[1];
    const isText = /\bt=["']str["']/.test(before + after);
    const shown = isError ? value : value === undefined && !isText ? "a formula that was never calculated" : undefined;
    if (shown !== undefined) unreadable.set(`${row},${columnNumber(letters)}`, shown);
  }
  if (rows > SHEET_ROWS || rows * columns > MAX_SHEET_CELLS) {
    throw reading.overLimit(
      undefined,
      `a sheet spans ${rows} × ${columns} cells, over the limit of ${MAX_SHEET_CELLS}; use CSV`,
    );
  }
}

/** Unpacks every part under the size limit. yauzl refuses a part that is larger than it declares. */
async function inspectWorkbook(bytes: Buffer, reading: Reading): Promise<Unreadable> {
  const zip = await new Promise<yauzl.ZipFile>((resolve, reject) =>
    yauzl.fromBuffer(bytes, (error, opened) => (error ? reject(error) : resolve(opened))),
  );
  if (zip.entryCount > MAX_PARTS)
    throw reading.overLimit(undefined, `it has more parts than the limit of ${MAX_PARTS}`);
  const entries: yauzl.Entry[] = [];
  await new Promise((resolve, reject) =>
    zip
      .on("entry", (entry) => entries.push(entry))
      .on("end", resolve)
      .on("error", reject),
  );
  const size = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  if (size > MAX_WORKBOOK) {
    throw reading.overLimit(
      undefined,
      `it unpacks to over the limit of ${megabytes(MAX_WORKBOOK)} for a workbook; use CSV`,
    );
  }
  if (!entries.some(({ fileName }) => fileName === "xl/workbook.xml")) {
    throw reading.fault(undefined, "it is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV");
  }
  // Parsing takes about a cell's memory for every few bytes of XML.
  reading.hooks.admit?.(size / 4);
  const unreadable: Unreadable = new Map();
  for (const entry of entries) {
    const part = await new Promise<NodeJS.ReadableStream>((resolve, reject) =>
      zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
    );
    const chunks: Buffer[] = [];
    await new Promise((resolve, reject) =>
      part
        .on("data", (chunk) => chunks.push(chunk))
        .on("end", resolve)
        .on("error", reject),
    );
    if (entry.fileName.endsWith(".xml")) inspectSheet(Buffer.concat(chunks).toString("latin1"), unreadable, reading);
  }
  return unreadable;
}

function chooseSheet(sheets: { sheet: string; data: unknown[][] }[], reading: Reading): unknown[][] {
  const wanted = reading.options.sheet;
  const list = (some: typeof sheets): string => some.map(({ sheet }) => quote(sheet)).join(", ");
  if (wanted !== undefined) {
    const found = sheets.find(({ sheet }) => sheet === wanted) ?? sheets[Number(wanted) - 1];
    if (found !== undefined) return found.data;
    throw reading.fault(undefined, `there is no sheet ${quote(wanted)}; the sheets are ${list(sheets)}`);
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  const numeric = filled.filter(({ data }) =>
    data.some((row) => row.filter((cell) => typeof cell === "number").length > 1),
  );
  const [first, ...others] = numeric.length > 0 ? numeric : filled;
  if (others.length > 0)
    reading.warn(undefined, `read the sheet ${list([first])}, not ${list(others)}; choose with --sheet`);
  return first?.data ?? [];
}

function* toRows(data: unknown[][], unreadable: Unreadable): Generator<Row[]> {
  for (let at = 0; at < data.length; at++) {
    const line = at + 1;
    const cells = data[at].map((value, column): Cell => {
      if (typeof value === "number") return value;
      if (value === null) return unreadable.get(`${line},${column + 1}`) ?? "";
      return value instanceof Date ? (value.toJSON() ?? "a date").replace("T00:00:00.000Z", "") : String(value).trim();
    });
    yield [{ line, cells }];
  }
}

/** The rows of a workbook's sheet. */
export async function xlsxRows(stream: ByteStream, reading: Reading): Promise<RowSource> {
  reading.unit = "row";
  const bytes = await stream.readAll(MAX_WORKBOOK);
  if (bytes === undefined)
    throw reading.overLimit(undefined, `it is larger than the limit of ${megabytes(MAX_WORKBOOK)} for a workbook`);
  try {
    const unreadable = await inspectWorkbook(bytes, reading);
    return { batches: toRows(chooseSheet(await readWorkbook(bytes), reading), unreadable), impliesDecimalPoint: false };
  } catch (error) {
    throw error instanceof DualocError
      ? error
      : reading.fault(undefined, `the workbook is damaged: ${messageOf(error)}`);
  }
}
