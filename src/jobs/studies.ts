// Lists of scenarios that follow from the best plan: the next best plans, and the best with each site the other way.

import { ANY_COUNT, roomToFix, ruleIn } from "../model/count.js";
import { invalidOption, quote } from "../model/errors.js";
import { checkIsInstance, facilityName, type Instance, type InstanceData } from "../model/instance.js";
import { type Limit, wholeNumber } from "../model/option-types.js";
import { type AnyOptions, type SolveOptions, TREE_FILE_OPTIONS } from "../model/options.js";
import type { Result } from "../model/result.js";
import { positions, toList } from "../runtime/memory.js";
import { type Case, named, type Series } from "./compare.js";
import { runDirectly } from "./direct.js";
import type { Watching } from "./watcher.js";

/** The options of `bestPlans`. */
export interface BestOptions extends Omit<SolveOptions, (typeof TREE_FILE_OPTIONS)[number] | "start"> {
  /** How many plans to find. */
  best: number;
  /** Each plan differs from all before it in at least so many sites. The default is 1. */
  differ?: number;
}

/** The options of `sensitivity`. */
export type SensitivityOptions = Omit<BestOptions, "best" | "differ" | "cutoff" | "startPlan">;

function checkStudied(options: AnyOptions, study: string): void {
  const file = TREE_FILE_OPTIONS.find((key) => options[key] !== undefined);
  if (file) throw invalidOption(`${file} does not apply to ${study}, which has a tree for each plan`);
}

/** A site differs if it opens outside the plan, or closes within it. So Σ outside − Σ within ≥ differ − the plan's size. */
function unlike({ open = [], facilities = 0, rank }: Result, differ: number): Limit {
  const weights = new Array<number>(facilities).fill(1);
  for (const u of open) weights[u] = -1;
  return { name: `unlike plan ${rank}`, weights, min: differ - open.length };
}

export function bestSeries({ best, differ = 1, ...options }: BestOptions & AnyOptions): Series {
  for (const [key, count] of Object.entries({ best, differ }))
    if (!wholeNumber(1).accepts(count))
      throw invalidOption(`${key}: expected a whole number from 1, found ${quote(count)}`);
  checkStudied(options, "the best plans");
  const caseAfter = (before: readonly Result[]): Case => ({
    name: `plan ${before.length + 1}`,
    goal: "solve",
    options:
      before.length === 0
        ? options
        : {
            ...options,
            startPlan: undefined,
            limits: [...(options.limits ?? []), ...before.map((plan) => unlike(plan, differ))],
          },
    fields: () => ({ rank: before.length + 1 }),
    isLast: before.length > 0 ? ({ status }): boolean => status === "infeasible" : undefined,
  });
  const next = (found: readonly Result[]): Case[] =>
    found.length < best && found.at(-1)?.open ? [caseAfter(found)] : [];
  return { study: "best", cases: [caseAfter([])], next };
}

/** Sites that the user has fixed, or that the count leaves no choice in, get no scenario. */
function flipsOf(best: Result, instance: InstanceData, options: AnyOptions): Case[] {
  const { open, upperBound = 0, fixedOpen = [], fixedClosed = [], z, x } = best;
  if (open === undefined) return [];
  const [isOpen, isFixed] = [new Set(open), new Set([...fixedOpen, ...fixedClosed])];
  const mayGo = roomToFix(ruleIn(best) ?? ANY_COUNT, fixedOpen.length, instance.facilities - fixedClosed.length);
  return toList(positions(instance.facilities)).flatMap((site): Case[] => {
    const [side, name] = [isOpen.has(site) ? "closed" : "open", facilityName(instance, site)] as const;
    if (isFixed.has(site) || !mayGo[side]) return [];
    const fields = ({ upperBound: cost }: Result): Partial<Result> => ({
      site,
      // Two plans that tie may be apart by their rounding.
      ...(cost !== undefined && {
        margin: best.status === "optimal" ? Math.max(0, cost - upperBound) : cost - upperBound,
      }),
    });
    const fixed = [...Array.from<string | number>(options[side] ?? []), name];
    return [
      { name: `${name} ${side}`, goal: "solve", options: { ...options, [side]: fixed, start: z && { z, x } }, fields },
    ];
  });
}

export function sensitivitySeries(options: AnyOptions): Series {
  checkStudied(options, "a study of sensitivity");
  const next = (found: readonly Result[], instance: InstanceData): Case[] =>
    found.length === 1 ? flipsOf(found[0], instance, options) : [];
  return { study: "sensitivity", cases: [{ name: "the best plan", goal: "solve", options }], next };
}

function runStudy(instance: Instance, { cases, next }: Series): Result[] {
  checkIsInstance(instance);
  const found: Result[] = [];
  for (let waiting = cases; waiting.length > 0; waiting = next?.(found, instance) ?? []) {
    for (const one of waiting) {
      const result = named(runDirectly(one.goal, instance, one.options) as Result, one);
      if (one.isLast?.(result)) return found;
      found.push(result);
      if (result.stoppedBy === "interrupt") return found;
    }
  }
  return found;
}

/**
 * Finds the `best` cheapest sets of open sites, and returns a result for each, with its `rank`. There are fewer results if
 * there are fewer plans. A time limit holds for each plan.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 */
export function bestPlans(instance: Instance, options: BestOptions & Watching): Result[] {
  return runStudy(instance, bestSeries(options ?? {}));
}

/**
 * Finds the best plan, and then for each site that is not fixed the best plan in which that `site` is the other way. The
 * `margin` of each is how much dearer it is.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 */
export function sensitivity(instance: Instance, options: SensitivityOptions & Watching = {}): Result[] {
  return runStudy(instance, sensitivitySeries(options));
}
