// What shows, at the start of a text, which format it has.

import { ruleIn } from "../model/count.js";
import { latin1 } from "./bytes/bytes.js";
import { orlibLength } from "./read/orlib.js";
import { needsNoOpeningCosts, type Reading, type Sample } from "./reading.js";

const JSON_LIST = /^\[\s*[[{\d-]/;
/** `FILE: name`, unless that is the title of a table with separators. */
export const SIMPLE_HEADER = /^FILE\s*:[^\r\n]*([\r\n]\s*[^\s,;][^\r\n,;]*([\r\n]|$)|\s*$)/i;
export const TSPLIB_HEADER = /^(NAME|TYPE|COMMENT|DIMENSION)\s*:[\s\S]*\b(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b/;
/** On a line that has no table's separator. */
const TWO_WHOLE_NUMBERS = /^[+-]?\d+\.?0*\s+[+-]?\d+\.?0*(?=\s|$)[^,;|\r\n]*([\r\n]|$)/;
const FAULTY_ORLIB_HEADER = /^[+-]?\d[^\s,;|]* +[^\s,;|]+ *[\r\n]\s*(capacity|\d)/i;

function isToldTable({ options }: Reading): boolean {
  return (options.rows ?? options.columns) !== undefined;
}

function hasOpeningCosts({ options }: Reading): boolean {
  return (options.openingCosts ?? options.facilities ?? ruleIn(options)) !== undefined || needsNoOpeningCosts(options);
}

/** With opening costs given, a graph of fewer edges is too like a small matrix. */
const LEAST_TELLING_EDGES = 4;

/** Whether the lines are `vertices edges p`, and then an edge each. */
export function isGraph({ text: sample, isWhole }: Sample, reading: Reading): boolean {
  if (isToldTable(reading)) return false;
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

/** Lines of perhaps one number, then two, then three, and then of four that are numbered from 1. */
export const PMEDCAP = new RegExp(
  String.raw`^\s*(\d+\n)?\d+ [\d.]+\n\d+ \d+ [\d.]+\n1( -?[\d.]+){3}\n2( -?[\d.]+){3}\n3( -?[\d.]+){3}(\s|$)`
    .replaceAll(" ", "[ \\t]+")
    .replaceAll("\\n", "[ \\t]*[\\r\\n]\\s*"),
);

export function isPmedcap({ text }: Sample, reading: Reading): boolean {
  return !isToldTable(reading) && PMEDCAP.test(text);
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

/** A faulty start is best explained by the reader of the format that it resembles. */
export function isJson({ text }: Sample, { name }: Reading): boolean {
  const isNamedSo = /\.json(\.gz)?$/i.test(name) && text.includes("{") && !text.includes("\0");
  return text.startsWith("{") || JSON_LIST.test(text) || (isNamedSo && !TWO_WHOLE_NUMBERS.test(text));
}

export function isOrlib({ text, isWhole }: Sample, reading: Reading): boolean {
  if (TWO_WHOLE_NUMBERS.test(text)) return !isToldTable(reading) && !isBareMatrix(text, isWhole, reading);
  return text === "" || (FAULTY_ORLIB_HEADER.test(text) && !text.includes("\0") && !hasOpeningCosts(reading));
}

/** How many numbers the second line has; or undefined if the file begins with OR-Library's two for each site. */
export function unusualWidth(head: Uint8Array): number | undefined {
  const [first, ...lines] = latin1(head, 1024)
    .trim()
    .split(/\s*[\r\n]\s*/, 8);
  const [sites, clients] = first.split(/\s+/).map(Number);
  const widths = lines.slice(0, sites).map((line) => line.split(/\s+/).length);
  // With two sites, a row of costs looks the same.
  if (clients > 2 && widths.length > 0 && widths.every((width) => width === 2)) return undefined;
  const second =
    latin1(head, 2 ** 16)
      .trim()
      .split(/\s*[\r\n]\s*/, 2)[1] ?? "";
  return clients === 2 && widths[0] === 2 && sites === 2 ? undefined : (second.match(/\S+/g)?.length ?? 0);
}
