// The fields of a record that must have a form, or agree with each other and with the instance, whatever its figures.

import { givenForm } from "../costs/traits.js";
import { ruleFields, ruleIn, ruleText } from "../model/count.js";
import { messageOf, quote } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { isList, METHODS } from "../model/option-types.js";
import { isQuestion } from "../model/questions.js";
import { type Result, STATUSES } from "../model/result.js";
import { checkOptions } from "../model/settings.js";
import { SERVICE_FIELDS } from "./service.js";

const STOP_REASONS = ["time", "work", "gap", "cutoff", "interrupt", "memory"];
const PLAN_FIELDS = ["gap", "openNames", "openingCost", "servingCost", "assignment", "loads", "flows"] as const;
const UNSERVED_FIELDS = ["unserved", "unservedNames", "unservedDemand", "unservedCost"] as const;

export function isListOf(value: unknown, accepts: (item: number) => boolean): value is number[] {
  return isList(value) && Array.from(value as number[]).every(accepts);
}

export function areSame(one: unknown, other: unknown): boolean {
  const [first, second] = [one, other].map((value) => JSON.stringify(isList(value) ? Array.from(value) : value));
  return first === second;
}

function* statusFaults(record: Result): Generator<string> {
  const { status, stoppedBy, error, method, options, gap } = record;
  if (!STATUSES.includes(status)) yield `the status ${quote(status)} is none of ${STATUSES.join(", ")}`;
  if (status === "stopped" ? !STOP_REASONS.includes(stoppedBy as string) : stoppedBy !== undefined)
    yield `stoppedBy is ${quote(stoppedBy)}, which does not go with the status ${quote(status)}`;
  if (stoppedBy === "gap" && !((gap as number) <= (options?.gap ?? 0)))
    yield `it says that it stopped within the gap asked for, and its gap is ${gap}`;
  if (stoppedBy === "cutoff" && !((record.bound as number) > (options?.cutoff ?? Infinity)))
    yield `it says that its bound passed the cutoff, and its bound is ${record.bound}`;
  if (error !== undefined && (status !== "infeasible" || error?.code !== "INFEASIBLE"))
    yield `its error does not go with the status ${quote(status)}`;
  if (!isQuestion(method) && !METHODS.includes(method)) yield `there is no method ${quote(method)}`;
  else if ((options?.method ?? method) !== method)
    yield `its method is ${method}, and its options say ${quote(options.method)}`;
}

function* strayFields(record: Result, { unservedCosts, capacityUnits }: InstanceData): Generator<string> {
  const present = (names: readonly (keyof Result)[]): string[] => names.filter((name) => record[name] !== undefined);
  if (record.status === "infeasible")
    for (const name of present(["bound", "upperBound", "open"])) yield `it says infeasible, and has the field ${name}`;
  if (capacityUnits === undefined)
    for (const name of present(["loads", "flows"])) yield `it has the field ${name}, and no capacities`;
  if (record.open === undefined && record.upperBound === undefined)
    for (const name of present([...PLAN_FIELDS, ...UNSERVED_FIELDS, ...SERVICE_FIELDS]))
      yield `it has the field ${name}, and no plan`;
  else if (unservedCosts === undefined)
    for (const name of present(UNSERVED_FIELDS)) yield `it has the field ${name}, and no client may go unserved`;
}

function* formFaults(record: Result, { facilities, clients }: InstanceData): Generator<string> {
  const lengths = { z: clients, x: facilities, slack: facilities, order: clients };
  for (const [name, length] of Object.entries(lengths)) {
    const list = record[name as keyof typeof lengths];
    if (list !== undefined && !(isListOf(list, Number.isFinite) && list.length === length))
      yield `${name === "z" ? "the certificate z" : name} is not a list of ${length} finite numbers`;
  }
  const { order, lpGap, bounds, bound = -Infinity } = record;
  if (bounds !== undefined && !isListOf(bounds, (one) => one <= bound))
    yield "bounds is not a list of numbers that are at most its bound";
  const isClient = (v: number): boolean => Number.isInteger(v) && v >= 0 && v < clients;
  if (isList(order) && !(isListOf(order, isClient) && new Set(order).size === clients))
    yield "order does not have every client once";
  for (const name of ["orderings", "sweeps", "nodes"] as const)
    if (record[name] !== undefined && !(Number.isInteger(record[name]) && record[name] >= 0))
      yield `${name} is not a whole number from 0`;
  if (lpGap !== undefined && !(typeof lpGap === "number" && lpGap >= 0)) yield "lpGap is not a number from 0";
}

function* scenarioFaults(record: Result, instance: InstanceData): Generator<string> {
  const { method: _, ...options } = record.options ?? {};
  try {
    checkOptions(options);
  } catch (error) {
    yield `its options are faulty: ${messageOf(error)}`;
  }
  const [stated, actual] = [ruleIn(record), ruleIn(ruleFields(instance.rule))].map((rule) =>
    rule ? ruleText(rule) : "any number",
  );
  if (stated !== actual) yield `it says that ${stated} may open, and its options and instance say ${actual}`;
  // Another file may hold the same costs with the rate multiplied in, but this very one cannot.
  const { costPerDistance = 1 } = record.options ?? {};
  if (costPerDistance !== 1 && givenForm(instance).weights.rate === 1 && record.instance === instance.name)
    yield `its options have costPerDistance ${costPerDistance}, and the instance's costs were not multiplied by that`;
}

export function fieldFaults(record: Result, instance: InstanceData): string[] {
  const faults = [
    statusFaults(record),
    strayFields(record, instance),
    formFaults(record, instance),
    scenarioFaults(record, instance),
  ];
  return faults.flatMap((some) => [...some]);
}
