// Which sets of facilities may open. Bounds, plans and the tree hold the rule, and ask these functions about it.

import type { Count } from "../model/count.js";
import type { InstanceData } from "../model/instance.js";
import { CLOSED, FREE, marksOf, OPEN } from "../model/selection.js";

/** Plain data, since it travels to other threads. A rule is a count. */
export type OpeningRule = Count;

/** L(z) takes the least sum of slacks over the sets that the rule allows. Without a rule, both thresholds are 0. */
export interface Choice {
  /** How many slacks are taken, from the least up. */
  taken: number;
  /** What leaves the sum when one more facility is forced in: forcing u open adds slack_u − `displaced`. */
  displaced: number;
  /** What enters it when one that is taken is forced out: forcing u closed adds `replacement` − slack_u. */
  replacement: number;
}

export const FREE_CHOICE: Choice = { taken: 0, displaced: 0, replacement: 0 };

/** Sorts the slacks. There must be at least `least` of them, and `most` must be at least 1 if there are any. */
export function chooseLeast(slacks: Float64Array, { least, most }: OpeningRule): Choice {
  slacks.sort();
  let taken = least;
  while (taken < most && taken < slacks.length && slacks[taken] < 0) taken++;
  return {
    taken,
    displaced: Math.max(taken < most ? 0 : -Infinity, taken > 0 ? slacks[taken - 1] : -Infinity),
    replacement: Math.min(taken > least ? 0 : Infinity, taken < slacks.length ? slacks[taken] : Infinity),
  };
}

/** What is left of a rule for the free facilities, or undefined if they cannot meet it. Fixes them all if it leaves no choice. */
export function narrowRule(rule: OpeningRule, state: Uint8Array): OpeningRule | undefined {
  let [open, free] = [0, 0];
  for (let u = 0; u < state.length; u++) {
    open += +(state[u] === OPEN);
    free += +(state[u] === FREE);
  }
  const left = ruleAfter(rule, open, free);
  if (left === undefined || (left.most > 0 && left.least < free)) return left;
  for (let u = 0; u < state.length; u++) if (state[u] === FREE) state[u] = left.most > 0 ? OPEN : CLOSED;
  return { least: 0, most: 0 };
}

/** The instance's rule under the fixings, which it may add to; or undefined if it forbids nothing. */
export function bindingRule({ rule, openingCosts }: InstanceData, fixing: Uint8Array): OpeningRule | undefined {
  // With room for all, a facility that costs nothing may as well help to meet the least count.
  if (rule?.least && rule.most >= fixing.length - marksOf(fixing, CLOSED))
    for (let u = 0; u < fixing.length; u++) if (fixing[u] === FREE && openingCosts[u] <= 0) fixing[u] = OPEN;
  const left = rule && narrowRule(rule, fixing);
  return left && (left.least > 0 || left.most < marksOf(fixing, FREE)) ? left : undefined;
}

/** The size nearest to this one that a set of open facilities may have. It may be a fraction, or Infinity. */
export function nearestSize(rule: OpeningRule | undefined, size: number): number {
  return rule === undefined ? size : Math.min(rule.most, Math.max(rule.least, size));
}

/** What is left of a rule for so many `free` facilities, once `opened` more are open. Undefined if they cannot meet it. */
export function ruleAfter({ least, most }: OpeningRule, opened: number, free: number): OpeningRule | undefined {
  const left = { least: Math.max(0, least - opened), most: Math.min(free, most - opened) };
  return left.least > left.most ? undefined : left;
}

/** How a set of open facilities stands to the instance's rule, as a search opens and closes them. */
export class RuleTally {
  private size = 0;
  private readonly least: number;
  private readonly most: number;

  constructor({ rule }: InstanceData) {
    [this.least, this.most] = [nearestSize(rule, 0), nearestSize(rule, Infinity)];
  }

  add(_u: number, sign: number): void {
    this.size += sign;
  }

  mayOpen(_u: number): boolean {
    return this.size < this.most;
  }

  /** About how many more facilities must open. */
  get lacking(): number {
    return this.size < this.least ? this.least - this.size : 0;
  }
}
