// What all checks of one record share: the question that it answers, and the verdict so far.

import { fingerprintOf } from "../costs/fingerprint.js";
import { isCounted, ruleText } from "../model/count.js";
import { counted } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { type Measure, measureOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import type { Fixed } from "./count.js";
import { Exact } from "./exact.js";

/** `optimal`, and a plan's stated cost, hold to one part in this many. */
export const PARTS = 1e9;

/** What `verify` found. */
export interface Verdict {
  /** Whether every claim that can be checked holds. */
  ok: boolean;
  /** One sentence for each thing that is proved. */
  proved: string[];
  /** One sentence for each claim that is false. */
  failures: string[];
  /** What the record says that has no certificate. */
  unproved: string[];
}

export class Audit {
  readonly verdict: Verdict = { ok: true, proved: [], failures: [], unproved: [] };
  fixed: Fixed = { open: new Set(), closed: new Set() };

  /** `instance` is under the record's scenario. */
  constructor(
    readonly instance: InstanceData,
    readonly record: Result,
  ) {}

  fail(reason: string): false {
    this.verdict.ok = false;
    this.verdict.failures.push(reason);
    return false;
  }

  prove(fact: string): true {
    const { open, closed } = this.fixed;
    const { rule } = this.instance;
    const count = rule && (rule.limits === undefined || isCounted(rule));
    const text = `${fact}${count ? `, with ${ruleText(rule)} open` : ""}${rule?.limits ? `, within ${counted(rule.limits.least.length, "limit")}` : ""}`;
    this.verdict.proved.push(open.size + closed.size > 0 ? `${text}, under the record's fixings` : text);
    return true;
  }

  readonly isFacility = (u: number): boolean => Number.isInteger(u) && u >= 0 && u < this.instance.facilities;

  /** Whether the record's names can be compared with the instance's. A copy in another format may have lost them. */
  get hasSameNames(): boolean {
    const namesOf = (fingerprint: string): string | undefined => fingerprint.split("-")[1];
    const { fingerprint } = this.record;
    return fingerprint === undefined || namesOf(String(fingerprint)) === namesOf(fingerprintOf(this.instance));
  }
}

export function isJustAbove(upper: Exact, lower: Exact, leeway = 0): boolean {
  const excess = upper.minus(lower).minus(Exact.of(leeway)).times(PARTS);
  return !upper.isBelow(lower) && !(upper.abs().isBelow(excess) && lower.abs().isBelow(excess));
}

const MEASURE_TEXTS: Record<Measure, (amount: string) => string> = {
  cost: (amount) => `costs ${amount}`,
  openingCost: (amount) => `costs ${amount}`,
  sites: (amount) => `opens ${amount.replace("less", "fewer")} sites`,
  uncovered: (amount) => `leaves out a demand of ${amount}`,
  radius: (amount) => `has a radius of ${amount}`,
};

/** That a plan's measure is at most, or is less than, the value; in the terms of the record's question. */
export function measureText(
  { method, options }: Result,
  relation: "at most" | "less than",
  value: number | undefined,
): string {
  return MEASURE_TEXTS[measureOf({ ...options, method })](`${relation} ${value}`);
}
