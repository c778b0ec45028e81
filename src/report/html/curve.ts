// The report of a curve: cost, or the demand covered, against the number of open facilities.

import { exactCount } from "../../model/count.js";
import { counted } from "../../model/errors.js";
import { measureOf } from "../../model/questions.js";
import { statusText } from "../columns.js";
import {
  type Caption,
  costText,
  coveredTitle,
  distancesOf,
  distanceText,
  fileName,
  MOST_NAMES,
  scenarioOf,
  type Units,
} from "../facts.js";
import { percent, readable, someOf } from "../text.js";
import { axis, COLOURS, figure, LEGEND } from "./chart.js";
import { type Content, element, gallery, page, staticTable } from "./markup.js";
import { notesOf } from "./result.js";
import type { Listed } from "./tables.js";

/** Plans and bounds against the number of open facilities. */
function countChart(records: readonly Listed[], cheapest: Listed | undefined): string {
  const line = (name: string, field: "bound" | "upperBound"): object => ({
    name,
    type: "line",
    symbol: "circle",
    symbolSize: field === "bound" ? 3 : 7,
    lineStyle: { type: field === "bound" ? "dashed" : "solid" },
    data: records
      .filter((record) => record[field] !== undefined)
      .map((record) => [exactCount(record.options), record[field]]),
  });
  const mark = cheapest && {
    name: `cheapest: ${exactCount(cheapest.options)}`,
    type: "scatter",
    symbol: "diamond",
    symbolSize: 16,
    color: COLOURS[4],
    z: 5,
    data: [[exactCount(cheapest.options), cheapest.upperBound ?? cheapest.bound]],
  };
  const plans = records.some(({ upperBound }) => upperBound !== undefined) ? [line("plan", "upperBound")] : [];
  return figure("Cost against the number of open sites", {
    legend: LEGEND,
    xAxis: axis("open sites", "x", { minInterval: 1 }),
    yAxis: axis("cost", "y"),
    series: [...plans, line("bound", "bound"), ...(mark ? [mark as object] : [])],
  });
}

/** A count next to the cheapest that was not tried may be cheaper still. */
function edgeWarning(records: readonly Listed[], cheapest: Listed): string {
  const counts = records.map(({ options }) => exactCount(options) as number);
  const count = exactCount(cheapest.options) as number;
  const isLast = count === counts.at(-1) && count < (cheapest.facilities ?? Infinity);
  const isFirst = count === counts[0] && count > 1;
  const skipped = [count - 1, count + 1].filter(
    (one) => one > counts[0] && one < (counts.at(-1) as number) && !counts.includes(one),
  );
  const notes = [
    (isLast || isFirst) &&
      `${count} is the ${isLast ? "greatest" : "least"} count that was tried, so ${isLast ? "more" : "fewer"} sites may be cheaper still.`,
    skipped.length > 0 &&
      `${skipped.join(" and ")} ${skipped.length > 1 ? "were" : "was"} not tried, and may be cheaper still.`,
  ];
  return notes.flatMap((text) => (text ? `<p class="note">${text}</p>` : [])).join("");
}

/** The share of the demand that each count covers, and where it is not proved, the most that it could. */
function coverageChart(records: readonly Listed[]): string {
  const planned = records.filter(({ coveredShare }) => coveredShare !== undefined);
  const line = (name: string, type: string, shareOf: (record: Listed) => number): object => ({
    name,
    type: "line",
    symbol: "circle",
    lineStyle: { type },
    data: planned.map((record) => [exactCount(record.options), 100 * shareOf(record)]),
  });
  const mostOf = ({ coveredShare = 0, upperBound = 0, bound = 0 }: Listed): number =>
    upperBound > 0 ? 1 - ((1 - coveredShare) * bound) / upperBound : 1;
  const isProved = planned.every(({ status }) => status === "optimal");
  return figure("Share of demand covered against the number of open sites", {
    legend: isProved ? undefined : LEGEND,
    xAxis: axis("open sites", "x", { minInterval: 1 }),
    yAxis: axis("demand covered (%)", "y", { min: 0, max: 100, interval: 25 }),
    series: [
      line("plan", "solid", ({ coveredShare = 0 }) => coveredShare),
      ...(isProved ? [] : [line("no plan covers more", "dashed", mostOf)]),
    ],
  });
}

function coveragePage({ title }: Caption, records: readonly Listed[], unit: string | undefined): string {
  const [first] = records;
  const most = records.toSorted((a, b) => (b.coveredShare ?? -1) - (a.coveredShare ?? -1))[0];
  const within = distanceText(first.options.within ?? 0, { unit });
  const answer = `The most that is covered within ${within} is ${percent(most.coveredShare)}, by ${counted(exactCount(most.options) ?? 0, "site")}.`;
  const rows = records.map((record) => [
    String(exactCount(record.options)),
    statusText(record),
    percent(record.coveredShare),
    readable(record.upperBound),
    record.openNames ?? record.error ?? "-",
  ]);
  return page(title ?? `Demand covered by the number of sites, for ${fileName(first.instance)}`, [
    element("p", most.coveredShare === undefined ? "None of these counts has a plan." : answer),
    scenarioNote(first, { unit }),
    ...notesOf(first.warnings),
    gallery([coverageChart(records)]),
    staticTable([["open sites", "status", `covered within ${within}`, "demand left out", "sites open"], ...rows]),
  ]);
}

function scenarioNote(first: Listed | undefined, units: Units): string {
  const parts = first ? scenarioOf(first, units).filter((part) => !/^exactly \d+ open$/.test(part)) : [];
  return parts.length > 0 ? element("p", `Scenario: ${parts.join("; ")}.`) : "";
}

export function curvePage({ title, currency }: Caption, records: readonly Listed[], unit?: string): string {
  if (records[0] && measureOf(records[0].options) === "uncovered") return coveragePage({ title }, records, unit);
  const units = { currency, unit };
  const field = records.some(({ upperBound }) => upperBound !== undefined) ? "upperBound" : "bound";
  const priced = records.filter((record) => record[field] !== undefined);
  const cheapest = priced.toSorted((a, b) => (a[field] as number) - (b[field] as number)).at(0);
  const has = (name: keyof Listed): boolean => records.some((record) => record[name] !== undefined);
  const columns: [string | false, (record: Listed) => Content][] = [
    ["open sites", (record) => `${exactCount(record.options)}${record === cheapest ? " (cheapest)" : ""}`],
    ["status", statusText],
    ["bound", ({ status, bound }) => (status === "optimal" ? "=" : readable(bound, "down"))],
    [currency ? `plan (${currency})` : "plan", ({ upperBound }) => readable(upperBound)],
    ["gap", ({ status, gap }) => percent(status === "optimal" ? 0 : gap)],
    [
      has("meanDistance") && (unit ? `mean distance (${unit})` : "mean distance"),
      (record) => readable(distancesOf(record).mean, undefined, 4) + distancesOf(record).note,
    ],
    [
      has("coveredShare") && `served ${coveredTitle(records[0].options.within, units)}`,
      ({ coveredShare }) => percent(coveredShare),
    ],
    [has("unservedDemand") && "unserved demand", ({ unservedDemand }) => readable(unservedDemand)],
    [has("unservedNames") && "left unserved", ({ unservedNames }) => unservedNames ?? "-"],
    [has("openNames") && "sites open", ({ openNames, error }) => openNames ?? error ?? "-"],
  ];
  const shown = columns.filter((column): column is [string, (record: Listed) => Content] => column[0] !== false);
  const answer =
    cheapest &&
    `Of the counts that were tried, the cheapest ${field === "bound" ? "bound" : "plan"} opens ${exactCount(cheapest.options)}, at ${costText(cheapest[field] as number, units, field === "bound" ? "down" : undefined)}${cheapest.openNames ? `: ${someOf(cheapest.openNames, MOST_NAMES)}` : ""}.`;
  const [first] = records;

  return page(title ?? `Cost by the number of sites, for ${fileName(first?.instance)}`, [
    element("p", answer ?? "None of these counts has a plan."),
    cheapest ? edgeWarning(records, cheapest) : "",
    has("coveredShare")
      ? element(
          "p",
          "Each plan is the cheapest for its count. Other plans may have more of the demand within the radius.",
        )
      : "",
    scenarioNote(first, units),
    ...notesOf(first?.warnings),
    gallery([cheapest && countChart(records, cheapest)]),
    staticTable([shown.map(([name]) => name), ...records.map((record) => shown.map(([, cell]) => cell(record)))]),
  ]);
}
