// Which format a file has, told from its content.

import { countOf } from "../model/count.js";
import { ByteStream, openBytes, STANDARD_INPUT } from "./bytes/byte-stream.js";
import { decodeDeclared, startsWith } from "./bytes/decode.js";
import { foreignBinary, foreignText, MAGIC_BYTES } from "./foreign.js";
import { MAX_JSON } from "./limits.js";
import { orlibLength } from "./read/orlib.js";
import type { Reading } from "./reading.js";

export type Format =
  "orlib" | "holmberg" | "simple" | "tsplib" | "pmedian" | "json" | "jsonl" | "npy" | "xlsx" | "table";

export interface Opened {
  format: Format;
  /** Unpacked, and as far as it is text, without a byte-order mark and not UTF-16. */
  stream: ByteStream;
}

const SAMPLE_BYTES = 2 ** 16;
const GZIP = [0x1f, 0x8b];
const ZIP = [0x50, 0x4b, 3, 4];
const NPY = [0x93, 0x4e, 0x55, 0x4d];
const OWN_FORMATS = ["orlib", "holmberg", "simple", "tsplib", "pmedian", "json", "jsonl"] as const;

const JSON_LIST = /^\[\s*[[{\d-]/;
/** `FILE: name`, unless that is the title of a table with separators. */
const SIMPLE_HEADER = /^FILE\s*:[^\r\n]*([\r\n]\s*[^\s,;][^\r\n,;]*([\r\n]|$)|\s*$)/i;
const TSPLIB_HEADER = /^(NAME|TYPE|COMMENT|DIMENSION)\s*:[\s\S]*\b(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b/;
/** On a line that has no table's separator. */
const TWO_WHOLE_NUMBERS = /^[+-]?\d+\.?0*\s+[+-]?\d+\.?0*(?=\s|$)[^,;|\r\n]*([\r\n]|$)/;
const FAULTY_ORLIB_HEADER = /^[+-]?\d[^\s,;|]* +[^\s,;|]+ *[\r\n]\s*(capacity|\d)/i;

function hasOpeningCosts({ options }: Reading): boolean {
  return (options.openingCosts ?? options.facilities ?? countOf(options)) !== undefined;
}

/** With opening costs given, a graph of fewer edges is too like a small matrix. */
const LEAST_TELLING_EDGES = 4;

/** Whether the lines are `vertices edges p`, and then an edge each. */
function isGraph(sample: string, isWhole: boolean, reading: Reading): boolean {
  if (!/^\d+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]/.test(sample)) return false;
  const lines = sample.split(/[\r\n]+/).filter((line) => /[!-~]/.test(line));
  const [[vertices, edges, p], ...rest] = lines
    .slice(0, isWhole ? undefined : -1)
    .map((line) => line.trim().split(/\s+/).map(Number));
  const isVertex = (value: number): boolean => Number.isInteger(value) && value >= 1 && value <= vertices;
  const areEdges = rest.filter((row) => row.length === 3 && isVertex(row[0]) && isVertex(row[1])).length;
  if (!isVertex(p) || (isWhole && sample.trim().split(/\s+/).length === orlibLength(vertices, edges))) return false;
  const fits = areEdges === rest.length && (isWhole ? rest.length === edges : rest.length < edges);
  if (fits) return edges >= LEAST_TELLING_EDGES || reading.options.openingCosts === undefined;
  // A graph that is cut short or has a faulty line must get that reader's error, and not pass for a matrix.
  return (
    edges >= vertices - 1 &&
    rest.length >= 2 * LEAST_TELLING_EDGES &&
    areEdges >= rest.length - 1 &&
    vertices >= 2 * LEAST_TELLING_EDGES &&
    rest.length <= edges + 1
  );
}

/** Whether a text that begins with two whole numbers is a bare matrix rather than an OR-Library file. */
function isBareMatrix(sample: string, isWhole: boolean, reading: Reading): boolean {
  const isTabular = /\.[ct]sv(\.gz)?$/i.test(reading.name) || sample.includes("\t");
  if (!(isTabular || hasOpeningCosts(reading)) || /capacity/i.test(sample)) return false;
  const lines = sample.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  if (!isWhole && lines.length > 1) lines.pop();
  const tokens = sample.trim().split(/\s+/);
  // The sample of a large OR-Library file may hold nothing but its facilities, at two numbers a line.
  if (!isWhole && !isTabular && tokens.length <= 2 + 2 * Number(tokens[0]) && tokens.length <= 2 * lines.length + 2)
    return false;
  const isComplete = isWhole && tokens.length === orlibLength(Number(tokens[0]), Number(tokens[1]));
  const isRectangular = (separator: RegExp): boolean =>
    new Set(lines.map((line) => line.split(separator).length)).size === 1;
  const hasEqualRows = isRectangular(/(?<=\S)\s+(?=\S)/) || (lines[0].includes("\t") && isRectangular(/\t/));
  return hasEqualRows && !isComplete && (lines.length > 1 || isWhole || hasOpeningCosts(reading));
}

/** Whether each line is a JSON document of its own. On a pipe this waits for no more than the first line. */
async function isJsonLines(stream: ByteStream, reading: Reading): Promise<boolean> {
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(reading.name)) return true;
  const isPipe = reading.name === STANDARD_INPUT;
  for (let wanted = 1; wanted <= MAX_JSON; ) {
    const bytes = await stream.peek(wanted);
    const text = bytes.toString("latin1").trimStart();
    const end = text.search(/[\r\n]/);
    const [first, rest] = [text.slice(0, end).trimEnd(), text.slice(end).trimStart()];
    if (end >= 0 && isPipe && first.endsWith("}")) return true;
    if (end >= 0 && rest !== "")
      return rest.startsWith("{") && (first.endsWith("}") || /^[^\r\n]*}\s*([\r\n]\s*{|$)/.test(rest));
    if (stream.ended) return false;
    wanted = bytes.length < 2 ** 20 ? bytes.length + 1 : 2 * bytes.length;
  }
  return false;
}

async function detectText(stream: ByteStream, reading: Reading): Promise<Format> {
  // JSON shows by its first sign, and a pipe of JSON Lines must not wait for a whole sample.
  const isObject = /^\s*{/.test((await stream.peek(1)).toString("latin1", 0, 256));
  const head = await stream.peek(isObject ? 1 : SAMPLE_BYTES);
  const start = head.toString("latin1", 0, SAMPLE_BYTES).trimStart();
  if (start.startsWith("{")) return (await isJsonLines(stream, reading)) ? "jsonl" : "json";
  if (start === "" && stream.ended) throw reading.fault(undefined, "the file is empty");
  if (start === "") return "orlib";
  if (JSON_LIST.test(start)) return "json";
  if (SIMPLE_HEADER.test(start)) return "simple";
  if (TSPLIB_HEADER.test(start)) return "tsplib";
  const foreign = foreignText(start);
  if (foreign !== undefined) throw reading.fault(undefined, foreign);
  if (TWO_WHOLE_NUMBERS.test(start)) {
    if ((reading.options.rows ?? reading.options.columns) !== undefined) return "table";
    const isWhole = stream.ended && head.length <= SAMPLE_BYTES;
    if (isGraph(start, isWhole, reading)) return "pmedian";
    return isBareMatrix(start, isWhole, reading) ? "table" : "orlib";
  }
  if (start.includes("\0")) {
    throw reading.fault(undefined, "expected an instance, found binary data of no format that dualoc reads");
  }
  // A faulty start is best explained by the reader of the format that it resembles.
  if (/\.json(\.gz)?$/i.test(reading.name) && start.includes("{")) return "json";
  return FAULTY_ORLIB_HEADER.test(start) && !hasOpeningCosts(reading) ? "orlib" : "table";
}

/** Opens a file, unpacks and decodes it, and tells its format. The caller closes the stream. */
export async function openInput(reading: Reading): Promise<Opened> {
  let stream = openBytes(reading.name, reading.hooks, reading.options.piped);
  try {
    if (startsWith(await stream.peek(4), GZIP))
      stream = new ByteStream((await import("./bytes/gzip.js")).gunzip(stream, reading));
    const head = await stream.peek(4);
    const stated = reading.options.inputFormat;
    if (stated === "npy" || startsWith(head, NPY)) return { format: "npy", stream };
    if (stated === "xlsx" || startsWith(head, ZIP)) return { format: "xlsx", stream };
    const foreign = foreignBinary(head.subarray(0, MAGIC_BYTES), reading.name);
    if (foreign !== undefined) throw reading.fault(undefined, foreign);
    stream = await decodeDeclared(stream, reading);
    if (stated === undefined) return { format: await detectText(stream, reading), stream };
    return { format: OWN_FORMATS.find((format) => format === stated) ?? "table", stream };
  } catch (error) {
    await stream.close();
    throw error;
  }
}
