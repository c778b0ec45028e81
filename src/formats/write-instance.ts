import { withViews } from "../costs/assemble.js";
import { withScenario } from "../costs/scenario.js";
import { givenForm, isDense, isSpatial } from "../costs/traits.js";
import { checkRule } from "../model/count.js";
import { invalidOption, limitExceeded, quote } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import { DEFAULT_MAX_CELLS, PASSING_OPTIONS, type Scenario } from "../model/options.js";
import { resolveFixings } from "../model/selection.js";
import { checkedScenario, checkOptions, flag } from "../model/settings.js";
import { writeOrlib, writeSimple } from "./write/benchmark.js";
import { type Formulation, type Model, modelledQuestion } from "./write/formulation.js";

export const OUTPUT_FORMATS = ["orlib", "simple", "json", "csv", "lp", "mps", "points", "pairs"] as const;
/** The formats in which an instance can be written. */
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The options of `writeInstance`. Those of a scenario apply only to the formats `lp` and `mps`. */
export interface WriteOptions extends Formulation {
  /** The format to write. By default the path's extension decides, and else it is `orlib`. */
  format?: OutputFormat;
  /** Refuse to spell out more costs than this from places or pairs. Default 250 million. */
  maxCells?: number;
  /** Told what the format cannot keep, and of options that have no effect. Default: standard error. */
  onNotice?: (message: string) => void;
}

/** Up to this many cells, CSV and JSON hold the matrix, which any program can read. */
const MOST_TABULATED = 2 ** 24;

/** What an instance that is not dense holds in place of a matrix. */
function sparseForm(instance: Instance): "places" | "pairs" | undefined {
  return isDense(instance) ? undefined : isSpatial(instance) ? "places" : "pairs";
}

/** Places and pairs that are too many for a matrix get a table of their own kind. */
export function formatUsed(format: OutputFormat, instance: Instance): OutputFormat {
  const form = sparseForm(instance);
  const staysSparse = form !== undefined && instance.facilities * instance.clients > MOST_TABULATED;
  return staysSparse && format === "csv" ? (form === "pairs" ? "pairs" : "points") : format;
}

function checkLength(instance: Instance, format: OutputFormat, maxCells = DEFAULT_MAX_CELLS): void {
  const { facilities, clients } = instance;
  const kept = sparseForm(instance);
  const listsPairs = kept === "pairs" && ["lp", "mps", "pairs"].includes(format);
  if (kept === undefined || listsPairs || format === "points" || facilities * clients <= maxCells) return;
  const cause = `as ${format} it would have ${facilities} × ${clients} costs, over the limit of ${maxCells}`;
  throw limitExceeded(`${cause}; write CSV or JSON, which keep ${kept} as they are, or raise ${flag("maxCells")}`);
}

async function pointsText(instance: Instance): Promise<Iterable<string>> {
  const { places, weights } = givenForm(instance);
  if (places === undefined) throw invalidOption("format: only an instance of places can be written as points");
  if (weights.rate === 0 && (instance.capacities ?? instance.handlingCosts))
    throw invalidOption("a table of points cannot keep demands beside a rate of 0; write JSON");
  if (weights.round !== "none")
    throw invalidOption("a table of points cannot say that distances are rounded; write JSON");
  return (await import("./write/csv.js")).writePoints(instance, places, weights);
}

export function formatForPath(path: string): OutputFormat {
  const extension = /\.(\w+)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
  return ["jsonl", "ndjson"].includes(extension)
    ? "json"
    : (OUTPUT_FORMATS.find((format) => format === extension) ?? "orlib");
}

/** With the capacities that the options ask for, which an instance can keep. */
export function asWritten(instance: Instance, { capacitated, capacities, singleSource }: Scenario): Instance {
  const changed = withScenario(instance, checkedScenario({ capacitated, capacities, singleSource }));
  return changed.capacityUnits ? withViews(changed, () => instance.costs) : instance;
}

function posed(instance: Instance, options: Formulation): Model {
  const model = withScenario(instance, modelledQuestion(options));
  checkOptions({ open: options.open, closed: options.closed });
  const fixings = resolveFixings(instance, options);
  checkRule(model.rule, model.facilities, fixings);
  return { ...model, fixings };
}

/** An instance as text, in pieces. */
export async function instanceText(
  given: Instance,
  format: OutputFormat,
  options: WriteOptions = {},
): Promise<Iterable<string>> {
  const instance = asWritten(given, options);
  if (!["strong", "weak"].includes(options.formulation ?? "strong")) {
    throw invalidOption(`formulation: expected strong or weak, found ${quote(options.formulation)}`);
  }
  const passing = ([...PASSING_OPTIONS, "open", "closed", "within", "share", "by"] as const).find(
    (name) => options[name] !== undefined,
  );
  if (passing !== undefined && format !== "lp" && format !== "mps")
    throw invalidOption(`${passing} does not apply to ${format}; only an lp or mps model holds a scenario`);

  // A matrix of distances and one of costs must both fit within what can be read back.
  const withTotals = instance.facilities * instance.clients <= MOST_TABULATED / (givenForm(instance).places ? 1 : 4);
  if (format === "json") return inPieces((await import("./write/json.js")).writeJson(instance, withTotals));
  if (format !== formatUsed(format, instance)) return instanceText(instance, formatUsed(format, instance), options);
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

/** Longer pieces take fewer writes, and more memory. */
const PIECE_LENGTH = 2 ** 18;

/** Joins many small strings into few large ones. */
export function* inPieces(texts: Iterable<string>): Generator<string> {
  let piece = "";
  for (const text of texts) {
    piece += text;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  if (piece !== "") yield piece;
}
