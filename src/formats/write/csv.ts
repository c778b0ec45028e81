import { stringify } from "csv-stringify/browser/esm/sync";
import type { PlaceDistances, Weights } from "../../costs/distances.js";
import { costAt, rowsOf, visitAllowed } from "../../costs/lookup.js";
import { clientName, facilityName, type InstanceData } from "../../model/instance.js";
import { guard } from "../table/labels.js";

/** One line of CSV. Other separators are quoted too, so that no reader mistakes which one is in use. */
export function csvLine(cells: readonly (string | number | undefined)[]): string {
  return stringify([cells], { quoted_match: /[;|\t\r\n]/ });
}

/** A matrix with clients as rows, and the opening costs in the first. */
export function* writeCsv(instance: InstanceData): Generator<string> {
  const { openingCosts } = instance;
  yield csvLine(["client", ...Array.from(openingCosts, (_, u) => guard(facilityName(instance, u)))]);
  yield `opening cost,${openingCosts.join(",")}\n`;
  let v = 0;
  for (const row of rowsOf(instance))
    yield `${nameCell(clientName(instance, v++))},${row.join(",").replaceAll("Infinity", "inf")}\n`;
}

function nameCell(name: string): string {
  return /^\d+$/.test(name) ? name : csvLine([guard(name)]).slice(0, -1);
}

/** A row a pair. The first client lists every facility, which keeps their order and gives their opening costs. */
export function* writePairs(instance: InstanceData): Generator<string> {
  const sites = Array.from(instance.openingCosts, (_, u) => nameCell(facilityName(instance, u)));
  const line = (client: string, u: number, cost: number, opening: number | string = ""): string =>
    `${client},${sites[u]},${cost === Infinity ? "inf" : cost},${opening}\n`;
  yield "client,facility,cost,opening cost\n";
  const first = nameCell(clientName(instance, 0));
  for (const [u, opening] of instance.openingCosts.entries()) yield line(first, u, costAt(instance, 0, u), opening);
  for (let v = 1; v < instance.clients; v++) {
    const client = nameCell(clientName(instance, v));
    let lines = "";
    visitAllowed(instance, v, (u, cost) => {
      lines += line(client, u, cost);
    });
    yield lines || line(client, 0, Infinity);
  }
}

/** A row a place. The table has no room for a rate, so that goes into the demands. */
export function* writePoints(instance: InstanceData, places: PlaceDistances, weights: Weights): Generator<string> {
  const { facilities, clients, openingCosts } = instance;
  const at = (list: Float64Array, i: number): string => `${list[2 * i]},${list[2 * i + 1]}`;
  const areIncluded = instance.demands !== undefined && weights.demands === undefined;
  const rate = areIncluded ? 1 : weights.rate;
  const demand = (v: number): number => (instance.demands?.[v] ?? 1) * rate;
  const areSame =
    places.clients === places.facilities &&
    openingCosts.every((_, u) => facilityName(instance, u) === clientName(instance, u));
  // Capacities are in units of demand, so they take the rate too.
  const { capacities, handlingCosts } = instance;
  const capacityCell = (u: number): string =>
    capacities ? `,${capacities[u] < Infinity ? capacities[u] * rate : ""}` : "";
  const siteCells = (u: number): string => capacityCell(u) + (handlingCosts ? `,${handlingCosts[u] / rate}` : "");
  const titles = `${capacities ? ",capacity" : ""}${handlingCosts ? ",handling cost" : ""}`;
  yield `name,${places.isGeographic ? "longitude,latitude" : "x,y"},demand,opening cost${titles}\n`;
  for (let u = 0; u < facilities; u++) {
    yield `${nameCell(facilityName(instance, u))},${at(places.facilities, u)},${areSame ? demand(u) : ""},${openingCosts[u]}${siteCells(u)}\n`;
  }
  for (let v = 0; !areSame && v < clients; v++)
    yield `${nameCell(clientName(instance, v))},${at(places.clients, v)},${demand(v)},${titles.replace(/[^,]/g, "")}\n`;
}
