// One plan on a page: its map, the demand by distance, and tables of its sites and clients.

import { clientName, UNSERVED } from "../../model/instance.js";
import {
  type Delivery,
  type Served,
  type Site,
  sitesOf,
  splitClients,
  totalDemand,
  wholeClients,
} from "../../model/served.js";
import type { Units } from "../facts.js";
import { printable } from "../text.js";
import { axis, figure, LEGEND, MARGINS } from "./chart.js";
import { type Marking, mapFigure } from "./map.js";
import { dataScript, element } from "./markup.js";
import { clientTable, siteTable, splitTable } from "./tables.js";

/** More than these on one page would make it large, and no clearer. */
const MOST_CLIENTS = 200_000;
const CHART_STEPS = 200;

/** All who are unserved, and an even sample of the others if they are too many. */
function clientsShown({ assignment, deliveries }: Served, most: number): number[] {
  const step = Math.ceil(assignment.length / most);
  const lacking = new Set(deliveries.flatMap(({ client, facility }) => (facility === UNSERVED ? client : [])));
  return [...assignment.keys()].filter((v) => v % step === 0 || lacking.has(v));
}

/** Of one client's deliveries, weighted by their demand. */
function meanDistance(own: readonly Delivery[]): number {
  const trips = own.filter(({ facility }) => facility !== UNSERVED);
  if (trips.length < 2) return trips[0]?.distance ?? Number.NaN;
  const demand = trips.reduce((sum, trip) => sum + trip.demand, 0);
  return trips.reduce((sum, trip) => sum + (trip.demand / demand) * trip.distance, 0);
}

/** What the map and the table of clients both read. */
function planData(served: Served, sites: readonly Site[], shown: readonly number[]): string {
  const siteOf = new Map(sites.map(({ facility }, i) => [facility, i]));
  const all = wholeClients(served);
  const parts = new Map(splitClients(served).map((own) => [own[0].client, own]));
  const clients = shown.map((v) => [
    printable(clientName(served, v)),
    siteOf.get(served.assignment[v]) ?? UNSERVED,
    all[v].demand,
    Number(meanDistance(parts.get(v) ?? [all[v]]).toPrecision(5)),
    Number(all[v].cost.toPrecision(Math.abs(all[v].cost) < 1e7 ? 7 : 15)),
    ...(parts.get(v) ?? []).map(({ facility, demand }) => [siteOf.get(facility) ?? UNSERVED, demand]),
  ]);
  return dataScript("plan", { sites: sites.map(({ name }) => printable(name)), clients });
}

/** Two such names fit a line of a legend, which is so high. */
const LONGEST_NAME = 26;
const LEGEND_LINE = 18;

/** Keeps both ends, either of which may tell names apart. */
function shortName(name: string): string {
  const signs = [...name];
  return signs.length > LONGEST_NAME
    ? [...signs.slice(0, LONGEST_NAME / 2), "…", ...signs.slice(1 - LONGEST_NAME / 2)].join("")
    : name;
}

/** For each plan, the share of all demand that is served within each distance. */
export function distanceChart(plans: readonly (readonly [string, Served])[]): string | undefined {
  const series = plans.map(([name, served], at) => {
    const trips = served.deliveries
      .filter(({ distance }) => Number.isFinite(distance))
      .sort((a, b) => a.distance - b.distance);
    const [total, step] = [totalDemand(served) || 1, Math.ceil(trips.length / CHART_STEPS)];
    let demand = 0;
    const points = trips.flatMap((trip, i) => {
      demand += trip.demand;
      return (trips.length - 1 - i) % step === 0 ? [[trip.distance, Math.min(100, (100 * demand) / total)]] : [];
    });
    const data = [[Math.min(0, trips[0]?.distance ?? 0), 0], ...points];
    return {
      // Lines of one name would share a colour, and names may differ only in what is cut.
      name: shortName(printable(name)) + "\u200b".repeat(at),
      type: "line" as const,
      step: step === 1 && ("end" as const),
      showSymbol: false,
      data,
    };
  });
  if (plans.length === 0 || plans[0][1].isBare) return undefined;
  const { unit } = plans[0][1];
  return figure("Share of demand by distance", {
    legend: plans.length > 1 ? LEGEND : undefined,
    grid: { ...MARGINS, top: MARGINS.top + (plans.length > 1 ? LEGEND_LINE * Math.floor((plans.length - 1) / 2) : 0) },
    xAxis: axis(unit ? `distance (${printable(unit)})` : "distance", "x"),
    yAxis: axis("demand within that distance (%)", "y", { min: 0, max: 100, interval: 25 }),
    series,
  });
}

export interface PlanView {
  units: Units;
  /** How many plans share the page. */
  among?: number;
  /** What stands between the map and the tables, if there are to be tables. */
  charts?: string;
  /** Whether the tables are folded away. */
  folds?: boolean;
  marking?: Marking;
  /** By name, where several maps are to agree. */
  colours?: ReadonlyMap<string, number>;
}

export function planSection(
  served: Served | undefined,
  { units, among = 1, charts, folds, marking, colours }: PlanView,
): string {
  if (served === undefined) return "";
  const sites = sitesOf(served);
  const shown = clientsShown(served, MOST_CLIENTS / among);
  const tables = [
    sites.length > 0 ? element("h2", "Open sites") + siteTable(sites, served, units) : "",
    splitTable(served),
    element("h2", "Clients") + clientTable(served, units, shown.length),
  ].join("");
  const rest =
    charts === undefined
      ? ""
      : charts + (folds ? `<details><summary>Sites and clients</summary>${tables}</details>` : tables);
  return `<section>${planData(served, sites, shown)}${mapFigure(served, sites, shown, { marking, colours })}${rest}</section>`;
}
