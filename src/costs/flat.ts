// A store as a few facts and arrays of doubles, to send to another machine.

import { limitExceeded } from "../model/errors.js";
import type { Instance, InstanceData, Labels, SiteValues } from "../model/instance.js";
import type { Rounding } from "../model/option-types.js";
import { flag } from "../model/settings.js";
import { toList } from "../runtime/memory.js";
import { assembleInstance } from "./assemble.js";
import { checkedPlaces, checkedWeights, copyPairs } from "./create-instance.js";
import { sparseExcess } from "./create-store.js";
import type { Distances } from "./distances.js";
import { clientsOfPairs } from "./pair-list.js";
import { storeOf } from "./store.js";

/** Distances travel, and not costs, since a scenario needs them. */
export interface StoreOutline {
  facilities: number;
  clients: number;
  /** For a list of pairs, their number. */
  pairs?: number;
  /** Whether those have a distance beside their cost. */
  hasLengths?: boolean;
  places?: "planar" | "geographic";
  /** Whether pairs or places stay as they are. */
  isSparse?: boolean;
  rate?: number;
  round?: Rounding;
  /** Whether the instance's demands multiply the distances. If not, the costs include them. */
  appliesDemands: boolean;
}

function arraysOf(distances: Distances): Float64Array[] {
  if (distances.kind === "matrix") return [distances.cells];
  if (distances.kind === "places") return [distances.facilities, distances.clients];
  const { facility, distance, length } = distances;
  return [
    new Float64Array(clientsOfPairs(distances)),
    new Float64Array(facility),
    distance,
    ...(length ? [length] : []),
  ];
}

export function flatten(instance: InstanceData): { outline: StoreOutline; arrays: Float64Array[] } {
  const { facilities, clients, distances, weights, kind } = storeOf(instance);
  const outline: StoreOutline = {
    facilities,
    clients,
    isSparse: kind !== "matrix",
    rate: weights.rate,
    round: weights.round,
    appliesDemands: weights.demands !== undefined,
  };
  if (distances.kind === "pairs")
    Object.assign(outline, { pairs: distances.distance.length, hasLengths: distances.length !== undefined });
  if (distances.kind === "places") outline.places = distances.isGeographic ? "geographic" : "planar";
  return { outline, arrays: arraysOf(distances) };
}

/** Refuses an outline that is faulty or too large, before anything is allocated for it. */
export function arrayLengths(outline: StoreOutline, maxCells: number): number[] {
  const { facilities, clients, pairs, places, isSparse } = outline;
  const isShape = [facilities, clients, (pairs ?? 0) + 1].every((count) => Number.isInteger(count) && count > 0);
  const isMatrix = !isSparse || (pairs ?? places) === undefined;
  const fits = isMatrix
    ? Math.max(facilities * clients, pairs ?? 0) <= maxCells
    : !sparseExcess(facilities, clients, pairs ?? 0, maxCells);
  if (!isShape || !fits) {
    const cause = `${facilities} × ${clients} cells are over this worker's limit of ${maxCells}`;
    throw limitExceeded(`${cause}; raise it with ${flag("maxCells")}`);
  }
  if (pairs !== undefined) return new Array(outline.hasLengths ? 4 : 3).fill(pairs);
  return places === undefined ? [facilities * clients] : [2 * facilities, 2 * clients];
}

function distancesOf(outline: StoreOutline, [first, second, third, fourth]: Float64Array[]): Float64Array | Distances {
  const { facilities, clients, pairs, places: kind } = outline;
  if (pairs !== undefined)
    return copyPairs({ clients: first, facilities: second, costs: third, distances: fourth }, facilities, clients);
  if (kind === undefined) return first;
  return checkedPlaces({ kind, facilities: toList(first), clients: toList(second) }, facilities);
}

/** Checks everything again, as for any instance from outside. */
export function unflatten(
  outline: StoreOutline,
  arrays: Float64Array[],
  openingCosts: Float64Array,
  labels: Labels & SiteValues & Pick<InstanceData, "demands">,
): Instance {
  const given = checkedWeights({ demands: labels.demands, costPerDistance: outline.rate, round: outline.round });
  const weights = { ...given, demands: outline.appliesDemands ? given.demands : undefined };
  const options = { staysSparse: outline.isSparse, maxCells: Infinity };
  return assembleInstance(openingCosts, distancesOf(outline, arrays), labels, weights, options);
}
