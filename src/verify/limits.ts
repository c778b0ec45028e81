// The verifier's own reading of limits: whether sites keep to them, whether any can, and what a record says of them.

import { counted, quote } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import type { LimitRows, LimitUse } from "../model/limit-rows.js";
import { limitText } from "../model/limits.js";
import type { Result } from "../model/result.js";
import { positionsWhere, toList } from "../runtime/memory.js";
import { LeastSum, roomNeeded } from "./capacitated.js";
import { ruleLeft } from "./count.js";
import { FIXED_OPEN, UNFIXED } from "./estimate.js";
import { Exact, exactSum } from "./exact.js";
import { Fees, isPriceOf } from "./fees.js";

/** The first limit that these fixings break, whatever the other sites do; or −1. With `u`, only those that it is in. */
export function limitBrokenBy(limits: LimitRows | undefined, state: Uint8Array, u?: number): number {
  if (limits === undefined) return -1;
  const { first, site, weight, least, most } = limits;
  return least.findIndex((_, k) => {
    const sites = site.subarray(first[k], first[k + 1]);
    if (u !== undefined && !sites.includes(u)) return false;
    const passes = (end: number, sign: number): boolean => {
      const counts = (one: number, i: number): boolean =>
        state[sites[i]] === FIXED_OPEN || (state[sites[i]] === UNFIXED && sign * one < 0);
      return (
        Number.isFinite(end) &&
        exactSum(weight.subarray(first[k], first[k + 1]).filter(counts)).compare(Exact.of(end)) === sign
      );
    };
    return passes(most[k], 1) || passes(least[k], -1);
  });
}

/** Whether the prices show that no set keeps to the rule and has room enough: with nothing but their fees to pay, L is above 0. */
export function areRefuting(instance: InstanceData, state: Uint8Array, prices: ArrayLike<number>): boolean {
  if (!Array.from(prices).some((price) => price !== 0)) return false;
  const { capacityUnits, facilities } = instance;
  const fees = new Fees({ ...instance, openingCosts: new Float64Array(facilities) }, prices);
  const [open, free] = [FIXED_OPEN, UNFIXED].map((side) =>
    toList(positionsWhere(facilities, (u) => state[u] === side)),
  );
  const need = capacityUnits
    ? open.reduce((left, u) => left - capacityUnits[u], roomNeeded(instance as Required<InstanceData>))
    : 0;
  const sites = free.map((u) => ({ slack: fees.costOf(u), roughly: fees.low[u], room: capacityUnits?.[u] ?? 0 }));
  const least = new LeastSum(sites, Math.max(0, need), ruleLeft(instance, open.length));
  return !least.isPossible || fees.owed.isBelow(open.reduce((sum, u) => sum.plus(fees.costOf(u)), least.value()));
}

/** What is wrong with a record's list of limits. */
export function* limitFaults(record: Result, instance: InstanceData, hasSameNames: boolean): Generator<string> {
  const { allLimits = [], rule } = instance;
  const { limits: stated = [], open } = record;
  if (!Array.isArray(stated) || stated.length !== allLimits.length) {
    yield `it does not list the ${counted(allLimits.length, "limit")} of its options`;
    return;
  }
  const isOpen = new Set(Array.isArray(open) ? open : []);
  for (const [k, { name, min, max, sites, weights }] of allLimits.entries()) {
    const own: Partial<LimitUse> = stated[k] ?? {};
    const terms = sites.flatMap((u, i) => (isOpen.has(u) ? (weights?.[i] ?? 1) : []));
    const [sum, size] = [terms, terms.map(Math.abs)].map((some) => exactSum(some).approximately());
    if (own.min !== min || own.max !== max || (hasSameNames && own.name !== name))
      yield `its limit ${k + 1} is not ${limitText({ name, min, max })}, as its options and its instance have it`;
    else if (!isPriceOf(rule?.limits, k, own.price))
      yield `the limit ${quote(name)} cannot have the price ${quote(own.price)}`;
    else if (
      open ? !(typeof own.uses === "number" && Math.abs(own.uses - sum) <= size * 1e-12) : own.uses !== undefined
    )
      yield `it says that the plan uses ${own.uses} of the limit ${quote(name)}, and ${open ? `it uses ${sum}` : "it has no plan"}`;
  }
}
