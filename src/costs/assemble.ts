import ndarray, { type NdArray } from "ndarray";
import { checkSiteValues } from "../model/capacities.js";
import { dataOf } from "../model/columns.js";
import { counted } from "../model/errors.js";
import {
  type Coordinates,
  checkLabels,
  type Instance,
  type InstanceData,
  invalidInstance,
  type Labels,
  type SiteValues,
} from "../model/instance.js";
import { ownLimits } from "../model/limits.js";
import { toList } from "../runtime/memory.js";
import { buildMatrix, createStore, type StoreOptions } from "./create-store.js";
import { type Distances, type PlaceDistances, UNWEIGHTED, type Weights } from "./distances.js";
import { type Store, storeOf } from "./store.js";

export function placesAt({ kind, facilities, clients }: Coordinates): PlaceDistances {
  const sites = new Float64Array(facilities);
  const areSame = clients.length === sites.length && clients.every((value, i) => value === sites[i]);
  const homes = areSame ? sites : new Float64Array(clients);
  return { kind: "places", isGeographic: kind === "geographic", facilities: sites, clients: homes };
}

export function asDistances(given: Float64Array | Distances): Distances {
  return given instanceof Float64Array ? { kind: "matrix", cells: given } : given;
}

export function countClients(given: Float64Array | Distances, facilities: number): number {
  const distances = asDistances(given);
  if (distances.kind === "pairs") return distances.first.length - 1;
  if (distances.kind === "places") return distances.clients.length / 2;
  const { length } = distances.cells;
  if (facilities === 0 || length % facilities === 0) return length / facilities;
  throw invalidInstance(`connectionCosts: expected a multiple of ${facilities} values, found ${length}`);
}

/** Adds the public views of the matrix. Of places and pairs they are built on demand, and no copy or log asks. */
export function withViews(data: InstanceData, matrix: () => Float64Array): Instance {
  const viewOf = (costs: Float64Array): NdArray<Float64Array> => ndarray(costs, [data.clients, data.facilities]);
  const store = storeOf(data);
  if (store.kind === "matrix")
    return Object.assign(dataOf(data), { costs: store.cells, connectionCosts: viewOf(store.cells) });
  let view: NdArray<Float64Array> | undefined;
  const built = (): NdArray<Float64Array> => {
    view ??= viewOf(matrix());
    return view;
  };
  const views = { costs: { get: () => built().data }, connectionCosts: { get: built } };
  return Object.defineProperties(dataOf(data), views) as Instance;
}

/** Checks arrays that the caller gives up, and makes them an instance without a copy. */
export function assembleInstance(
  openingCosts: Float64Array,
  given: Float64Array | Distances,
  labels: Labels & SiteValues & Pick<InstanceData, "demands" | "readWith"> = {},
  weights: Weights = UNWEIGHTED,
  options: StoreOptions = {},
): Instance {
  const distances = asDistances(given);
  const facilities = openingCosts.length;
  const clients = countClients(distances, facilities);
  checkLabels(openingCosts, clients, labels);
  if (weights.demands !== undefined && weights.demands.length !== clients) {
    throw invalidInstance(`demands: expected ${counted(clients, "number")} from 0, one for each client`);
  }
  const demands = weights.demands ?? labels.demands;
  const columns = Object.assign({ facilities, clients, openingCosts }, labels, {
    demands,
    limits: ownLimits(labels, facilities),
  });
  checkSiteValues(columns);
  const handling = labels.handlingCosts && demands && { costs: labels.handlingCosts, demands };
  const priced = { facilities, clients, distances, weights: handling ? { ...weights, handling } : weights };
  const store: Store = createStore(priced, labels, options);
  const { maxCells } = options;
  return withViews(Object.assign(columns, { store }), () => buildMatrix(store, { maxCells }));
}

export function arePlaces(given: Float64Array | Distances): given is PlaceDistances {
  return asDistances(given).kind === "places";
}

export function coordinatesOf({ isGeographic, facilities, clients }: PlaceDistances): Coordinates {
  return { kind: isGeographic ? "geographic" : "planar", facilities: toList(facilities), clients: toList(clients) };
}
