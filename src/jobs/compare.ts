// One instance under a list of scenarios. A comparison is such a list, and so is a curve.

import { COUNT_OPTIONS } from "../model/count.js";
import { DualocError, invalidOption, quote } from "../model/errors.js";
import { checkIsInstance, type Instance, type InstanceData } from "../model/instance.js";
import {
  type AnyOptions,
  type CoverOptions,
  QUESTIONS,
  type QuestionName,
  type Scenario,
  type SolveOptions,
  TREE_FILE_OPTIONS,
} from "../model/options.js";
import { isQuestion, meaningOf } from "../model/questions.js";
import { failedResult, type Result } from "../model/result.js";
import { checkOptions, type Goal } from "../model/settings.js";
import { runDirectly } from "./direct.js";
import type { Watching } from "./watcher.js";

/** The options that all scenarios of a comparison have, unless a scenario says otherwise. */
export type CompareOptions = Omit<SolveOptions & Partial<CoverOptions>, (typeof TREE_FILE_OPTIONS)[number] | "start">;

/** One scenario of a comparison, with its own options. */
export interface NamedScenario extends CompareOptions {
  /** What its result is called. */
  name: string;
  /** The question: `solve`, which is the default, `cover`, `center` or `evaluate`. */
  command?: QuestionName;
}

/** A scenario, ready to run. */
export interface Case {
  /** Absent in a curve, whose counts tell its records apart. */
  name?: string;
  goal: Goal;
  options: AnyOptions;
  /** Why it cannot run. */
  fault?: unknown;
  /** Its place in a file, for errors. */
  place?: string;
  /** What a study adds to its record. */
  fields?(result: Result): Partial<Result>;
  /** Whether this result only shows that the study is over. */
  isLast?(result: Result): boolean;
}

export interface Series {
  cases: readonly Case[];
  /** Of a curve: the one option in which its cases differ. Each may then start from the result before it. */
  varied?: keyof Scenario;
  /** The file that lists them. */
  source?: string;
  /** Of a study, whose further cases follow from the results so far. It ends when there are none. */
  study?: "best" | "sensitivity";
  next?(found: readonly Result[], instance: InstanceData): Case[];
}

/** Where they are given for all scenarios, these pass over an `evaluate`, which has its own sites and no gap. */
const NOT_EVALUATED = [...COUNT_OPTIONS, "gap", "cutoff", "nodeLimit", "startPlan"];

export function caseOf({ name, command = "solve", ...own }: NamedScenario, shared: AnyOptions): Case {
  const isKnown = isQuestion(command);
  const passed = Object.entries(shared).filter(
    ([key]) => !meaningOf(command).closesTheRest || !NOT_EVALUATED.includes(key),
  );
  const given = Object.entries(own).filter(([, value]) => value !== undefined);
  const options: AnyOptions = Object.fromEntries([...passed, ...given]);
  const file = TREE_FILE_OPTIONS.find((key) => options[key] !== undefined);
  const fault = !isKnown
    ? `command: expected one of ${QUESTIONS.join(", ")}, found ${quote(command)}`
    : typeof name !== "string" || name === ""
      ? `expected the name of a scenario, found ${quote(name)}`
      : file && `${file} does not apply to a comparison; run that scenario by itself`;
  return { name, goal: isKnown ? command : "solve", options, fault: fault && invalidOption(fault) };
}

/** Gives a record its scenario's name, which an error then begins with. */
export function named(result: Result, { name, place = `scenario ${quote(name)}`, fields }: Case): Result {
  if (name === undefined) return result;
  const message = result.error?.message ?? "";
  const error = result.error && {
    ...result.error,
    message: message.startsWith(place) ? message : `${place}: ${message}`,
  };
  return { ...result, scenario: name, ...fields?.(result), ...(result.status === "error" && { error }) };
}

export function failedCase(instance: string | undefined, one: Case, cause: unknown): Result {
  const { error, ...result } = failedResult(
    undefined,
    { method: one.goal as QuestionName, seed: 1, upperBound: true },
    cause,
  );
  return named({ ...result, instance, error }, one);
}

export function checkScenarios(scenarios: readonly NamedScenario[], options: object): void {
  checkOptions(options);
  if (!Array.isArray(scenarios) || !scenarios.every((one) => typeof one === "object" && one !== null))
    throw invalidOption(`expected a list of scenarios, found ${quote(scenarios)}`);
}

/**
 * Runs one instance under each scenario, and returns one result for each, in their order. A faulty scenario gets a
 * result with the status `error`, and the others still run.
 *
 * @throws `INVALID_OPTION` if `scenarios` is no list, or if one of the shared `options` is wrong.
 */
export function compare(
  instance: Instance,
  scenarios: readonly NamedScenario[],
  options: CompareOptions & Watching = {},
): Result[] {
  checkIsInstance(instance);
  checkScenarios(scenarios, options);
  return scenarios.map((scenario) => {
    const one = caseOf(scenario, options);
    try {
      if (one.fault) throw one.fault;
      return named(runDirectly(one.goal, instance, one.options) as Result, one);
    } catch (error) {
      if (!(error instanceof DualocError)) throw error;
      return failedCase(instance.name, one, error);
    }
  });
}

export function isComparison(series: Series | undefined): boolean {
  return series !== undefined && series.varied === undefined;
}
