// What the LP and MPS writers share. Variables are named by position from 1, so a user's name is only ever a comment.

import { costAt, visitAllowed } from "../../costs/lookup.js";
import { RULE_FIELDS } from "../../model/count.js";
import { invalidOption, unicodeEscape } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import type { NamedLimit } from "../../model/limit-rows.js";
import type { FixingOptions, Question } from "../../model/options.js";
import { meaningOf } from "../../model/questions.js";
import type { Fixings } from "../../model/selection.js";
import { checkedScenario } from "../../model/settings.js";

export interface Formulation extends Omit<Question, "method">, FixingOptions {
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

/** With a radius, the model is that of `cover`. */
export function modelledQuestion(options: Formulation): Question {
  const question = checkedScenario(options) as Question;
  const { within, share, by } = question;
  if ((within ?? share ?? by) === undefined) return question;
  const idle = ([...RULE_FIELDS, "maxDistance", "unservedCost"] as const).find((key) => question[key] !== undefined);
  if (idle) throw invalidOption(`${idle} does not apply to the model of a cover`);
  meaningOf("cover").check?.(question);
  return { ...question, method: "cover" };
}

/** In a cover of a share, it holds the demand that is left out. */
export const SHARE_ROW = "share";

/** A constraint on a weighted sum over the open facilities. */
export interface OpeningRow {
  name: string;
  sense: "=" | ">=" | "<=";
  limit: number;
  /** Each member's weight. Without it, all facilities count 1. */
  members?: ReadonlyMap<number, number>;
}

const weighed = (sites: readonly number[], weights?: readonly number[]): Map<number, number> =>
  new Map(sites.map((u, i) => [u, weights?.[i] ?? 1]));

function rowsOfLimit({ sites, weights, min, max }: NamedLimit, k: number): (OpeningRow | false)[] {
  // Some readers refuse a row without a term.
  const [name, members] = [`limit${k + 1}`, sites.length > 0 ? weighed(sites, weights) : weighed([0], [0])];
  if (min === max) return [{ name, sense: "=", limit: max as number, members }];
  return [
    min !== undefined && { name: `${name}min`, sense: ">=", limit: min, members },
    max !== undefined && { name: `${name}max`, sense: "<=", limit: max, members },
  ];
}

export function openingRows({ rule, allLimits = [], fixings: { open, closed } }: Model): OpeningRow[] {
  const { least = 0, most = Infinity } = rule ?? {};
  const rows: (OpeningRow | false)[] = [
    least === most && { name: "count", sense: "=", limit: most },
    least > 0 && least < most && { name: "least", sense: ">=", limit: least },
    least < most && most < Infinity && { name: "most", sense: "<=", limit: most },
    open.length > 0 && { name: "fixedOpen", sense: "=", limit: open.length, members: weighed(open) },
    closed.length > 0 && { name: "fixedClosed", sense: "=", limit: 0, members: weighed(closed) },
    ...allLimits.flatMap(rowsOfLimit),
  ];
  return rows.filter((row) => row !== false);
}

/** A name as a comment can hold it. */
export function commented(name: string): string {
  return JSON.stringify(name)
    .replace(/[^ -~]/g, unicodeEscape)
    .slice(0, 200);
}

export function* legend(
  { facilityNames = [], clientNames = [], unservedCosts, capacities, allLimits = [] }: InstanceData,
  comment: string,
): Generator<string> {
  yield `${comment} ${capacities ? "Capacitated" : "Uncapacitated"} site location: xU opens site U, and yV_U serves client V from it.\n`;
  if (unservedCosts) yield `${comment} sV leaves client V unserved.\n`;
  for (const [u, name] of facilityNames.entries())
    yield `${comment} ${opens(u)}: site ${u + 1} is ${commented(name)}\n`;
  for (const [k, { name }] of allLimits.entries()) yield `${comment} limit${k + 1} is ${commented(name)}\n`;
  for (const [v, name] of clientNames.entries()) yield `${comment} client ${v + 1} is ${commented(name)}\n`;
}
