// How each scenario of a comparison differs from the first, which is the baseline.

import { clientName, facilityName } from "../model/instance.js";
import { measureOf, measuresCost } from "../model/questions.js";
import type { Delivery, Served } from "../model/served.js";
import { statusText } from "./columns.js";
import { type Caption, type Facts, type Featured, MOST_NAMES, type Units } from "./facts.js";
import { change, percent, printable, readable, someOf } from "./text.js";

export interface Difference extends Featured {
  name: string;
  /** Absent where a record does not measure a cost. */
  cost?: number;
  baseCost?: number;
  /** The rest is absent unless both have a plan. */
  opened?: string[];
  closed?: string[];
  /** Of this scenario's demand, what another site serves than in the baseline. */
  moved?: number;
}

/** Goes by names, since a scenario may bring files of its own. */
function demandMoved(base: Served, served: Served): number {
  const shareOf = (plan: Served, { client, demand }: Delivery): number => demand / (plan.demands?.[client] ?? 1) || 0;
  const keyOf = (plan: Served, { client, facility }: Delivery): string =>
    `${clientName(plan, client)}\0${facilityName(plan, facility)}`;
  const before = new Map(base.deliveries.map((one) => [keyOf(base, one), shareOf(base, one)]));
  const moved = served.deliveries.reduce((sum, one) => {
    const kept = (before.get(keyOf(served, one)) ?? 0) * (served.demands?.[one.client] ?? 1);
    return one.demand > kept * (1 + 1e-9) ? sum + one.demand - kept : sum;
  }, 0);
  return Number(moved.toPrecision(12));
}

export function differencesOf(plans: readonly Featured[]): Difference[] {
  const costOf = ({ result }: Featured): number | undefined =>
    measuresCost(result.options) ? result.upperBound : undefined;
  const without = (names: string[] = [], others: string[] = []): string[] => {
    const known = new Set(others);
    return names.filter((name) => !known.has(name));
  };
  const [base] = plans;
  return plans.map((plan) => {
    const { result, details } = plan;
    const own = { result, details, name: result.scenario ?? "", cost: costOf(plan) };
    if (plan === base || !base.details?.served || !details?.served) return own;
    const [before, after] = [base.result.openNames, result.openNames];
    const moved = demandMoved(base.details.served, details.served);
    // What a cover costs is only its sites.
    const baseCost = measureOf(result.options) === measureOf(base.result.options) ? costOf(base) : undefined;
    return { ...own, baseCost, opened: without(after, before), closed: without(before, after), moved };
  });
}

export function costChange({ cost, baseCost }: Difference): string | undefined {
  if (cost === undefined || baseCost === undefined) return undefined;
  const share = (cost - baseCost) / Math.abs(baseCost);
  const text = change(cost, baseCost);
  return text === "0" || !Number.isFinite(share) ? text : `${text} (${share > 0 ? "+" : ""}${percent(share)})`;
}

export function changeFacts(difference: Difference): Facts {
  const names = (list: string[] | undefined): string | undefined =>
    list?.length ? someOf(list, MOST_NAMES) : undefined;
  return { opens: names(difference.opened), closes: names(difference.closed) };
}

/** A header, and a row for each scenario. Columns in which no scenario has anything are left out. */
export function differenceRows(differences: readonly Difference[], { currency, unit }: Units): string[][] {
  const titled = (title: string, own: string | undefined): string => (own ? `${title} (${own})` : title);
  const shown = (value: number | undefined, digits?: number): string | undefined =>
    value === undefined ? value : readable(value, undefined, digits);
  const columns: [string, (one: Difference) => string | undefined][] = [
    ["scenario", ({ name }) => printable(name)],
    ["status", ({ result }) => statusText(result)],
    [titled("cost", currency), ({ cost }) => shown(cost)],
    ["change", costChange],
    ["sites", ({ result }) => shown(result.open?.length)],
    ["demand moved", ({ moved }) => shown(moved)],
    [titled("mean distance", unit), ({ result }) => shown(result.meanDistance, 4)],
    [titled("farthest", unit), ({ result }) => shown(result.farthestDistance, 4)],
    ["covered", ({ result }) => (result.coveredShare === undefined ? undefined : percent(result.coveredShare))],
    ["unserved", ({ result }) => shown(result.unservedDemand)],
  ];
  const filled = columns.filter(([, cell]) => differences.some((one) => cell(one) !== undefined));
  return [filled.map(([title]) => title), ...differences.map((one) => filled.map(([, cell]) => cell(one) ?? "-"))];
}

export function unitsOf(plans: readonly Featured[], { currency }: Caption = {}): Units {
  return { currency, unit: plans.find(({ details }) => details?.served)?.details?.served?.unit };
}
