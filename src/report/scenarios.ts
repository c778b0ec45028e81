// How each scenario of a comparison differs from the first, which is the baseline.

import { clientName, facilityName } from "../model/instance.js";
import { measureOf, measuresCost } from "../model/questions.js";
import type { Delivery, Served } from "../model/served.js";
import { statusText } from "./columns.js";
import { type Caption, costText, coveredTitle, distancesOf, type Featured, MOST_NAMES, type Units } from "./facts.js";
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

export function changeFacts({ opened, closed }: Difference): Record<string, string[] | undefined> {
  return { opens: opened?.length ? opened : undefined, closes: closed?.length ? closed : undefined };
}

/** Which scenario costs least, of those that measure the whole cost. Undefined unless there are two such. */
export function cheapestText(differences: readonly Difference[], units: Units): string | undefined {
  const priced = differences.filter(({ cost, result }) => cost !== undefined && measureOf(result.options) === "cost");
  if (priced.length < 2 || priced[0].result.rank) return undefined;
  const least = Math.min(...priced.map(({ cost }) => cost as number));
  const names = priced.filter(({ cost }) => change(cost as number, least) === "0").map(({ name }) => name);
  return `The cheapest ${names.length > 1 ? "scenarios are" : "scenario is"} ${someOf(names, MOST_NAMES)}, at ${costText(least, units)}.`;
}

/** A header, and a row for each scenario. Columns in which no scenario has anything are left out. */
export function differenceRows(differences: readonly Difference[], { currency, unit }: Units): string[][] {
  const titled = (title: string, own: string | undefined): string => (own ? `${title} (${own})` : title);
  const shown = (value: number | undefined, digits?: number): string | undefined =>
    value === undefined ? value : readable(value, undefined, digits);
  const distance =
    (which: "mean" | "farthest") =>
    ({ result }: Difference): string | undefined => {
      const figures = distancesOf(result);
      return shown(figures[which], 4)?.concat(figures.note);
    };
  const radii = new Set(differences.flatMap(({ result }) => result.options.within ?? []));
  const covered = ({ result: { coveredShare, options } }: Difference): string | undefined =>
    coveredShare === undefined
      ? undefined
      : percent(coveredShare) + (radii.size > 1 ? ` ${coveredTitle(options.within, { unit })}` : "");
  const columns: [string, (one: Difference) => string | undefined][] = [
    ["scenario", ({ name }) => printable(name)],
    ["status", ({ result }) => statusText(result)],
    [titled("cost", currency), ({ cost }) => shown(cost)],
    ["change", costChange],
    ["sites", ({ result }) => shown(result.open?.length)],
    ["demand moved", ({ moved }) => shown(moved)],
    [titled("mean distance", unit), distance("mean")],
    [titled("farthest", unit), distance("farthest")],
    [radii.size === 1 ? `covered ${coveredTitle([...radii][0], { unit })}` : "covered", covered],
    ["unserved", ({ result }) => shown(result.unservedDemand)],
  ];
  const filled = columns.filter(([, cell]) => differences.some((one) => cell(one) !== undefined));
  return [filled.map(([title]) => title), ...differences.map((one) => filled.map(([, cell]) => cell(one) ?? "-"))];
}

export function unitsOf(plans: readonly Featured[], { currency }: Caption = {}): Units {
  return { currency, unit: plans.find(({ details }) => details?.unit)?.details?.unit };
}
