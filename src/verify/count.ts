// The verifier's own reading of a count: the slacks that L(z) takes under it, and whether any plan can meet it.

import { visitAllowed } from "../costs/lookup.js";
import { ANY_COUNT, type Count } from "../model/count.js";
import type { InstanceData } from "../model/instance.js";
import { Exact } from "./exact.js";

export class LeastSlacks {
  /** A slack that is at least this changes nothing. It only falls. */
  threshold: number;
  private slacks: Exact[] = [];
  private sortAt: number;

  constructor(private readonly count: Count) {
    this.threshold = count.least > 0 ? Infinity : 0;
    this.sortAt = count.least || count.most;
  }

  add(slack: Exact): void {
    if (this.slacks.push(slack) >= this.sortAt) this.select();
  }

  /** Undefined if there are too few to meet the count, or it is below 0. */
  sum(): Exact | undefined {
    this.select();
    const isMet = this.slacks.length >= this.count.least && this.count.most >= 0;
    return isMet ? this.slacks.reduce((total, slack) => total.plus(slack), Exact.ZERO) : undefined;
  }

  private select(): void {
    const { least, most } = this.count;
    if (least > 0 || most < Infinity) this.slacks.sort((a, b) => a.compare(b));
    this.slacks = this.slacks.filter((slack, i) => i < least || (i < most && slack.isBelow(Exact.ZERO)));
    const { length } = this.slacks;
    this.sortAt = length + 1 + (length >> 2);
    if (length < least || length === 0) return;
    const last = this.slacks[length - 1].approximately();
    const above = last + 1e-12 * Math.abs(last) + Number.MIN_VALUE;
    this.threshold = length === most ? above : Math.max(0, above);
  }
}

export interface Fixed {
  open: ReadonlySet<number>;
  closed: ReadonlySet<number>;
}

/** What the rule leaves for the free facilities, once so many are fixed open. */
export function ruleLeft({ rule = ANY_COUNT }: InstanceData, open: number): Count {
  return { least: Math.max(0, rule.least - open), most: rule.most - open };
}

/** Takes every slack, and so has no threshold. */
export const ALL_OPEN: Count = { least: Infinity, most: Infinity };

export function allowsSize({ rule = ANY_COUNT }: InstanceData, size: number): boolean {
  return size >= rule.least && size <= rule.most;
}

export interface TakenSlacks {
  /** Undefined if the rule cannot be met. */
  taken: Float64Array | undefined;
  /** What gives way to one more facility that is forced in, and what stands in for one that is forced out. */
  leaving: number;
  entering: number;
}

/** In floating point: the least of these slacks that the rule takes. It sorts them. */
export function takeSlacks(slacks: Float64Array, { least, most }: Count): TakenSlacks {
  slacks.sort();
  let taken = 0;
  while (taken < slacks.length && taken < most && (taken < least || slacks[taken] < 0)) taken++;
  return {
    taken: most < 0 || slacks.length < least ? undefined : slacks.subarray(0, taken),
    leaving: Math.max(taken < most ? 0 : -Infinity, slacks[taken - 1] ?? -Infinity),
    entering: Math.min(taken > least ? 0 : Infinity, slacks[taken] ?? Infinity),
  };
}

/** The search settles small cases only. These keep it within about a second. */
const MOST_CELLS = 4_000_000;
const MOST_LOOKS = 20_000_000;
const MOST_DEPTH = 2000;

/** Whether a plan within the count can serve every client, by plain search. Undefined if that would take too long. */
export function hasCover(instance: InstanceData, { open, closed }: Fixed): boolean | undefined {
  const { most } = instance.rule ?? ANY_COUNT;
  if (instance.facilities * instance.clients > MOST_CELLS) return undefined;
  const options = Array.from({ length: instance.clients }, (_, v) => {
    const allowed: number[] = [];
    visitAllowed(instance, v, (u) => closed.has(u) || allowed.push(u));
    return allowed;
  }).sort((a, b) => a.length - b.length);
  const chosen = new Set(open);
  let looks = 0;
  const search = (from: number): boolean | undefined => {
    let next = from;
    for (; options[next]?.some((u) => chosen.has(u)); next++) looks += options[next].length;
    if (next === options.length) return true;
    if (chosen.size >= most) return false;
    for (const u of options[next]) {
      looks += options[next].length;
      if (looks > MOST_LOOKS || chosen.size > MOST_DEPTH) return undefined;
      chosen.add(u);
      const found = search(next + 1);
      chosen.delete(u);
      if (found !== false) return found;
    }
    return false;
  };
  return search(0);
}

export function ruleIsFull({ rule }: InstanceData, { open }: Fixed): boolean {
  return open.size === rule?.most;
}
