// Which sets of facilities may open. Bounds, plans and the tree hold the rule, and ask these functions about it.

import { NONE } from "../loops/portable.js";
import type { Count, OpeningRule } from "../model/count.js";
import type { InstanceData } from "../model/instance.js";
import type { LimitRows } from "../model/limit-rows.js";
import { CLOSED, FREE, marksOf, OPEN } from "../model/selection.js";
import { columnsOfLimits, type LimitColumns, limitsAfter } from "./limits/rows.js";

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
export function chooseLeast(slacks: Float64Array, { least, most }: Count): Choice {
  slacks.sort();
  let taken = least;
  while (taken < most && taken < slacks.length && slacks[taken] < 0) taken++;
  return {
    taken,
    displaced: Math.max(taken < most ? 0 : -Infinity, taken > 0 ? slacks[taken - 1] : -Infinity),
    replacement: Math.min(taken > least ? 0 : Infinity, taken < slacks.length ? slacks[taken] : Infinity),
  };
}

/** What is left of a rule for the free facilities, or undefined if they cannot meet its count. Fixes them all if that leaves no choice. */
export function narrowRule(rule: OpeningRule, state: Uint8Array): OpeningRule | undefined {
  let [open, free] = [0, 0];
  for (let u = 0; u < state.length; u++) {
    open += +(state[u] === OPEN);
    free += +(state[u] === FREE);
  }
  const left = ruleAfter(rule, open, free);
  if (left === undefined) return left;
  const hasChoice = left.most > 0 && left.least < free;
  for (let u = 0; u < state.length && !hasChoice; u++) if (state[u] === FREE) state[u] = left.most > 0 ? OPEN : CLOSED;
  const count = hasChoice ? left : { least: 0, most: 0 };
  return rule.limits ? { ...count, limits: limitsAfter(rule.limits, state) } : count;
}

/** The instance's rule under the fixings, which it may add to; or undefined if it forbids nothing. */
export function bindingRule({ rule, openingCosts }: InstanceData, fixing: Uint8Array): OpeningRule | undefined {
  if (rule?.limits) return narrowRule(rule, fixing);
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

/** What is left of a count for so many `free` facilities, once `opened` more are open. Undefined if they cannot meet it. */
export function ruleAfter({ least, most }: Count, opened: number, free: number): Count | undefined {
  const left = { least: Math.max(0, least - opened), most: Math.min(free, most - opened) };
  return left.least > left.most ? undefined : left;
}

/** Whether exactly these facilities may be open. */
export function keepsRule(rule: OpeningRule | undefined, open: readonly number[]): boolean {
  if (nearestSize(rule, open.length) !== open.length) return false;
  if (rule?.limits === undefined) return true;
  const { first, site, weight, least, most } = rule.limits;
  const isOpen = new Set(open);
  return least.every((_, k) => {
    let sum = 0;
    for (let at = first[k]; at < first[k + 1]; at++) if (isOpen.has(site[at])) sum += weight[at];
    return sum >= least[k] && sum <= most[k];
  });
}

/** The open facilities, without as many of the `idle` ones as the rule allows. The dearest go first. */
export function withoutIdle(
  { rule, openingCosts }: InstanceData,
  open: readonly number[],
  idle: readonly number[],
): number[] {
  const kept = new Set(open);
  const tally = rule && idle.length > 0 ? new RuleTally(rule, openingCosts.length) : undefined;
  if (tally) for (const u of open) tally.add(u, 1);
  for (const u of tally ? idle.toSorted((a, b) => openingCosts[b] - openingCosts[a] || b - a) : idle) {
    if (tally?.allows(NONE, u) === false) continue;
    tally?.add(u, -1);
    kept.delete(u);
  }
  return [...kept];
}

/** How a set of open facilities stands to a rule, as a search opens and closes them. */
export class RuleTally {
  private size = 0;
  private readonly least: number;
  private readonly most: number;
  private readonly limits: LimitRows | undefined;
  private readonly columns: LimitColumns | undefined;
  private readonly sums: Float64Array;
  private broken = 0;

  constructor(rule: OpeningRule | undefined, facilities: number) {
    [this.least, this.most] = [nearestSize(rule, 0), nearestSize(rule, Infinity)];
    this.limits = rule?.limits;
    this.columns = this.limits && columnsOfLimits(this.limits, facilities);
    this.sums = new Float64Array(this.limits?.least.length ?? 0);
    this.clear();
  }

  clear(): void {
    this.size = this.broken = 0;
    this.sums.fill(0);
    for (let k = 0; k < this.sums.length; k++) this.broken += +this.isBroken(k, 0);
  }

  add(u: number, sign: number): void {
    const { columns, sums } = this;
    this.size += sign;
    for (let at = columns?.first[u] ?? 0; columns && at < columns.first[u + 1]; at++) {
      const k = columns.limit[at];
      this.broken -= +this.isBroken(k, sums[k]);
      sums[k] += sign * columns.weight[at];
      this.broken += +this.isBroken(k, sums[k]);
    }
  }

  /** Whether opening it takes no sum beyond its end. */
  mayOpen(u: number): boolean {
    const { columns, limits, sums } = this;
    for (let at = columns?.first[u] ?? 0; columns && limits && at < columns.first[u + 1]; at++) {
      const [k, weight] = [columns.limit[at], columns.weight[at]];
      if (weight > 0 ? sums[k] + weight > limits.most[k] : sums[k] + weight < limits.least[k]) return false;
    }
    return this.size < this.most;
  }

  /** Whether the rule allows so many more open facilities, by its count. */
  allowsChange(more: number): boolean {
    return this.size + more >= this.least && this.size + more <= this.most;
  }

  /** Whether the rule holds after this move. Either facility may be NONE. */
  allows(added: number, dropped: number): boolean {
    if (!this.allowsChange(+(added !== NONE) - +(dropped !== NONE))) return false;
    if (this.limits === undefined) return true;
    this.move(added, dropped);
    const holds = this.broken === 0;
    this.move(dropped, added);
    return holds;
  }

  move(added: number, dropped: number): void {
    if (added !== NONE) this.add(added, 1);
    if (dropped !== NONE) this.add(dropped, -1);
  }

  /** About how many more facilities must open or close for the rule to hold. */
  get lacking(): number {
    return (this.size < this.least ? this.least - this.size : 0) + this.broken;
  }

  private isBroken(k: number, sum: number): boolean {
    const { least, most } = this.limits as LimitRows;
    return sum < least[k] || sum > most[k];
  }
}
