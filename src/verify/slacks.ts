// The slacks that L(z) takes from the free facilities: the least sum of as many as the count allows.

import type { Count } from "../model/count.js";
import { Exact } from "./exact.js";

export const ANY_COUNT: Count = { least: 0, most: Infinity };

export class LeastSlacks {
  /** A slack that is at least this changes nothing. It only falls. */
  threshold: number;
  private slacks: Exact[] = [];
  private sortAt: number;
  private readonly count: Count;

  constructor(count: Count) {
    this.count = count;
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
