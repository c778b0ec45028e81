import { counted } from "../../model/errors.js";
import type { Measured, Profile } from "../../model/profile.js";
import { comparisonRows, standingsOf } from "../comparison.js";
import { type Caption, type Featured, fileName, titleOf } from "../facts.js";
import { methodRows, profileFacts } from "../profile.js";
import { changeFacts, cheapestText, costChange, differenceRows, differencesOf, unitsOf } from "../scenarios.js";
import { MARGIN_MEANING, marginText, siteWorths, worthRows } from "../sensitivity.js";
import type { ReportedStacks } from "../stack-summary.js";
import { readable } from "../text.js";
import { COLOURS } from "./chart.js";
import { growthChart, histogram, phaseChart, profileChart, searchCharts, threadChart, timeChart } from "./charts.js";
import { sharedColours } from "./map.js";
import { element, gallery, page, staticTable } from "./markup.js";
import { distanceChart, planSection } from "./plan.js";
import { answerSection, notesOf, resultSection, solverSection } from "./result.js";
import { stackSection } from "./stack.js";
import { type Listed, recordTable } from "./tables.js";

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

/** `featured` is the first instance, unless an earlier run had finished it. */
export function resultsPage(
  heading: Caption,
  records: readonly Listed[],
  summary: string,
  featured?: Featured,
  stacks?: ReportedStacks,
): string {
  if (stacks !== undefined) {
    const others = records.length > 0 ? [element("h2", "The other instances"), recordTable(records)] : [];
    const title = heading.title ?? `Results for ${counted(stacks.summary.count + records.length, "instance")}`;
    return page(title, [element("p", summary), ...stackSection(stacks, heading), ...others]);
  }
  const first = featured ? resultSection(featured, unitsOf([featured], heading)) : [];
  if (featured !== undefined && records.length === 1) return page(heading.title ?? titleOf(featured.result), first);
  return page(heading.title ?? `Results for ${counted(records.length, "instance")}`, [
    ...batchSection(records, summary),
    ...(featured ? [element("h2", `The first instance: ${featured.result.instance ?? ""}`), ...first] : []),
  ]);
}

/** More lines than there are colours could not be told apart. */
const MOST_LINES = COLOURS.length;

export function comparisonPage(heading: Caption, plans: readonly Featured[]): string {
  const units = unitsOf(plans, heading);
  const differences = differencesOf(plans);
  const planned = differences.flatMap(({ name, details }) =>
    details?.served ? [[name, details.served] as const] : [],
  );
  const colours = sharedColours(planned.map(([, served]) => served));
  // The baseline is in every chart, to compare with.
  const charts = Array.from({ length: Math.max(1, Math.ceil((planned.length - 1) / (MOST_LINES - 1))) }, (_, i) =>
    distanceChart([...planned.slice(0, 1), ...planned.slice(1 + i * (MOST_LINES - 1), 1 + (i + 1) * (MOST_LINES - 1))]),
  );
  const answer = [cheapestText(differences, units), `Changes are from the baseline, ${differences[0]?.name}.`];
  const sections = differences.flatMap((one, i) => [
    element("h2", i === 0 ? `${one.name} (the baseline)` : one.name),
    ...answerSection(one, units, {
      change: costChange(one),
      "demand moved": one.moved === undefined ? undefined : readable(one.moved),
      ...changeFacts(one),
    }),
    planSection(one.details?.served, { units, among: plans.length, charts: "", folds: true, colours }),
    solverSection(one),
  ]);
  return page(
    heading.title ??
      `${plans[0]?.result.rank ? "The cheapest plans found" : "Scenarios"} for ${fileName(plans[0]?.result.instance)}`,
    [
      element("p", answer.filter(Boolean).join(" ")),
      staticTable(differenceRows(differences, units)),
      ...notesOf(plans.flatMap(({ result }) => result.warnings ?? [])),
      gallery(charts),
      ...sections,
    ],
  );
}

export function sensitivityPage(heading: Caption, plans: readonly Featured[]): string {
  const [best] = plans;
  const units = unitsOf(plans, heading);
  const worths = best ? siteWorths(plans) : [];
  const greatest = worths.reduce((most, { margin = 0 }) => (margin < Infinity ? Math.max(most, margin) : most), 0);
  const marks = worths.map((worth) => ({
    facility: worth.facility,
    share: Math.max(0, Math.min(1, (worth.margin ?? 0) / greatest || 0)),
    text: `${worth.name}: ${worth.isOpen ? "open" : "closed"}; margin: ${marginText(worth)}`,
  }));
  const marking = { key: "◔ a site's margin: the fuller, the firmer the decision", marks };
  const sections = best && [
    ...answerSection(best, units),
    ...notesOf(best.result.warnings),
    planSection(best.details?.served, { units, marking }),
    element("h2", "Each site's worth"),
    element("p", MARGIN_MEANING),
    staticTable(worthRows(plans, heading), true),
    solverSection(best),
  ];
  return page(heading.title ?? `Each site's worth, for ${fileName(best?.result.instance)}`, sections ?? []);
}

function profileSection({ profile, extras }: Measured): string[] {
  const { methods } = profile;
  const phases = methods.map(({ label, phases: spreads }) => [
    label,
    Object.fromEntries(Object.entries(spreads).map(([phase, { median }]) => [phase, median])),
  ]);
  return [
    ...profileFacts(profile).map((fact) => element("p", fact)),
    staticTable(methodRows(profile)),
    gallery([
      timeChart(
        "Bound against time, for each method",
        methods.map(({ label, curve }) => ({ label, points: curve })),
      ),
      phaseChart(Object.fromEntries(phases)),
      ...searchCharts(extras.chains),
      threadChart(profile.threads),
    ]),
  ];
}

function comparisonSection(profiles: readonly Profile[]): string[] {
  const standings = standingsOf(profiles);
  const series = (field: "slowdowns" | "gaps", shown: (value: number) => number): Record<string, number[]> =>
    Object.fromEntries(standings.map((standing) => [standing.label, standing[field].map(shown)]));
  return [
    element("h2", `The methods on ${counted(profiles.length, "instance")}`),
    staticTable(comparisonRows(standings)),
    gallery([
      profileChart(
        "Performance profile: time",
        "time, as a multiple of the quickest method's",
        series("slowdowns", (ratio) => ratio),
        profiles.length,
      ),
      profileChart(
        "Performance profile: bound",
        "gap to the best plan (%; 0.001 is that or less)",
        series("gaps", (gap) => Math.max(0.001, 100 * gap)),
        profiles.length,
      ),
      growthChart(standings),
    ]),
    element("h2", "Each instance"),
  ];
}

export function profilePage(measured: readonly Measured[]): string {
  if (measured.length === 1) {
    const { served } = measured[0].extras;
    const map = planSection(served, { units: {} });
    return page("dualoc profile", [element("h2", measured[0].profile.instance), ...profileSection(measured[0]), map]);
  }
  const folded = measured.map(
    (one) => `<details>${element("summary", one.profile.instance)}${profileSection(one).join("")}</details>`,
  );
  return page("dualoc profile", [...comparisonSection(measured.map(({ profile }) => profile)), ...folded]);
}

export { curvePage } from "./curve.js";
