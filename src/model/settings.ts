import { checkOptions, invalidOption } from "./check-options.js";
import { checkCountOptions, countOf, countRefusal } from "./count.js";
import type { BoundOptions, ReadOptions, Scenario, Settings, SolveOptions } from "./options.js";
import { SCENARIO_OPTIONS, TREE_FILE_OPTIONS } from "./options.js";

export type Goal = "bound" | "solve";
export type AnyOptions = BoundOptions & SolveOptions & ReadOptions;

const DEFAULT_SEED = 1;
const DEFAULT_TOLERANCE = 1e-6;
const DEFAULT_ORDERINGS = 1000;

const ORDER_OPTIONS = ["order", "orderings", "search"] as const;
export const READ_SETTINGS = [
  "inputFormat",
  "costPerDistance",
  "round",
  "decimal",
  "encoding",
  "sheet",
  "columns",
  "rows",
  "facilities",
  "facilitiesSheet",
  "facilityColumns",
  "demands",
] as const;

function refuse(options: AnyOptions, names: readonly (keyof AnyOptions)[], where: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given !== undefined) throw invalidOption(`${given} does not apply to ${where}`);
}

function addOrderSettings(settings: Settings, { order = "natural", orderings, search }: BoundOptions): void {
  settings.order = typeof order === "string" ? order : Array.from(order);
  if (orderings === undefined && search === undefined) return;
  settings.search = search ?? "guided";
  if (orderings !== undefined || settings.timeLimit === undefined) settings.orderings = orderings ?? DEFAULT_ORDERINGS;
}

function addBoundSettings(settings: Settings, options: AnyOptions): void {
  refuse(options, ["gap", ...TREE_FILE_OPTIONS], "bound; it is an option of solve");
  const ordered = ORDER_OPTIONS.some((name) => options[name] !== undefined);
  settings.method = options.method ?? (ordered ? "dualoc" : "lp");
  settings.upperBound = options.upperBound !== false && options.noUpperBound !== true;
  if (settings.method === "weak") refuse(options, ORDER_OPTIONS, "the weak bound, which has no ordering");
  else if (ordered || settings.method !== "lp") addOrderSettings(settings, options);
  if (countOf(options) !== undefined && (settings.method !== "lp" || ordered))
    throw countRefusal(settings.method === "lp" ? "an ordering" : `the method ${settings.method}`);
  if (settings.method !== "lp") return;
  settings.tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
  if (options.maxSweeps !== undefined) settings.maxSweeps = options.maxSweeps;
}

/** Checks options, and keeps those that affect the result. Options that mean the same give equal settings. */
export function resolveSettings(goal: Goal, options: AnyOptions): Settings {
  checkOptions(options);
  checkCountOptions(options);
  const settings: Settings = { method: "solve", seed: options.seed ?? DEFAULT_SEED, upperBound: true };
  if (Number.isFinite(options.timeLimit)) settings.timeLimit = options.timeLimit;
  if (goal === "bound") {
    addBoundSettings(settings, options);
  } else {
    refuse(options, ["method", ...ORDER_OPTIONS], "solve");
    if (options.checkpoint === undefined) refuse(options, ["checkpointEvery"], "a run without a checkpoint");
    settings.gap = options.gap ?? 0;
  }
  if (options.open?.length) settings.open = Array.from(options.open);
  if (options.closed?.length) settings.closed = Array.from(options.closed);
  const both = settings.open?.find((item) => settings.closed?.includes(item));
  if (both !== undefined) throw invalidOption(`facility ${both} cannot be both open and closed`);

  const { openingCosts } = options;
  if (openingCosts !== undefined) {
    settings.openingCosts = typeof openingCosts === "object" ? Array.from(openingCosts) : openingCosts;
  }
  for (const name of [...READ_SETTINGS, ...SCENARIO_OPTIONS, ...TREE_FILE_OPTIONS])
    if (options[name] !== undefined) Object.assign(settings, { [name]: options[name] });
  return settings;
}

/** The scenario among options that nobody has checked yet. */
export function checkedScenario(options: Scenario): Scenario {
  const scenario = Object.fromEntries(SCENARIO_OPTIONS.map((name) => [name, options[name]]));
  checkOptions(scenario);
  checkCountOptions(scenario);
  return scenario;
}
