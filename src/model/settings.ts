// From the options of a call to the settings of its record.

import { parseColumnChoice } from "./column-choice.js";
import { checkMethodFits, checkScenarioOptions } from "./count.js";
import { invalidOption, quote } from "./errors.js";
import { parseLimit } from "./limit-specs.js";
import { plainLimits } from "./limits.js";
import { isList, SELECTION } from "./option-types.js";
import {
  type AnyOptions,
  OPTIONS,
  type OptionKey,
  type OptionRow,
  QUESTIONS,
  type QuestionName,
  type ReadOptions,
  SCENARIO_OPTIONS,
  type Scenario,
  type Settings,
  type Taker,
} from "./options.js";
import { meaningOf } from "./questions.js";
import { didYouMean } from "./spelling.js";

export type Goal = "bound" | QuestionName;

const DEFAULT_ORDERINGS = 1000;
const ORDER_OPTIONS = ["order", "orderings", "search"] as const;
const ROWS = Object.entries(OPTIONS) as [OptionKey, OptionRow][];
const LIBRARY_ROWS = new Map<string, OptionRow>(
  ROWS.filter(([, row]) => row.takenBy.some((name) => name.endsWith(")"))),
);

export function rowsTakenBy(...takers: Taker[]): [OptionKey, OptionRow][] {
  return ROWS.filter(([, { takenBy }]) => takers.some((taker) => takenBy.includes(taker)));
}

const READ_ROWS = rowsTakenBy("readInstance()").filter(([key]) => key !== "signal");
const RECORDED_ROWS = new Map(
  (["bound", ...QUESTIONS] as const).map((goal) => [
    goal,
    rowsTakenBy(`${goal}()`, "readInstance()").filter(([, row]) => row.changesAnswer),
  ]),
);

/** How messages and records spell an option, with a value if one is given: `--max-distance 5`. */
export function flag(key: OptionKey, value?: string | number): string {
  return `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}${value === undefined ? "" : ` ${value}`}`;
}

/** Refuses a value of the wrong kind, and a name that is no option, since that is most likely a typing slip. */
export function checkOptions(options: object): void {
  if (typeof options !== "object" || options === null) throw invalidOption(`expected options, found ${quote(options)}`);
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const type = LIBRARY_ROWS.get(key)?.type;
    if (type === undefined)
      throw invalidOption(`there is no option ${quote(key)}${didYouMean(key, [...LIBRARY_ROWS.keys()])}`);
    if (!type.accepts(value)) throw invalidOption(`${key}: expected ${type.expected}, found ${quote(value)}`);
  }
}

function picked(options: Partial<Record<OptionKey, unknown>>, keys: readonly OptionKey[]): object {
  return Object.fromEntries(keys.map((key) => [key, options[key]]));
}

export function readOptionsOf(options: ReadOptions): ReadOptions {
  const keys = READ_ROWS.map(([key]) => key);
  return picked(options, keys);
}

/** The files that are read beside an instance's own. */
export function sideFilesOf({ openingCosts, capacities, facilities, demands, demandSamples }: ReadOptions): string[] {
  return [openingCosts, capacities, facilities, demands, demandSamples].filter((path) => typeof path === "string");
}

export function hasTreeFiles({ proof, checkpoint }: Settings): boolean {
  return (proof ?? checkpoint) !== undefined;
}

function refuse(options: AnyOptions, keys: readonly (keyof AnyOptions)[], where: string): void {
  const given = keys.find((key) => options[key] !== undefined);
  if (given !== undefined) throw invalidOption(`${given} does not apply to ${where}`);
}

function refuseExclusive(goal: Goal, options: AnyOptions): void {
  for (const [key, value] of Object.entries(options)) {
    const row = LIBRARY_ROWS.get(key);
    if (value === undefined || row === undefined || row.takenBy.includes(goal)) continue;
    // One that another question takes would leave the user believing that it had been obeyed.
    const owner = QUESTIONS.find((question) => row.takenBy.includes(question));
    if (!row.isExclusive && !(owner && row.changesAnswer)) continue;
    throw invalidOption(`${key} does not apply to ${goal}${owner ? `; it is an option of ${owner}` : ""}`);
  }
}

/** The options of `bound` whose defaults depend on the others. A `null` leaves one out of the record. */
function impliedByMethod(options: AnyOptions): Partial<Record<OptionKey, unknown>> {
  const isOrdered = ORDER_OPTIONS.some((key) => options[key] !== undefined);
  const { method = isOrdered ? "dualoc" : "lp", orderings, search, timeLimit = Infinity } = options;
  if (method === "weak") refuse(options, ORDER_OPTIONS, "the weak bound, which has no ordering");
  checkMethodFits(options, method, isOrdered, wantsCapacities(options));
  const searches = (orderings ?? search) !== undefined;
  if (options.allBounds && !searches)
    throw invalidOption(`allBounds does not apply to a run without a search; give ${flag("orderings")} too`);
  return {
    allBounds: options.allBounds || null,
    method,
    upperBound: options.upperBound !== false && options.noUpperBound !== true,
    order: isOrdered || method === "dualoc" || method === "erlenkotter" ? (options.order ?? "natural") : null,
    search: searches ? (search ?? "guided") : null,
    orderings: orderings ?? (searches && timeLimit === Infinity ? DEFAULT_ORDERINGS : null),
    tolerance: method === "lp" ? undefined : null,
    maxSweeps: method === "lp" ? undefined : null,
  };
}

/** Checks options, and keeps those that affect the result. Options that mean the same give equal settings. */
export function resolveSettings(goal: Goal, options: AnyOptions): Settings {
  checkOptions(options);
  checkScenarioOptions(options);
  refuseExclusive(goal, options);
  meaningOf(goal).check?.(options);
  if (options.checkpoint === undefined) refuse(options, ["checkpointEvery"], "a run without a checkpoint");
  const implied = goal === "bound" ? impliedByMethod(options) : {};
  if (wantsCapacities(options)) implied.capacitated = true;
  if (options.limit?.map(parseLimit).length === 0) implied.limit = null;
  implied.limits = options.limits?.length ? plainLimits(options.limits) : null;
  const settings: Partial<Record<OptionKey, unknown>> = { method: goal, seed: 0, upperBound: true };
  for (const [key, row] of RECORDED_ROWS.get(goal) ?? []) {
    const value = implied[key] === undefined ? (options[key as keyof AnyOptions] ?? row.default) : implied[key];
    if (value === undefined || value === null || value === Infinity) continue;
    if (!isList(value)) settings[key] = value;
    else if (value.length > 0 || row.type !== SELECTION) settings[key] = Array.from(value);
  }
  const { open, closed } = settings as Settings;
  // A word of a longer list may be a part of a name that holds a comma. Then only the instance can tell.
  const isWhole = (item: string | number): boolean =>
    /^\d+$/.test(String(item)) || (open?.length === 1 && closed?.length === 1);
  const both = open?.find((item) => closed?.includes(item) && isWhole(item));
  if (both !== undefined) throw invalidOption(`facility ${both} cannot be both open and closed`);
  return settings as Settings;
}

/** The scenario among options that nobody has checked yet. */
export function checkedScenario(options: Scenario): Scenario {
  const scenario = picked(options, [...SCENARIO_OPTIONS, "within", "share", "by"]);
  checkOptions(scenario);
  checkScenarioOptions(scenario);
  return scenario;
}

/** The flags that these functions of the library take. */
export function optionsFor(flags: object, ...takers: Taker[]): AnyOptions {
  const keys = new Set<string>(rowsTakenBy(...takers).map(([key]) => key));
  return Object.fromEntries(Object.entries(flags).filter(([key]) => keys.has(key)));
}

/** The options that are given, though none of these takes them. */
export function untakenOptions(options: object, ...takers: Taker[]): OptionKey[] {
  const isTaken = (key: string): boolean => LIBRARY_ROWS.get(key)?.takenBy.some((one) => takers.includes(one)) ?? true;
  return Object.keys(options).filter((key) => options[key as never] !== undefined && !isTaken(key)) as OptionKey[];
}

/** The warning for an option that was given in the wrong place. */
export function misplaced(key: OptionKey, where: string): string {
  const functions = LIBRARY_ROWS.get(key)?.takenBy.filter((one) => one.endsWith(")") && one !== `${where}()`);
  return `${key} has no effect in ${where}; it is an option of ${functions?.join(" and ").replaceAll("()", "")}`;
}

/** Why a key that is no part of an instance is ignored, and what to do about it. `spell` names an option. */
export function strayKey(key: string, known: readonly string[], spell: (key: OptionKey) => string): string {
  const plain = key.toLowerCase().replace(/[\s_-]/g, "");
  const [option] =
    ROWS.find(
      ([one, { short, help }]) =>
        LIBRARY_ROWS.has(one) && (help || spell !== flag) && (one.toLowerCase() === plain || short === `-${plain}`),
    ) ?? [];
  const fix =
    didYouMean(key, known) ||
    didYouMean(
      key,
      SCENARIO_OPTIONS.filter((one) => one !== "limits"),
    ).replace("mean", "mean the option");
  return `${quote(key)} is not part of an instance, and is ignored${option ? `; give it as the option ${spell(option)}` : fix}`;
}

/** Whether these options, of reading or of a run, ask for capacities to be respected. */
export function wantsCapacities(options: ReadOptions): boolean {
  const { capacitated, capacities, singleSource, columns, facilityColumns } = options;
  const namesColumn = [columns, facilityColumns].some((choice) => choice && parseColumnChoice(choice)?.has("capacity"));
  const isImplied = capacities !== undefined || singleSource === true || namesColumn;
  if (isImplied && capacitated === false)
    throw invalidOption("capacitated does not apply as false beside an option that needs capacities");
  return isImplied || capacitated === true;
}
