import { greatestCost } from "../costs/lookup.js";
import { withScenario } from "../costs/scenario.js";
import { storeOf } from "../costs/store.js";
import { invalidOption } from "../model/check-options.js";
import { checkCount } from "../model/count.js";
import { DualocError, quote } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { checkIsInstance, type Instance } from "../model/instance.js";
import type { Scenario } from "../model/options.js";
import { DEFAULT_MAX_CELLS, SCENARIO_OPTIONS } from "../model/options.js";
import { checkedScenario } from "../model/settings.js";
import { writeOrlib, writeSimple } from "./write/benchmark.js";
import { checkExtension, inPieces, replaceFile } from "./write/files.js";
import type { Formulation } from "./write/formulation.js";

export const OUTPUT_FORMATS = ["orlib", "simple", "json", "csv", "lp", "mps", "points", "pairs"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface WriteOptions extends Formulation {
  /** Default: by the extension, else `orlib`. */
  format?: OutputFormat;
  /** Refuse to spell out more costs than this from places or pairs. Default 250 million. */
  maxCells?: number;
}

/** Up to this many cells, CSV and JSON hold the matrix, which any program can read. */
const MOST_TABULATED = 2 ** 24;
const SOLVERS_INFINITY = 1e20;

function checkLength(
  { facilities, clients, store }: Instance,
  format: OutputFormat,
  maxCells = DEFAULT_MAX_CELLS,
): void {
  const listsPairs = store.kind === "pairs" && ["lp", "mps", "pairs"].includes(format);
  if (store.kind === "matrix" || listsPairs || format === "points" || facilities * clients <= maxCells) return;
  const cause = `as ${format} it would have ${facilities} × ${clients} costs, over the limit of ${maxCells}`;
  throw new DualocError(
    "LIMIT_EXCEEDED",
    `${cause}; write CSV or JSON, which keep ${store.kind} as they are, or raise --max-cells`,
  );
}

async function pointsText(instance: Instance): Promise<Iterable<string>> {
  const { distances, weights } = storeOf(instance);
  if (distances.kind !== "places") throw invalidOption("format: only an instance of places can be written as points");
  if (weights.round !== "none")
    throw invalidOption("a table of points cannot say that distances are rounded; write JSON");
  return (await import("./write/csv.js")).writePoints(instance, distances, weights);
}

export function checkInstanceName(path: string): void {
  checkExtension(
    path.replace(/\.gz$/i, ""),
    ["txt", "simple", "json", "jsonl", "ndjson", "csv", "lp", "mps"],
    "an instance",
  );
}

/** What a solver may make of a model, if that is not what it says. */
export function modelWarning(instance: Instance): string | undefined {
  const greatest = Math.max(
    greatestCost(instance),
    instance.openingCosts.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0),
  );
  if (greatest < SOLVERS_INFINITY) return undefined;
  return `a cost of ${greatest} is too large for most solvers: from 1e20 on some take it for infinite, and from 1e25 on CLP and CBC abort; forbid such pairs with inf, or use larger units`;
}

export function formatForPath(path: string): OutputFormat {
  const extension = /\.(\w+)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
  return ["jsonl", "ndjson"].includes(extension)
    ? "json"
    : (OUTPUT_FORMATS.find((format) => format === extension) ?? "orlib");
}

function posed(instance: Instance, options: Scenario): InstanceData {
  const model = withScenario(instance, checkedScenario(options));
  if (model.count) checkCount(model.count, model.facilities, { open: [], closed: [] });
  return model;
}

/** An instance as text, in pieces. */
export async function instanceText(
  instance: Instance,
  format: OutputFormat,
  options: WriteOptions = {},
): Promise<Iterable<string>> {
  if (!["strong", "weak"].includes(options.formulation ?? "strong")) {
    throw invalidOption(`formulation: expected strong or weak, found ${quote(options.formulation)}`);
  }
  const given = SCENARIO_OPTIONS.find((name) => options[name] !== undefined);
  if (given !== undefined && format !== "lp" && format !== "mps")
    throw invalidOption(`${given} does not apply to ${format}; only an lp or mps model holds a scenario`);
  const { kind } = instance.store;
  const staysSparse = kind !== "matrix" && instance.facilities * instance.clients > MOST_TABULATED;
  if (staysSparse && format === "json") return inPieces((await import("./write/json.js")).writeSparseJson(instance));
  if (staysSparse && format === "csv") return instanceText(instance, kind === "pairs" ? "pairs" : "points", options);
  checkLength(instance, format, options.maxCells);
  switch (format) {
    case "points":
      return inPieces(await pointsText(instance));
    case "pairs":
      return inPieces((await import("./write/csv.js")).writePairs(instance));
    case "orlib":
      return inPieces(writeOrlib(instance));
    case "simple":
      return inPieces(writeSimple(instance));
    case "json":
      return inPieces((await import("./write/json.js")).writeJson(instance));
    case "csv":
      return inPieces((await import("./write/csv.js")).writeCsv(instance));
    case "lp":
      return inPieces((await import("./write/lp.js")).writeLp(posed(instance, options), options));
    case "mps":
      return inPieces((await import("./write/mps.js")).writeMps(posed(instance, options), options));
    default:
      throw invalidOption(`format: expected one of ${OUTPUT_FORMATS.join(", ")}, found ${quote(format)}`);
  }
}

/** Gzip members may follow one another, so each piece is packed by itself. */
function* packed(pieces: Iterable<string>, gzip: (text: string) => Uint8Array): Generator<Uint8Array> {
  for (const piece of pieces) yield gzip(piece);
}

/** Writes an instance to a file, gzipped if the path ends in `.gz`. The file is replaced whole or not at all. */
export async function writeInstance(path: string, instance: Instance, options: WriteOptions = {}): Promise<void> {
  checkIsInstance(instance);
  checkInstanceName(path);
  const pieces = await instanceText(instance, options.format ?? formatForPath(path), options);
  replaceFile(path, /\.gz$/i.test(path) ? packed(pieces, (await import("node:zlib")).gzipSync) : pieces);
}
