// The check at the door: from distances and weights to a store, with what later calls need to know of it.

import { asDoubles, type Digest, digestOf, digestOfParts } from "../model/digest.js";
import { limitExceeded, messageOf, quote } from "../model/errors.js";
import { clientName, facilityName, invalidInstance, type Labels } from "../model/instance.js";
import { MAX_COST, ROUNDINGS } from "../model/option-types.js";
import { DEFAULT_MAX_CELLS } from "../model/options.js";
import { flag } from "../model/settings.js";
import { type Allocate, allocateDoubles } from "../runtime/memory.js";
import {
  demandOf,
  handlingCost,
  isUnweighted,
  type PairDistances,
  type PlaceDistances,
  type Weights,
  weigh,
  weighPair,
} from "./distances.js";
import { type Priced, writeRow } from "./lookup.js";
import { greatestDistance, pointsOf } from "./places/geometry.js";
import { buildIndex } from "./places/place-index.js";
import type { MatrixStore, PairStore, PlaceStore, Store } from "./store.js";

/** The most clients, and the most facilities, of places or pairs. */
export const MAX_PLACES = 5_000_000;
export const MAX_PAIRS = 50_000_000;
/** Up to this many cells, or this many rows or columns, a matrix is quicker than an index and not much larger. */
const SMALL_MATRIX = 2 ** 18;
const NARROW_MATRIX = 32;
/** With its name and its share of the index, a place takes the memory of so many cells. */
const CELLS_PER_PLACE = 16;
const CELLS_PER_PAIR = 2;

export interface StoreOptions {
  maxCells?: number;
  /** For a matrix. */
  allocate?: Allocate;
  /** Keep places or pairs as they are, however few. */
  staysSparse?: boolean;
}

/** Why so many places or pairs are too many, if they are. */
export function sparseExcess(facilities: number, clients: number, pairs: number, maxCells: number): string | undefined {
  if (Math.max(facilities, clients) > MAX_PLACES)
    return `there are more ${clients > MAX_PLACES ? "clients" : "facilities"} than the limit of ${MAX_PLACES}`;
  if (pairs > MAX_PAIRS) return `there are more pairs than the limit of ${MAX_PAIRS}`;
  if (sparseSize(facilities, clients, pairs) <= maxCells) return undefined;
  return `${facilities} sites and ${clients} clients are over the limit of ${maxCells} cells; raise it with ${flag("maxCells")}`;
}

export function sparseSize(facilities: number, clients: number, pairs: number): number {
  return Math.min(facilities * clients, CELLS_PER_PLACE * (facilities + clients) + CELLS_PER_PAIR * pairs);
}

/** Memory for a matrix, of which every cell must then be written. */
export function emptyMatrix(
  facilities: number,
  clients: number,
  { maxCells = DEFAULT_MAX_CELLS, allocate }: StoreOptions,
): Float64Array {
  const size = `a matrix of ${facilities} × ${clients} cells is over the limit of`;
  if (facilities * clients > maxCells) throw limitExceeded(`${size} ${maxCells}; raise maxCells`);
  try {
    return allocateDoubles(facilities * clients, allocate);
  } catch (error) {
    throw limitExceeded(`${size} memory: ${messageOf(error)}`);
  }
}

/** The whole matrix, in memory of its own. */
export function buildMatrix(priced: Priced, options: StoreOptions): Float64Array {
  const { facilities, clients } = priced;
  const cells = emptyMatrix(facilities, clients, options);
  for (let v = 0; v < clients; v++) writeRow(priced, v, cells, v * facilities);
  return cells;
}

/** Returns whether all costs are whole. `pairAt` tells whose a faulty one is. */
function checkCosts(costs: Float64Array, labels: Labels, pairAt: (k: number) => [v: number, u: number]): boolean {
  let integral = true;
  for (let k = 0; k < costs.length; k++) {
    const cost = costs[k];
    if (Math.floor(cost) !== cost) integral = false;
    if (Math.abs(cost) <= MAX_COST || cost === Infinity) continue;
    const [v, u] = pairAt(k);
    throw invalidInstance(
      `the cost of client ${quote(clientName(labels, v))} at site ${quote(facilityName(labels, u))} is ${cost}; ` +
        `expected a number within ±${MAX_COST}, or Infinity to forbid the pair`,
    );
  }
  return integral;
}

const isFree = ({ rate, handling }: Weights): boolean => rate === 0 && handling === undefined;

function matrixStore(priced: Priced, labels: Labels, options: StoreOptions): MatrixStore {
  const { facilities, clients, distances, weights } = priced;
  const isGiven = distances.kind === "matrix" && isUnweighted(weights);
  const cells = isGiven ? distances.cells : buildMatrix(priced, { maxCells: Infinity, allocate: options.allocate });
  const integral = checkCosts(cells, labels, (cell) => [Math.floor(cell / facilities), cell % facilities]);
  const digest = digestOf(cells, [facilities, clients]);
  return {
    kind: "matrix",
    facilities,
    clients,
    size: cells.length,
    digest,
    integral,
    isFree: isFree(weights),
    distances,
    weights,
    cells,
  };
}

function pairStore({ facilities, clients, weights }: Priced, distances: PairDistances, labels: Labels): PairStore {
  const { first, facility, distance } = distances;
  const cost = isUnweighted(weights) ? distance : new Float64Array(distance.length);
  for (let v = 0; cost !== distance && v < clients; v++) {
    for (let k = first[v]; k < first[v + 1]; k++) {
      cost[k] = weighPair(distances, k, demandOf(weights, v), weights);
      if (weights.handling) cost[k] += handlingCost(weights, v, facility[k]);
    }
  }
  const integral = checkCosts(cost, labels, (k) => [first.findIndex((at) => at > k) - 1, facility[k]]);
  function* parts(): Generator<Float64Array> {
    yield* asDoubles(first);
    yield* asDoubles(facility);
    yield cost;
  }
  const digest = digestOfParts(parts(), [facilities, clients]);
  const size = sparseSize(facilities, clients, cost.length);
  return {
    kind: "pairs",
    facilities,
    clients,
    size,
    digest,
    integral,
    isFree: isFree(weights),
    distances,
    weights,
    cost,
  };
}

function placeDigest({ facilities, clients, weights }: Priced, distances: PlaceDistances): Digest {
  const { demands = new Float64Array(clients).fill(1), rate, round, maxDistance } = weights;
  const limits = maxDistance === undefined ? [] : [maxDistance];
  const rules = Float64Array.of(+distances.isGeographic, rate, ROUNDINGS.indexOf(round), ...limits);
  return digestOfParts([rules, distances.facilities, distances.clients, demands], [facilities, clients]);
}

function makeWhole({ demands, rate, round }: Weights): boolean {
  return rate === 0 || (round !== "none" && Number.isInteger(rate) && (demands?.every(Number.isInteger) ?? true));
}

function placeStore(priced: Priced, distances: PlaceDistances): PlaceStore {
  const { facilities, clients, weights } = priced;
  const facilityPoints = pointsOf(distances.facilities, distances.isGeographic);
  const areSame = distances.clients === distances.facilities;
  return {
    kind: "places",
    facilities,
    clients,
    size: sparseSize(facilities, clients, 0),
    digest: placeDigest(priced, distances),
    integral: makeWhole(weights),
    isFree: isFree(weights),
    distances,
    weights,
    facilityPoints,
    clientPoints: areSame ? facilityPoints : pointsOf(distances.clients, distances.isGeographic),
    index: buildIndex(distances.facilities, facilityPoints),
  };
}

function checkPlaceCosts({ weights }: Priced, distances: PlaceDistances): void {
  const demand = weights.demands?.reduce((most, one) => Math.max(most, one), 0) ?? 1;
  const distance = greatestDistance(distances);
  if (distance <= MAX_COST && weigh(distance, demand, weights) <= MAX_COST) return;
  throw invalidInstance(`distance × demand × rate can pass ${MAX_COST}; use larger units`);
}

export function createStore(priced: Priced, labels: Labels, options: StoreOptions = {}): Store {
  const { facilities, clients, distances } = priced;
  const { maxCells = DEFAULT_MAX_CELLS, staysSparse = false } = options;
  if (distances.kind === "matrix") return matrixStore(priced, labels, options);
  const cells = facilities * clients;
  const pairs = distances.kind === "pairs" ? distances.distance.length : 0;
  const isSmall =
    cells <= Math.max(SMALL_MATRIX, CELLS_PER_PAIR * pairs) || Math.min(facilities, clients) <= NARROW_MATRIX;
  if (isSmall && cells <= maxCells && !staysSparse) return matrixStore(priced, labels, options);
  // The index of places finds the nearest, which handling costs may not leave the cheapest.
  if (distances.kind === "places" && priced.weights.handling) {
    if (cells <= maxCells) return matrixStore(priced, labels, options);
    const cause = `places with handling costs need a matrix, and ${facilities} × ${clients} cells are over the limit of ${maxCells}`;
    throw limitExceeded(`${cause}; give fewer sites, or raise it with ${flag("maxCells")}`);
  }
  const excess = sparseExcess(facilities, clients, pairs, maxCells);
  if (excess !== undefined) throw limitExceeded(excess);
  if (distances.kind === "pairs") return pairStore(priced, distances, labels);
  checkPlaceCosts(priced, distances);
  return placeStore(priced, distances);
}

/** A store of the same kind and distances, under other weights. */
export function reweighed(store: Store, changes: Partial<Weights>, allocate?: Allocate): Store {
  const priced = { ...store, weights: { ...store.weights, ...changes } };
  if (store.kind === "matrix") return matrixStore(priced, {}, { allocate });
  if (store.kind === "pairs") return pairStore(priced, store.distances, {});
  const { weights } = priced;
  return {
    ...store,
    weights,
    digest: placeDigest(priced, store.distances),
    integral: makeWhole(weights),
    isFree: isFree(weights),
  };
}
