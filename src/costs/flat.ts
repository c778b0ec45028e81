// A store as a few facts and arrays of doubles, to send to another machine.
import { DualocError } from "../model/errors.js";
import type { Instance, InstanceData, Labels } from "../model/instance.js";
import { toList } from "../model/memory.js";
import type { Rounding } from "../model/options.js";
import { assembleInstance } from "./assemble.js";
import { checkedPlaces, checkedWeights, copyPairs } from "./create-instance.js";
import { sparseExcess } from "./create-store.js";
import { clientsOfPairs } from "./pair-list.js";
import { storeOf, UNWEIGHTED } from "./store.js";

export interface StoreOutline {
  facilities: number;
  clients: number;
  /** For a list of pairs, their number. */
  pairs?: number;
  places?: { isGeographic: boolean; rate: number; round: Rounding };
}

export function flatten(instance: InstanceData): { outline: StoreOutline; arrays: Float64Array[] } {
  const store = storeOf(instance);
  const { facilities, clients } = store;
  if (store.kind === "matrix") return { outline: { facilities, clients }, arrays: [store.cells] };
  if (store.kind === "pairs") {
    const { facility } = store.distances;
    const client = new Float64Array(clientsOfPairs(store.distances));
    return {
      outline: { facilities, clients, pairs: facility.length },
      arrays: [client, new Float64Array(facility), store.cost],
    };
  }
  const { distances, weights } = store;
  const { demands = new Float64Array(clients).fill(1), rate, round } = weights;
  const places = { isGeographic: distances.isGeographic, rate, round };
  return { outline: { facilities, clients, places }, arrays: [distances.facilities, distances.clients, demands] };
}

/** Refuses an outline that is faulty or too large, before anything is allocated for it. */
export function arrayLengths({ facilities, clients, pairs, places }: StoreOutline, maxCells: number): number[] {
  const isShape = [facilities, clients, (pairs ?? 0) + 1].every((count) => Number.isInteger(count) && count > 0);
  const isMatrix = pairs === undefined && places === undefined;
  const fits = isMatrix ? facilities * clients <= maxCells : !sparseExcess(facilities, clients, pairs ?? 0, maxCells);
  if (!isShape || !fits) {
    const cause = `${facilities} × ${clients} cells are over this worker's limit of ${maxCells}`;
    throw new DualocError("LIMIT_EXCEEDED", `${cause}; raise it with --max-cells`);
  }
  if (pairs !== undefined) return [pairs, pairs, pairs];
  return isMatrix ? [facilities * clients] : [2 * facilities, 2 * clients, clients];
}

/** Checks everything again, as for any instance from outside. */
export function unflatten(
  { facilities, clients, pairs, places }: StoreOutline,
  [first, second, third]: Float64Array[],
  openingCosts: Float64Array,
  labels: Labels,
): Instance {
  const options = { staysSparse: true, maxCells: Infinity };
  if (pairs !== undefined) {
    const listed = copyPairs({ clients: first, facilities: second, costs: third }, facilities, clients);
    return assembleInstance(openingCosts, listed, labels, UNWEIGHTED, options);
  }
  if (places === undefined) return assembleInstance(openingCosts, first, labels);
  const kind = places.isGeographic ? "geographic" : "planar";
  const distances = checkedPlaces({ kind, facilities: toList(first), clients: toList(second) }, facilities);
  const weights = checkedWeights({ demands: third, costPerDistance: places.rate, round: places.round });
  return assembleInstance(openingCosts, distances, labels, weights, options);
}
