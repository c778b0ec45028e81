// What the LP and MPS writers share. Variables are named by position from 1, so a user's name is only ever a comment.

import { costAt, visitAllowed } from "../../costs/lookup.js";
import { unicodeEscape } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import type { FixingOptions, Scenario } from "../../model/options.js";
import type { Fixings } from "../../model/selection.js";

export interface Formulation extends Scenario, FixingOptions {
  /** For `lp` and `mps`: `strong`, the default, links each pair to its site, and `weak` sums those links for each site. */
  formulation?: "strong" | "weak";
  /** For `lp` and `mps`: lets the variables be fractions. */
  relaxed?: boolean;
}

export const opens = (u: number): string => `x${u + 1}`;
export const serves = (v: number, u: number): string => `y${v + 1}_${u + 1}`;
export const leftOut = (v: number): string => `s${v + 1}`;
export const serveRow = (v: number): string => `serve${v + 1}`;
export const pairRow = (v: number, u: number): string => `link${v + 1}_${u + 1}`;
export const facilityRow = (u: number): string => `link${u + 1}`;

export const capacityRow = (u: number): string => `hold${u + 1}`;

/** The capacity of facility u, if it is a limit. */
export function limitOf({ capacities }: InstanceData, u: number): number | undefined {
  return capacities && capacities[u] < Infinity ? capacities[u] : undefined;
}

/** The facilities that may serve client v. */
export function allowedFacilities(instance: InstanceData, v: number): number[] {
  const allowed: number[] = [];
  visitAllowed(instance, v, (u) => allowed.push(u));
  return allowed;
}

export function* allowedPairs(instance: InstanceData): Generator<[v: number, u: number, cost: number]> {
  for (let v = 0; v < instance.clients; v++) {
    for (const u of allowedFacilities(instance, v)) yield [v, u, costAt(instance, v, u)];
  }
}

/** An instance under its scenario and fixings. */
export type Model = InstanceData & { fixings: Fixings };

/** A constraint on how many of some facilities open. */
export interface OpeningRow {
  name: string;
  sense: "=" | ">=" | "<=";
  limit: number;
  /** All facilities, unless given. */
  members?: ReadonlySet<number>;
}

export function openingRows({ rule, fixings: { open, closed } }: Model): OpeningRow[] {
  const { least = 0, most = Infinity } = rule ?? {};
  const rows: (OpeningRow | false)[] = [
    least === most && { name: "count", sense: "=", limit: most },
    least > 0 && least < most && { name: "least", sense: ">=", limit: least },
    least < most && most < Infinity && { name: "most", sense: "<=", limit: most },
    open.length > 0 && { name: "fixedOpen", sense: "=", limit: open.length, members: new Set(open) },
    closed.length > 0 && { name: "fixedClosed", sense: "=", limit: 0, members: new Set(closed) },
  ];
  return rows.filter((row) => row !== false);
}

export function* legend(
  { facilityNames = [], clientNames = [], unservedCosts, capacities }: InstanceData,
  comment: string,
): Generator<string> {
  const escaped = (name: string): string =>
    JSON.stringify(name)
      .replace(/[^ -~]/g, unicodeEscape)
      .slice(0, 200);
  yield `${comment} ${capacities ? "Capacitated" : "Uncapacitated"} site location: xU opens site U, and yV_U serves client V from it.\n`;
  if (unservedCosts) yield `${comment} sV leaves client V unserved.\n`;
  for (const [u, name] of facilityNames.entries()) yield `${comment} site ${u + 1} is ${escaped(name)}\n`;
  for (const [v, name] of clientNames.entries()) yield `${comment} client ${v + 1} is ${escaped(name)}\n`;
}
