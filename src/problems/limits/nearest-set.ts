// A set of facilities that keeps to the limits, near to one that is wanted: a dive by the limits' own relaxation.

import type { OpeningRule } from "../../model/count.js";
import type { LimitRows } from "../../model/limit-rows.js";
import { CLOSED, FREE, OPEN, openIn } from "../../model/selection.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import { keepsRule, narrowRule } from "../opening-rule.js";
import { type LimitPricer, pricerFor } from "./pricer.js";
import { forcedSides } from "./rows.js";

/** A search gives up after so many steps for each limit. Most need one or two. */
const STEPS_PER_LIMIT = 4;
const SPARE_STEPS = 200;
/** Keeps the odds of 0 and 1 finite. */
const DOUBT = 0.01;

export interface SetWish {
  rule: OpeningRule;
  /** The facilities that are fixed. The rule is yet to count those that are open. */
  state: Uint8Array;
  /** How much each is wanted, from 0 to 1. */
  wish(u: number): number;
  openingCosts: Float64Array;
  /** With capacities: those, and what the open facilities must hold. */
  room?: Float64Array;
  need?: number;
}

/** The open facilities in rising order, or undefined if it found no set. The likeliest set is the one of the least sum of log odds. */
export function nearestSet({ rule, state: given, wish, openingCosts, room, need = 0 }: SetWish): number[] | undefined {
  const pricer = pricerFor(rule, given.length, room) as LimitPricer;
  const dearest = openingCosts.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0) || 1;
  // The ratio of the odds serves for their logarithm, and the cheaper facility wins a tie.
  const reluctance = openingCosts.map((cost, u) => {
    const odds = (1 - wish(u) + DOUBT) / (wish(u) + DOUBT);
    return Math.sqrt(odds) - Math.sqrt(1 / odds) + (DOUBT * cost) / dearest;
  });
  const waiting: Uint8Array[] = [given.slice()];
  for (let left = SPARE_STEPS + STEPS_PER_LIMIT * pricer.prices.length; left > 0 && waiting.length > 0; left--) {
    const state = waiting.pop() as Uint8Array;
    const rest = narrowRule(rule, state);
    const free = positionsWhere(state.length, (u) => state[u] === FREE);
    const lacking = room ? openIn(state).reduce((sum, u) => Math.max(0, sum - room[u]), need) : 0;
    if (!rest || !pricer.enter(free, rest, lacking) || !pricer.price(reluctance)) continue;
    const doubtful = free
      .filter((u) => pricer.shareOf(u) % 1 > 0)
      .sort((a, b) => pricer.shareOf(b) - pricer.shareOf(a));
    const open = toList(
      positionsWhere(state.length, (u) => state[u] === OPEN || (state[u] === FREE && pricer.shareOf(u) > 0.5)),
    );
    if (keepsRule(rule, open) && (!room || open.reduce((sum, u) => sum + room[u], 0) >= need)) return open;
    const branch = doubtful.at(0) ?? open.find((u) => state[u] === FREE) ?? free.at(0);
    if (branch === undefined) continue;
    const forced = forcedSides(rest.limits as LimitRows, pricer.isFree);
    for (const u of free) if (u !== branch) state[u] = forced[u];
    for (const side of pricer.shareOf(branch) > 0.5 ? [CLOSED, OPEN] : [OPEN, CLOSED])
      waiting.push(state.with(branch, side));
  }
  return undefined;
}
