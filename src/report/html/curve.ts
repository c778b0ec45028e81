// The report of `curve`: cost against the number of open facilities.

import { exactCount } from "../../model/count.js";
import { statusText } from "../columns.js";
import { type Caption, costText, fileName, MOST_NAMES, scenarioOf } from "../facts.js";
import { percent, readable, someOf } from "../text.js";
import { axis, COLOURS, figure, LEGEND } from "./chart.js";
import { element, gallery, page, staticTable } from "./markup.js";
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
  if (!isLast && !isFirst) return "";
  const text = `${count} is the ${isLast ? "greatest" : "least"} count that was tried, so ${isLast ? "more" : "fewer"} sites may be cheaper still.`;
  return `<p class="note">${text}</p>`;
}

export function curvePage({ title, currency }: Caption, records: readonly Listed[], unit?: string): string {
  const units = { currency, unit };
  const field = records.some(({ upperBound }) => upperBound !== undefined) ? "upperBound" : "bound";
  const priced = records.filter((record) => record[field] !== undefined);
  const cheapest = priced.toSorted((a, b) => (a[field] as number) - (b[field] as number)).at(0);
  const has = (name: keyof Listed): boolean => records.some((record) => record[name] !== undefined);
  const columns: [string | false, (record: Listed) => string][] = [
    ["open sites", (record) => `${exactCount(record.options)}${record === cheapest ? " (cheapest)" : ""}`],
    ["status", statusText],
    ["bound", ({ status, bound }) => (status === "optimal" ? "=" : readable(bound, "down"))],
    [currency ? `plan (${currency})` : "plan", ({ upperBound }) => readable(upperBound)],
    ["gap", ({ status, gap }) => percent(status === "optimal" ? 0 : gap)],
    [
      has("meanDistance") && (unit ? `mean distance (${unit})` : "mean distance"),
      ({ meanDistance }) => readable(meanDistance, undefined, 4),
    ],
    [has("coveredShare") && "covered", ({ coveredShare }) => percent(coveredShare)],
    [has("unservedDemand") && "unserved demand", ({ unservedDemand }) => readable(unservedDemand)],
    [has("unservedNames") && "left unserved", ({ unservedNames }) => (unservedNames ? someOf(unservedNames, 4) : "-")],
    [
      has("openNames") && "sites open",
      ({ openNames, error }) => (openNames ? someOf(openNames, MOST_NAMES) : (error ?? "-")),
    ],
  ];
  const shown = columns.filter((column): column is [string, (record: Listed) => string] => column[0] !== false);
  const answer =
    cheapest &&
    `The cheapest ${field === "bound" ? "bound" : "plan"} opens ${exactCount(cheapest.options)}, at ${costText(cheapest[field] as number, units, field === "bound" ? "down" : undefined)}${cheapest.openNames ? `: ${someOf(cheapest.openNames, MOST_NAMES)}` : ""}.`;
  const [first] = records;
  const scenario = first
    ? scenarioOf(first, units)
        .filter((part) => !/^exactly \d+ open$/.test(part))
        .join("; ")
    : "";
  return page(title ?? `Cost by the number of sites, for ${fileName(first?.instance)}`, [
    element("p", answer ?? "None of these counts has a plan."),
    cheapest ? edgeWarning(records, cheapest) : "",
    scenario && element("p", `Scenario: ${scenario}.`),
    ...notesOf(first?.warnings),
    gallery([cheapest && countChart(records, cheapest)]),
    staticTable([shown.map(([name]) => name), ...records.map((record) => shown.map(([, cell]) => cell(record)))]),
  ]);
}
