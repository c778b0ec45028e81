// A call on a stack: what is checked once for all of its items, and the columns that the caller gets.

import ndarray, { type NdArray } from "ndarray";
import { checkPosition, type Stack } from "../costs/create-stack.js";
import { withScenario } from "../costs/scenario.js";
import { settingsAt } from "../costs/stack-items.js";
import { givenForm } from "../costs/traits.js";
import { checkMethodFits, checkRule } from "../model/count.js";
import { invalidOption } from "../model/errors.js";
import type { Findings } from "../model/findings.js";
import { facilityName, type InstanceData } from "../model/instance.js";
import type { WarmStart } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import { isQuestion, measureOf, measuresCost } from "../model/questions.js";
import { failedResult, type Result, type Status } from "../model/result.js";
import { findingsAt, type Keep, type ResultColumns, ROWS, type RowName, statusesOf } from "../model/result-columns.js";
import { resolveFixings, resolveOrder } from "../model/selection.js";
import { hasTreeFiles, misplaced } from "../model/settings.js";
import { itemName, type Numbers, type StackData, type Stacked, type StackedKey, valuesOf } from "../model/stack.js";
import { unwatched } from "../runtime/control.js";
import { positions } from "../runtime/memory.js";
import { runSteps } from "../runtime/steps.js";
import { OrderingWay, suitsOrderingWay } from "./ordering-way.js";
import { recordOf } from "./record.js";
import type { Request } from "./request.js";
import { noteUnused, unappliedOptions } from "./unused-options.js";

/** What a call on a stack returns: one typed array for each field, with an entry or a row for each item. */
export interface Columns {
  /** The number of items. */
  readonly length: number;
  /** How each item ended. One that an interrupt kept from beginning is `stopped`, and has no bound. */
  status: Status[];
  /** The lower bounds. In all columns of figures, NaN stands where a record would leave the field out. */
  bound: Float64Array;
  /** The costs of the plans. */
  upperBound: Float64Array;
  /** The gaps between the two. */
  gap: Float64Array;
  /** A row for each item, with 1 for each site that its plan opens, and 0 for the others. */
  open: NdArray<Uint8Array>;
  /** Of `solve` and the other questions: the number of nodes in each tree. */
  nodes?: Float64Array;
  /** Of the method `lp`: the number of sweeps. */
  sweeps?: Float64Array;
  /** With `certificate`: a row of prices for each item. */
  z?: NdArray<Float64Array>;
  /** With `certificate`: how far the relaxation opens each site. */
  x?: NdArray<Float64Array>;
  /** With `certificate`: the site that serves each client, or −1 for none. */
  assignment?: NdArray<Int32Array>;
  /** With `certificate`, after a tree: what `z` alone proves. */
  rootBound?: Float64Array;
  /** What the user should know about the whole stack. */
  warnings: string[];
  /** Makes the ordinary record of item k, with its certificate. It reads that item of the stack again. */
  at(k: number): Result;
}

/** A stack's own `order` asks for a pass, as that option does. */
export function requestOnStack({ arrays }: StackData, request: Request): Request {
  const { settings, given = [] } = request;
  if (arrays.order === undefined || isQuestion(settings.method) || settings.method === "weak") return request;
  if (given.includes("order")) throw invalidOption("order does not apply to a stack that has its own order");
  if (settings.method !== "lp" || given.includes("method"))
    return { ...request, settings: { ...settings, order: "natural" } };
  const { tolerance: _tolerance, maxSweeps: _maxSweeps, ...others } = settings;
  return { ...request, settings: { ...others, method: "dualoc", order: "natural" } };
}

/** A warning for each stacked array that cannot change any answer to this question. */
export function idleArrays({ base, arrays }: StackData, settings: Settings): string[] {
  const { method, order, unservedCost, share } = settings;
  const hasCosts = measureOf(settings) === "cost";
  const limitsDemand = (base.capacities ?? settings.capacitated ?? unservedCost) !== undefined;
  const { demands: multiplying, handling } = givenForm(base).weights;
  const weighsDemand = hasCosts ? (multiplying ?? handling) : measureOf(settings) === "uncovered" || share;
  const isIdle = {
    order: order === undefined,
    openingCosts: !measuresCost(settings),
    handlingCosts: !hasCosts,
    demands: !limitsDemand && !weighsDemand,
    capacities: settings.capacities !== undefined && typeof settings.capacities !== "string",
  };
  const idle = Object.entries(isIdle).filter(([key, is]) => is && arrays[key as StackedKey]);
  const cause = (key: string): string =>
    key === "capacities"
      ? "the option capacities replaces it"
      : key === "demands" && hasCosts
        ? "the costs already include the demands"
        : `${method} has no use for it`;
  return idle.map(([key]) => `the stack's array ${key} has no effect on any bound or plan, since ${cause(key)}`);
}

/** Refuses what would be wrong for every item, as a call on one instance would. Returns the stack's warnings. */
export function checkStackCall(stack: StackData, { settings, warnings = [] }: Request, options: object = {}): string[] {
  const { base, arrays } = stack;
  const unapplied = unappliedOptions(base, options).map((key) => misplaced(key, "a call on a stack"));
  if (hasTreeFiles(settings)) throw invalidOption("a proof or a checkpoint is of one instance, and this is a stack");
  const posed = withScenario(base, settings);
  checkRule(
    posed.rule,
    base.facilities,
    resolveFixings(base, { ...settings, method: arrays.open ? undefined : settings.method }),
  );
  checkMethodFits(posed, settings.method, settings.order !== undefined);
  if (Array.isArray(settings.order)) resolveOrder(base, settings.order);
  return [...(base.warnings ?? []), ...warnings, ...unapplied, ...idleArrays(stack, settings)];
}

/** The record that these findings, which columns held, would have had of an instance by itself. */
export function recordWith(
  given: InstanceData,
  settings: Settings,
  findings: Findings,
  seconds: number,
  start?: WarmStart,
): Result {
  const { summary, lists } = findings;
  const instance = withScenario(given, settings);
  if (summary.open) summary.openNames = summary.open.map((u) => facilityName(instance, u));
  if (summary.orderings !== undefined && lists.z)
    lists.order ??= Array.isArray(settings.order)
      ? resolveOrder(instance, settings.order)
      : (start?.order ?? positions(instance.clients));
  const fixings = resolveFixings(instance, settings);
  return recordOf(findings, { instance, request: { settings }, fixings, seconds: seconds || 0 });
}

/** The prices of an ordering take longer to store than to compute again, which `at` does. */
export function keepFor(stack: StackData, settings: Settings, hasCertificate = false): Keep {
  return !suitsOrderingWay(stack, settings) ? "all" : hasCertificate ? "certificate" : "summary";
}

function listsOfOrdering(stack: StackData, k: number, request: Request): Findings["lists"] {
  const way = runSteps(OrderingWay.for(stack, request, unwatched()));
  const lists = way && runSteps(way.listsOf(valuesOf(stack.arrays.order as Stacked, k)));
  way?.release();
  return lists ?? {};
}

export function columnsFor(
  stack: Stack,
  found: ResultColumns,
  request: Request,
  warnings: string[],
  hasCertificate = false,
): Columns {
  const { length, figures, rows } = found;
  const { method } = request.settings;
  const table = <Values extends Numbers>(name: RowName): NdArray<Values> =>
    ndarray(rows[name] as Values, [length, found[ROWS[name].per]]);
  const certificate = (["z", "x", "assignment"] as const)
    .filter((name) => rows[name])
    .map((name) => [name, table(name)]);
  return {
    length,
    status: statusesOf(found),
    bound: figures.bound,
    upperBound: figures.upperBound,
    gap: figures.gap,
    open: table("open"),
    ...(isQuestion(method) && { nodes: figures.nodes }),
    ...(method === "lp" && { sweeps: figures.sweeps }),
    ...(hasCertificate && Object.fromEntries(certificate)),
    ...(hasCertificate && isQuestion(method) && { rootBound: figures.rootBound }),
    warnings,
    at(k: number): Result {
      checkPosition(k, length);
      const findings = findingsAt(found, k);
      const { status, error } = findings.summary;
      if (status === "error") return { ...failedResult(itemName(stack.data, k), request.settings, ""), error };
      if (suitsOrderingWay(stack.data, request.settings) && findings.summary.bound !== undefined)
        findings.lists = listsOfOrdering(stack.data, k, request);
      const settings = settingsAt(stack.data, k, request.settings);
      return noteUnused(recordWith(stack.at(k), settings, findings, figures.seconds[k], request.start), request, []);
    },
  };
}
