// The opening rule says which sets of facilities may open: how many, which is its count, and within which limits.

import { counted, invalidOption } from "./errors.js";
import type { LimitRows } from "./limit-rows.js";
import type { CountOptions } from "./options.js";

export interface Count {
  least: number;
  /** Infinity where there is no limit. */
  most: number;
}

/** Plain data, since it travels to other threads. */
export interface OpeningRule extends Count {
  limits?: LimitRows;
}

export const ANY_COUNT: Count = { least: 0, most: Infinity };

/** What a record says of the count that held, from the options or the file. */
export const RULE_FIELDS = ["minOpen", "maxOpen"] as const;
export type RuleFields = Pick<CountOptions, (typeof RULE_FIELDS)[number]>;

/** From the first of these that states one. */
export function ruleIn(...sources: CountOptions[]): Count | undefined {
  for (const { openCount, minOpen, maxOpen } of sources) {
    if ((openCount ?? minOpen ?? maxOpen) === undefined) continue;
    return { least: openCount ?? minOpen ?? 0, most: openCount ?? maxOpen ?? Infinity };
  }
  return undefined;
}

/** Whether the count rules out any number of sites. A rule that is there only for its limits does not. */
export const isCounted = ({ least, most }: Count): boolean => least > 0 || most < Infinity;

/** Whether the count lets one more site be fixed open, and one more closed. */
export function roomToFix(
  { least, most }: Count,
  opened: number,
  notClosed: number,
): Record<"open" | "closed", boolean> {
  return { open: opened < most, closed: notClosed > least };
}

export function ruleFields(count: Count | undefined): RuleFields {
  if (count === undefined) return {};
  return { ...(count.least > 0 && { minOpen: count.least }), ...(count.most < Infinity && { maxOpen: count.most }) };
}

/** For a method that keeps to no rule. */
export function withoutRule<Stating extends CountOptions>(instance: Stating): Stating {
  return { ...instance, openCount: undefined, limits: undefined };
}

export function rangeText(least: number | string | undefined, most: number | string | undefined): string {
  if (least === most) return `exactly ${least}`;
  if (most === undefined) return `at least ${least}`;
  return least === undefined ? `at most ${most}` : `${least} to ${most}`;
}

export function ruleText({ least, most }: Count): string {
  return most === Infinity ? rangeText(least, undefined) : rangeText(least || undefined, most);
}

export function checkScenarioOptions({ openCount, minOpen, maxOpen }: CountOptions): void {
  if (openCount !== undefined && (minOpen ?? maxOpen) !== undefined)
    throw invalidOption("openCount does not apply to a run with a least or a greatest count; give one or the other");
  if ((minOpen ?? 0) > (maxOpen ?? Infinity))
    throw invalidOption(`minOpen: expected at most the greatest count, ${maxOpen}, found ${minOpen}`);
}

/** Refuses a count that the size or the fixings contradict. */
export function checkRule(
  count: Count | undefined,
  facilities: number,
  fixings: Record<"open" | "closed", number[]>,
): void {
  if (count === undefined) return;
  const { open, closed } = fixings;
  const wanted = `the count asks for ${ruleText(count)} open`;
  if (open.length > count.most) throw invalidOption(`${wanted}, but ${open.length} sites are fixed open`);
  if (facilities - closed.length >= count.least) return;
  const others = closed.length > 0 ? `, with ${closed.length} fixed closed` : "";
  throw invalidOption(`${wanted}, but the instance has ${counted(facilities, "site")}${others}`);
}

/** Only `lp` and `solve` keep to a count, to limits or to capacities. `stating` is the options, or an instance. */
export function checkMethodFits(
  stating: CountOptions & { capacitated?: boolean; capacities?: unknown } & Partial<
      Record<"limit" | "limits", readonly unknown[]>
    >,
  method: string,
  isOrdered: boolean,
  hasCapacities = stating.capacitated || stating.capacities !== undefined,
): void {
  if (!isOrdered && !["weak", "dualoc", "erlenkotter", "trace"].includes(method)) return;
  const hasLimits = stating.limit?.length || stating.limits?.length;
  if (!hasCapacities && !hasLimits && ruleIn(stating) === undefined) return;
  const subject = method === "lp" ? "an ordering" : method === "trace" ? "a trace" : `the method ${method}`;
  const [has, limit] = hasCapacities
    ? ["capacities", "capacities"]
    : hasLimits
      ? ["limits", "limits"]
      : ["a count", "a count of open sites"];
  const cause = `${"store" in stating ? `the instance states ${has}, and ` : ""}${subject} cannot keep to ${limit}`;
  throw invalidOption(`${cause}; use the method lp, without an ordering, or solve`);
}

/** The number of facilities that these options or this record ask for, if they ask for an exact one. */
export function exactCount({ openCount, minOpen, maxOpen }: CountOptions): number | undefined {
  return openCount ?? (minOpen === maxOpen ? minOpen : undefined);
}

/** The key under which an instance states its own count. */
export const STATED_COUNT = "openCount";
export const COUNT_OPTIONS: readonly string[] = [STATED_COUNT, ...RULE_FIELDS];

export const NO_COUNT = "openCount: expected the number of sites, found none";
