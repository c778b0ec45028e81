// The sheets of a workbook: a summary, and then the clients and the sites.

import { CLIENT_TITLES, clientCells } from "../formats/write/assignment.js";
import type { Attributes } from "../model/instance.js";
import { measureOf, measuresCost } from "../model/questions.js";
import {
  type OutputCell,
  type Served,
  type SheetRows,
  siteCells,
  sitesOf,
  siteTitles,
  totalDemand,
} from "../model/served.js";
import { statusText } from "./columns.js";
import { type Caption, distancesOf, type Featured, scenarioOf, titleOf, type Units } from "./facts.js";
import { limitPhrases } from "./limits.js";
import { differencesOf, unitsOf } from "./scenarios.js";

/** The labels of the input's own columns. */
function labelsIn(lists: readonly (readonly Attributes[] | undefined)[]): string[] {
  const labels = new Set<string>();
  for (const list of lists) for (const row of list ?? []) for (const label of Object.keys(row)) labels.add(label);
  return [...labels];
}

function inputCell(value: unknown): OutputCell {
  if (value === null || value === undefined || value instanceof Uint8Array) return undefined;
  return typeof value === "number" ? value : typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** In a comparison each row begins with its scenario. The input's columns follow ours. */
function planSheets(plans: readonly Featured[]): SheetRows[] {
  const planned = plans.flatMap(({ result, details }) =>
    details?.served ? { ...details.served, scenario: result.scenario } : [],
  );
  if (planned.length === 0) return [];
  const first = (scenario: string | undefined): string[] => (scenario === undefined ? [] : [scenario]);
  const sheet = (
    name: string,
    titles: string[],
    side: "clientAttributes" | "facilityAttributes",
    rowsOf: (served: Served) => [number, OutputCell[]][],
  ): SheetRows => {
    const labels = labelsIn(planned.map((served) => served[side]));
    const own = [...first(planned[0].scenario && "scenario"), ...titles];
    const rows = planned.flatMap((served) =>
      rowsOf(served).map(([at, cells]) => [
        ...first(served.scenario),
        ...titles.map((_, i) => cells[i]),
        ...labels.map((label) => inputCell(served[side]?.[at]?.[label])),
      ]),
    );
    return {
      name,
      rows: [
        [...own, ...labels.map((label) => (own.includes(label.toLowerCase()) ? `input ${label}` : label))],
        ...rows,
      ],
    };
  };
  const titles = siteTitles(planned.find(({ siteCapacities }) => siteCapacities) ?? planned[0]);
  return [
    sheet("Clients", CLIENT_TITLES, "clientAttributes", (served) =>
      served.deliveries.map((one) => [one.client, clientCells(served, one)]),
    ),
    sheet("Sites", titles, "facilityAttributes", (served) =>
      sitesOf(served).map((site) => [site.facility, siteCells(site)]),
    ),
  ];
}

/** Each figure as a number, with its unit. */
function figuresOf({ result, details }: Featured, { currency, unit }: Units): [string, OutputCell, string?][] {
  const { options, servingCost, unservedCost = 0 } = result;
  const isCost = measuresCost(options);
  const own = isCost ? currency : measureOf(options) === "radius" ? unit : undefined;
  // The rows of a comparison share their titles, so figures of only those served have rows of their own.
  const { mean, farthest, client } = distancesOf(result).note
    ? ({} as ReturnType<typeof distancesOf>)
    : distancesOf(result);
  const ifLeftOut = (value: number | undefined): OutputCell => (result.unservedDemand ? value : undefined);
  const ifCost = (value: number | undefined): OutputCell => (isCost ? value : undefined);
  return [
    ["status", statusText(result)],
    ["total cost", ifCost(result.upperBound), currency],
    ["opening cost", ifCost(result.openingCost), currency],
    ["serving cost", ifCost(servingCost && servingCost - unservedCost), currency],
    ["cost of unserved demand", ifCost(result.unservedCost), currency],
    ["proved lower bound", result.bound, own],
    ["open sites", result.open?.length],
    ["clients", result.clients],
    ["total demand", details?.served && totalDemand(details.served)],
    ["radius", options.within, unit],
    ["demand within the radius", result.coveredDemand],
    ["share within the radius", result.coveredShare],
    ["unserved demand", result.unservedDemand],
    ["mean distance", mean, unit],
    ["farthest distance", farthest, unit],
    ["farthest client", client],
    ["mean distance of those served", ifLeftOut(result.meanDistance), unit],
    ["farthest distance of those served", ifLeftOut(result.farthestDistance), unit],
    ["scenario", scenarioOf(result, { currency, unit }, details).join("; ") || undefined],
    ["limits", limitPhrases(result).join("; ").slice(0, LONGEST_CELL) || undefined],
    ["error", result.error?.message],
  ];
}

/** A cell holds no more. */
const LONGEST_CELL = 32_000;

function comparisonRows(plans: readonly Featured[], units: Units): OutputCell[][] {
  const names = (list: string[] | undefined): OutputCell => list?.join(", ").slice(0, LONGEST_CELL);
  const figures = differencesOf(plans).map((one): ReturnType<typeof figuresOf> => {
    const [status, cost, ...others] = figuresOf(one, units);
    return [
      ["scenario", one.name],
      ["command", one.result.method],
      status,
      cost,
      [
        "change in cost",
        one.cost === undefined || one.baseCost === undefined ? undefined : one.cost - one.baseCost,
        units.currency,
      ],
      ["sites opened", names(one.opened)],
      ["sites closed", names(one.closed)],
      ["demand moved", one.moved],
      ...others.map(([title, ...rest]): (typeof others)[0] => [title === "scenario" ? "settings" : title, ...rest]),
    ];
  });
  const filled = [...figures[0].keys()].filter((i) => figures.some((row) => row[i][1] !== undefined));
  const header = filled.map((i) => figures[0][i]).map(([title, , unit]) => (unit ? `${title} (${unit})` : title));
  return [header, ...figures.map((row) => filled.map((i) => row[i][1]))];
}

export function sheetsOf(heading: Caption, plans: readonly Featured[]): SheetRows[] {
  const [{ result }] = plans;
  const units = unitsOf(plans, heading);
  const rows =
    result.scenario === undefined
      ? [
          [heading.title ?? titleOf(result)],
          ["input", result.instance],
          ...figuresOf(plans[0], units).filter(([, value]) => value !== undefined),
        ]
      : [...(heading.title ? [[heading.title]] : []), ...comparisonRows(plans, units)];
  const summary = { name: "Summary", rows, isActive: true };
  // Programs that read a plan's workbook take its first sheet for the clients.
  return result.scenario === undefined ? [...planSheets(plans), summary] : [summary, ...planSheets(plans)];
}
