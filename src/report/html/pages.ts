import type { Labels } from "../../model/instance.js";
import type { Profile, ProfileExtras } from "../../model/profile.js";
import type { Result } from "../../model/result.js";
import type { History } from "../../model/steps.js";
import { methodRows, profileFacts } from "../profile.js";
import { statusText } from "../table.js";
import { amount, duration, lowerAmount, percent, whole } from "../text.js";
import { type Curve, countChart, histogram, phaseChart, searchCharts, threadChart, timeChart } from "./charts.js";
import { mapChart } from "./map.js";
import { element, facts, gallery, page, staticTable } from "./markup.js";
import { type Listed, recordTable } from "./record-table.js";

/** One result, with all that is known of how it came about. */
export interface Featured {
  result: Result;
  details?: Labels & { assignment?: number[]; history?: History };
}

function resultCharts({ result, details = {} }: Featured): (string | undefined)[] {
  const { timeline = [], chains = [], phases } = details.history ?? {};
  const { read, compute } = result.seconds;
  const curve = (label: string, field: "bound" | "upperBound"): Curve[] => {
    const final = result[field];
    const running = timeline.flatMap((point) =>
      point[field] === undefined ? [] : [[point.seconds, point[field]] as const],
    );
    return final === undefined ? [] : [{ label, points: [...running, [compute, final]] }];
  };
  return [
    mapChart(details),
    timeChart("Bound against time", [...curve(`${result.method} bound`, "bound"), ...curve("best plan", "upperBound")]),
    ...searchCharts(chains),
    phaseChart({ [result.method]: { read, ...(phases ?? { compute }) } }),
  ];
}

function resultSection(featured: Featured, heading: string): string[] {
  const { result } = featured;
  const optional = (value: number | undefined, text: (value: number) => string): string | undefined =>
    value === undefined ? value : text(value);
  const summary = facts({
    status: statusText(result),
    error: result.error?.message,
    "facilities × clients": optional(result.facilities, (count) => `${count} × ${result.clients}`),
    bound: optional(result.bound, lowerAmount),
    plan: optional(result.upperBound, amount),
    gap: optional(result.gap, percent),
    "opening cost": optional(result.openingCost, amount),
    "serving cost": optional(result.servingCost, amount),
    orderings: optional(result.orderings, whole),
    nodes: optional(result.nodes, whole),
    time: duration(result.seconds.read + result.seconds.compute),
    "unserved demand": optional(result.unservedDemand, amount),
    unserved: result.unservedNames?.join(", "),
    open: result.openNames?.join(", "),
  });
  const warnings = (result.warnings ?? []).map((warning) => element("p", `Warning: ${warning}`));
  return [
    element("h2", heading),
    summary,
    ...warnings,
    result.bound === undefined ? "" : gallery(resultCharts(featured)),
  ];
}

function batchSection(records: readonly Listed[], summary: string): string[] {
  const gaps = records.flatMap(({ gap }) => (gap === undefined ? [] : [100 * gap]));
  const times = records.flatMap(({ bound, seconds }) =>
    bound === undefined ? [] : [1000 * (seconds.read + seconds.compute)],
  );
  const charts = [
    histogram("Gaps between bound and plan", gaps, "gap (%)", "instances"),
    histogram("Time for an instance", times, "time (ms)", "instances"),
  ];
  return [element("p", summary), gallery(charts), recordTable(records)];
}

/** The report of `bound` or `solve`. `featured` is the first instance, unless an earlier run had finished it. */
export function resultsPage(title: string, records: readonly Listed[], summary: string, featured?: Featured): string {
  const name = featured?.result.instance ?? "";
  if (featured !== undefined && records.length === 1) return page(title, resultSection(featured, name));
  return page(title, [
    ...batchSection(records, summary),
    ...(featured ? resultSection(featured, `The first instance: ${name}`) : []),
  ]);
}

export function curvePage(records: readonly Listed[]): string {
  const field = records.some(({ upperBound }) => upperBound !== undefined) ? "upperBound" : "bound";
  const priced = records.filter((record) => record[field] !== undefined);
  const cheapest = priced.toSorted((a, b) => (a[field] as number) - (b[field] as number)).at(0);
  const rows = records.map((record) => [
    `${record.count}${record === cheapest ? " (cheapest)" : ""}`,
    statusText(record),
    lowerAmount(record.bound),
    amount(record.upperBound),
    percent(record.gap),
  ]);
  const answer =
    cheapest &&
    `The cheapest ${field === "bound" ? "bound" : "plan"} opens ${cheapest.count}, at ${amount(cheapest[field])}.`;
  return page("dualoc curve", [
    element("h2", records[0]?.instance ?? ""),
    element("p", answer ?? "None of these counts has a plan."),
    gallery([cheapest && countChart(records, cheapest)]),
    staticTable([["open facilities", "status", "bound", "plan", "gap"], ...rows]),
  ]);
}

function profileSection({ profile, extras }: { profile: Profile; extras: ProfileExtras }): string[] {
  const { methods, read, poolStart } = profile;
  const phases = methods.map(({ label, phases: spreads }) => [
    label,
    Object.fromEntries(Object.entries(spreads).map(([phase, { median }]) => [phase, median])),
  ]);
  return [
    element("h2", profile.instance),
    ...profileFacts(profile).map((fact) => element("p", fact)),
    staticTable(methodRows(profile)),
    gallery([
      timeChart(
        "Bound against time, for each method",
        methods.map(({ label, curve }) => ({ label, points: curve })),
      ),
      phaseChart({
        file: { read: read.median },
        threads: { "pool start": poolStart.median },
        ...Object.fromEntries(phases),
      }),
      ...searchCharts(extras.chains),
      threadChart(profile.threads),
      mapChart(extras),
    ]),
  ];
}

export function profilePage(measured: readonly { profile: Profile; extras: ProfileExtras }[]): string {
  return page("dualoc profile", measured.flatMap(profileSection));
}
