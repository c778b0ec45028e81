// One pair, or one whole row, of any store. For reports, writers and checks; a kernel uses a `Finder`.

import type { InstanceData } from "../model/instance.js";
import { findSorted, pick, positions, positionsWhere } from "../runtime/memory.js";
import {
  type Distances,
  demandOf,
  handlingCost,
  type PairDistances,
  type PlaceDistances,
  ROUNDING_LOSS,
  rounded,
  type Weights,
  weigh,
  weighPair,
} from "./distances.js";
import { clientsOfPairs, sortByKey } from "./pair-list.js";
import { placeDistance } from "./places/geometry.js";
import { type Store, storeOf } from "./store.js";

/** All that a cost follows from. */
export interface Priced {
  facilities: number;
  clients: number;
  distances: Distances;
  weights: Weights;
}

/** The place of a pair in its list, or −1. */
function findPair({ first, facility }: PairDistances, v: number, u: number): number {
  return findSorted(facility, first[v], first[v + 1], u);
}

function givenDistance({ distances, facilities }: Priced, v: number, u: number): number {
  if (distances.kind === "matrix") return distances.cells[v * facilities + u];
  if (distances.kind === "places") return placeDistance(distances, v, u);
  return (distances.length ?? distances.distance)[findPair(distances, v, u)] ?? Infinity;
}

/** Before demand and rate. */
export function distanceAt(instance: InstanceData, v: number, u: number): number {
  const store = storeOf(instance);
  return rounded(givenDistance(store, v, u), store.weights.round);
}

/** Whether there is a limit on distances, and it is sure to forbid nothing. */
export function hasIdleLimit(instance: InstanceData): boolean {
  const store = storeOf(instance);
  const { facilities, clients, distances } = store;
  const { maxDistance, round } = store.weights;
  if (maxDistance === undefined) return false;
  const isCut = (distance: number): boolean => distance < Infinity && rounded(distance, round) > maxDistance;
  if (distances.kind === "matrix") return !distances.cells.some(isCut);
  if (distances.kind === "pairs") return !(distances.length ?? distances.distance).some(isCut);
  const farthest = (count: number, distanceOf: (i: number) => number): number =>
    positions(count).reduce((most, i) => Math.max(most, distanceOf(i)), 0);
  const reachOf = (v: number): number => farthest(facilities, (u) => placeDistance(distances, v, u));
  if (store.kind === "matrix") return positions(clients).every((v) => !isCut(reachOf(v)));
  // No pair is farther apart than the way through the first site and the first client.
  const link = placeDistance(distances, 0, 0);
  return !isCut(link) && !isCut(farthest(clients, (v) => placeDistance(distances, v, 0)) + link + reachOf(0));
}

export function costAt(instance: Pick<InstanceData, "store">, v: number, u: number): number {
  const store = storeOf(instance);
  if (store.kind === "matrix") return store.cells[v * store.facilities + u];
  if (store.kind === "pairs") return store.cost[findPair(store.distances, v, u)] ?? Infinity;
  return weigh(givenDistance(store, v, u), demandOf(store.weights, v), store.weights);
}

/** Writes all of client v's costs to `cells`, from `at` on. */
export function writeRow(priced: Priced, v: number, cells: Float64Array, at: number): void {
  const { distances, weights, facilities } = priced;
  const demand = demandOf(weights, v);
  if (distances.kind === "pairs") {
    cells.fill(Infinity, at, at + facilities);
    for (let k = distances.first[v]; k < distances.first[v + 1]; k++)
      cells[at + distances.facility[k]] = weighPair(distances, k, demand, weights);
  } else {
    for (let u = 0; u < facilities; u++) cells[at + u] = weigh(givenDistance(priced, v, u), demand, weights);
  }
  for (let u = 0; weights.handling && u < facilities; u++) cells[at + u] += handlingCost(weights, v, u);
}

/** Each client's costs in turn. A row is good only until the next is asked for. */
export function* rowsOf(instance: InstanceData): Generator<Float64Array> {
  const store: Store = storeOf(instance);
  const { facilities, clients } = store;
  const row = new Float64Array(store.kind === "matrix" ? 0 : facilities);
  for (let v = 0; v < clients; v++) {
    if (store.kind !== "matrix") writeRow(store, v, row, 0);
    yield store.kind === "matrix" ? store.cells.subarray(v * facilities, (v + 1) * facilities) : row;
  }
}

/** Visits the pairs of client v that are not forbidden, by rising facility. */
export function visitAllowed(instance: InstanceData, v: number, visit: (u: number, cost: number) => void): void {
  const store = storeOf(instance);
  const [from, to] = store.kind === "pairs" ? store.distances.first.subarray(v, v + 2) : [0, store.facilities];
  for (let k = from; k < to; k++) {
    const cost = store.kind === "pairs" ? store.cost[k] : costAt(instance, v, k);
    if (cost < Infinity) visit(store.kind === "pairs" ? store.distances.facility[k] : k, cost);
  }
}

/** Places as they were given, and how their distances become costs. */
export interface Places extends PlaceDistances {
  costOf(distance: number, v: number): number;
  /** Demand times rate. */
  weightOf(v: number): number;
  /** The most that rounding takes off a distance. */
  roundingLoss: number;
}

/** Undefined for the other stores. */
export function placesOf(instance: InstanceData): Places | undefined {
  const store = storeOf(instance);
  if (store.kind !== "places") return undefined;
  const { weights } = store;
  return {
    ...store.distances,
    costOf: (distance, v) => weigh(distance, demandOf(weights, v), weights),
    weightOf: (v) => demandOf(weights, v) * weights.rate,
    roundingLoss: ROUNDING_LOSS[weights.round],
  };
}

/** A function that gives the clients whom a facility may serve, in rising order. */
export function allowedClientsOf(instance: InstanceData): (u: number) => Int32Array {
  const store = storeOf(instance);
  if (store.kind !== "pairs") return (u) => positionsWhere(store.clients, (v) => costAt(instance, v, u) < Infinity);
  const { facility } = store.distances;
  const client = clientsOfPairs(store.distances);
  const { sorted, first } = sortByKey(facility.length, store.facilities, (k) => facility[k]);
  return (u) => pick(client, sorted.subarray(first[u], first[u + 1]));
}

/** The greatest magnitude of a cost that is not forbidden. It looks at every such pair. */
export function greatestCost(instance: InstanceData): number {
  let greatest = 0;
  const note = (_: number, cost: number): void => {
    greatest = Math.max(greatest, Math.abs(cost));
  };
  for (let v = 0; v < instance.clients; v++) visitAllowed(instance, v, note);
  return greatest;
}
