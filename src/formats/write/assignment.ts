// Who is served from where: as rows of a table, or as a UflLib solution.

import { writeFailed } from "../../model/errors.js";
import { clientName, facilityName, UNSERVED } from "../../model/instance.js";
import { type Delivery, type OutputCell, type Served, siteCells, sitesOf } from "../../model/served.js";
import { asText } from "../table/labels.js";
import { csvLine } from "./csv.js";

export const CLIENT_TITLES = ["client", "facility", "serving cost", "demand", "distance"];
/** A CSV file has no room for a table of sites, so with capacities each row tells of its own. */
const USE_TITLES = ["facility load", "facility capacity", "capacity used"];
/** A bare matrix has nothing to put in the others. */
const BARE_COLUMNS = 3;

export function clientCells(served: Served, { client, facility, cost, demand, distance }: Delivery): OutputCell[] {
  const isServed = facility !== UNSERVED;
  return [
    clientName(served, client),
    isServed ? facilityName(served, facility) : undefined,
    cost,
    demand,
    isServed ? distance : undefined,
  ];
}

/** `instance` fills a first column. */
function csvRow(cells: OutputCell[], { isBare }: Served, instance: string | undefined): string {
  const shown = instance === undefined ? cells.slice(0, isBare ? BARE_COLUMNS : undefined) : [instance, ...cells];
  return csvLine(shown.map(asText));
}

export function assignmentHeader(served: Served, first: string | undefined, hasCapacities: boolean): string {
  return csvRow([...CLIENT_TITLES, ...(hasCapacities ? USE_TITLES : [])], served, first);
}

/** A row of a plan without capacities, for a file in which other plans have them. */
export function withoutUse(row: string): string {
  return `${row.slice(0, -1)}${",".repeat(USE_TITLES.length)}\n`;
}

export function assignmentRows(served: Served, instance?: string): string[] {
  const sites = new Map(served.siteCapacities ? sitesOf(served).map((site) => [site.facility, site]) : []);
  const rowOf = (one: Delivery): string => {
    const site = sites.get(one.facility);
    const use = site ? [site.demand, ...siteCells(site).slice(-2)] : [undefined, undefined, undefined];
    return csvRow([...clientCells(served, one), ...(served.siteCapacities ? use : [])], served, instance);
  };
  return served.deliveries.map(rowOf);
}

/** UflLib's solution file: each client's facility, from 0, and then the total cost. */
export function optText({ assignment, deliveries }: Served, cost: number, path: string): string {
  if (deliveries.length > assignment.length)
    throw writeFailed(`${path}: the plan splits clients, which this format cannot say; name a .csv or .xlsx file`);
  return `${assignment.join(" ")} ${cost}\n`;
}
