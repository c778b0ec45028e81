// One item of a stack: its costs, its instance, and the options that it brings along.

import { checkSiteValues } from "../model/capacities.js";
import { dataOf } from "../model/columns.js";
import { quote } from "../model/errors.js";
import {
  checkOpeningCosts,
  clientName,
  facilityName,
  type Instance,
  type InstanceData,
  invalidInstance,
} from "../model/instance.js";
import { MAX_COST } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import { CLOSED, OPEN } from "../model/selection.js";
import { itemName, type StackData, type Stacked, valuesOf } from "../model/stack.js";
import { arrayAt, type Place, toList } from "../runtime/memory.js";
import { coordinatesOf, withViews } from "./assemble.js";
import { checkedPlaces } from "./create-instance.js";
import { buildMatrix, createStore } from "./create-store.js";
import { type Distances, UNWEIGHTED } from "./distances.js";
import type { Priced } from "./lookup.js";
import { distancesOfPoints } from "./points.js";
import { storeOf } from "./store.js";
import { cellsOf, isDense } from "./traits.js";

/** Doubles are used where they lie. */
function doublesOf(array: Stacked | undefined, k: number): Float64Array | undefined {
  const values = array && valuesOf(array, k);
  return values === undefined || values instanceof Float64Array ? values : new Float64Array(values);
}

function pointsAt({ base, arrays }: StackData, k: number, shared: Distances): Distances {
  const clients = doublesOf(arrays.points ?? arrays.clientPoints, k) as Float64Array;
  const facilities = arrays.points ? clients : (doublesOf(arrays.facilityPoints, k) as Float64Array);
  if (shared.kind === "places" && shared.isGeographic)
    return checkedPlaces(
      { kind: "geographic", facilities: toList(facilities), clients: toList(clients) },
      base.facilities,
    );
  return distancesOfPoints(facilities, clients, clients.length / base.clients, () => new Float64Array(base.store.size));
}

function distancesAt(stack: StackData, k: number): Distances {
  const { connectionCosts, distances, points, clientPoints, pairCosts, pairDistances } = stack.arrays;
  const shared = storeOf(stack.base).distances;
  const cells = doublesOf(connectionCosts ?? distances, k);
  if (cells) return { kind: "matrix", cells };
  if (points ?? clientPoints) return pointsAt(stack, k, shared);
  if (shared.kind !== "pairs") return shared;
  // The blank of a list of pairs holds where each pair stood before they were sorted.
  const sorted = (array: Stacked | undefined, blank: Float64Array): Float64Array =>
    array ? blank.map((place) => array.values[k * array.step + place]) : blank;
  return {
    ...shared,
    distance: sorted(pairCosts, shared.distance),
    length: shared.length && sorted(pairDistances, shared.length),
  };
}

/** All that item k's costs follow from. Throws if a demand or a point is faulty, but leaves the costs unchecked. */
export function pricedAt(stack: StackData, k: number): Priced {
  const { base, arrays } = stack;
  let { weights } = storeOf(base);
  if (arrays.demands ?? arrays.handlingCosts) {
    const demands = (doublesOf(arrays.demands, k) ?? base.demands) as Float64Array;
    const bad = demands.findIndex((demand) => !(demand >= 0 && demand <= MAX_COST));
    if (bad >= 0)
      throw invalidInstance(
        `the demand of client ${quote(clientName(base, bad))} is ${demands[bad]}; expected a number from 0`,
      );
    const handling = weights.handling && {
      costs: doublesOf(arrays.handlingCosts, k) ?? weights.handling.costs,
      demands,
    };
    weights = { rate: weights.rate, round: weights.round, demands: weights.demands && demands, handling };
  }
  return { facilities: base.facilities, clients: base.clients, distances: distancesAt(stack, k), weights };
}

function sitesMarked(stack: StackData, key: "open" | "closed", k: number): number[] {
  const array = stack.arrays[key];
  const mask = array ? valuesOf(array, k) : [];
  const sites: number[] = [];
  for (let u = 0; u < mask.length; u++) {
    if (mask[u] === 1) sites.push(u);
    else if (mask[u] !== 0)
      throw invalidInstance(
        `${key}: expected a mask of true and false, found ${mask[u]} at site ${quote(facilityName(stack.base, u))}`,
      );
  }
  return sites;
}

/** The settings of the whole stack, with the ordering and the fixings of item k. */
export function settingsAt(stack: StackData, k: number, settings: Settings): Settings {
  const { order, open, closed } = stack.arrays;
  if ((order ?? open ?? closed) === undefined) return settings;
  const own = { ...settings };
  if (order && settings.order !== undefined) own.order = toList(valuesOf(order, k));
  for (const key of ["open", "closed"] as const) {
    const sites = sitesMarked(stack, key, k);
    if (sites.length > 0) own[key] = [...(settings[key] ?? []), ...sites];
  }
  return own;
}

/** So that the instance keeps its fixings when it is used by itself. */
function statusesAt(stack: StackData, k: number): Float64Array | undefined {
  const { base, arrays } = stack;
  if ((arrays.open ?? arrays.closed) === undefined) return base.statuses;
  const statuses = base.statuses?.slice() ?? new Float64Array(base.facilities);
  for (const u of sitesMarked(stack, "open", k)) statuses[u] = OPEN;
  for (const u of sitesMarked(stack, "closed", k)) statuses[u] = CLOSED;
  return statuses;
}

/** Whether all items have the same serving costs. */
export function sharesCosts({ base, arrays }: StackData): boolean {
  const { openingCosts: _f, capacities: _c, order: _o, open: _p, closed: _q, demands, ...others } = arrays;
  const { weights } = storeOf(base);
  return Object.keys(others).length === 0 && !(demands && (weights.demands ?? weights.handling));
}

/** Item k as an ordinary instance, checked as any other. It shares its doubles with the stack. */
export function itemAt(stack: StackData, k: number): Instance {
  const { base, arrays } = stack;
  const { distances, weights, ...shape } = pricedAt(stack, k);
  const data = Object.assign(dataOf(base), {
    name: itemName(stack, k),
    openingCosts: doublesOf(arrays.openingCosts, k) ?? base.openingCosts,
    demands: doublesOf(arrays.demands, k) ?? base.demands,
    capacities: doublesOf(arrays.capacities, k) ?? base.capacities,
    handlingCosts: weights.handling?.costs,
    statuses: statusesAt(stack, k),
    coordinates:
      distances.kind === "places" && (arrays.points ?? arrays.clientPoints)
        ? coordinatesOf(distances)
        : base.coordinates,
  });
  checkOpeningCosts(data.openingCosts, data);
  checkSiteValues(data);
  const options = { maxCells: Infinity, staysSparse: !isDense(base) };
  const store = sharesCosts(stack) ? storeOf(base) : createStore({ ...shape, distances, weights }, data, options);
  return withViews(Object.assign(data, { store }), () => buildMatrix(store, {}));
}

/** Copies the costs of dense instances of one shape to where `place` puts them. */
export function stackOfMatrices(instances: readonly InstanceData[], place: Place): StackData {
  const stacked = (of: (instance: InstanceData) => Float64Array): Stacked => {
    const size = of(instances[0]).length;
    const values = arrayAt(Float64Array, instances.length * size, place);
    for (const [k, instance] of instances.entries()) values.set(of(instance), k * size);
    return { values, size, step: size };
  };
  const arrays = {
    connectionCosts: stacked((one) => cellsOf(one) as Float64Array),
    openingCosts: stacked((one) => one.openingCosts),
  };
  const [openingCosts, cells] = [arrays.openingCosts, arrays.connectionCosts].map(
    (array) => valuesOf(array, 0) as Float64Array,
  );
  const { facilities, clients, store } = instances[0];
  const bare = { ...store, cells, distances: { kind: "matrix", cells }, weights: UNWEIGHTED };
  const { length } = instances;
  return { base: { facilities, clients, openingCosts, store: bare }, arrays, first: 0, length, total: length };
}
