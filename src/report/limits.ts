// What a person is told of a result's limits.

import { rangeText } from "../model/count.js";
import type { LimitUse } from "../model/limit-rows.js";
import type { Result } from "../model/result.js";
import { readable } from "./text.js";

export type LimitState = "broken" | "binds" | "has room";
const STATES: readonly LimitState[] = ["broken", "binds", "has room"];

/** A limit binds if the plan meets an end of it, or if it has a price, as a budget does that whole sites cannot fill. */
function stateOf({ min = -Infinity, max = Infinity, uses, price }: LimitUse): LimitState {
  if (uses !== undefined && (uses < min || uses > max)) return "broken";
  return price !== 0 || uses === min || uses === max ? "binds" : "has room";
}

/** The user's own limits, those that matter most first. Those that keep the best plans apart are left out. */
function shownLimits({ limits = [], rank = 1, status }: Result): LimitUse[] {
  const own = status === "infeasible" ? [] : limits.slice(0, limits.length - (rank - 1));
  return own.sort((a, b) => STATES.indexOf(stateOf(a)) - STATES.indexOf(stateOf(b)));
}

function allowedText({ min, max }: LimitUse): string {
  return rangeText(
    ...([min, max].map((end) => (end === undefined ? end : readable(end, undefined, 15))) as [string, string]),
  );
}

/** One phrase for each limit, such as `capital uses 178 (at most 180, binds)`. */
export function limitPhrases(result: Result): string[] {
  return shownLimits(result).map(
    (limit) =>
      `${limit.name}${limit.uses === undefined ? "" : ` uses ${readable(limit.uses, undefined, 14)}`} (${allowedText(limit)}, ${stateOf(limit)})`,
  );
}

/** A header, and a row for each limit; or nothing. */
export function limitRows(result: Result): string[][] {
  const rows = shownLimits(result).map((limit) => [
    limit.name,
    allowedText(limit),
    readable(limit.uses, undefined, 14),
    stateOf(limit),
    readable(limit.price, undefined, 4),
  ]);
  return rows.length > 0 ? [["limit", "allows", "the plan uses", "state", "price of a unit"], ...rows] : [];
}
