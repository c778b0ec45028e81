// What other folders may ask about a store, to choose among their methods.

import type { InstanceData } from "../model/instance.js";
import type { PairDistances, PlaceDistances, Weights } from "./distances.js";
import { storeOf } from "./store.js";

type HasStore = Pick<InstanceData, "store">;

/** Every cost is at hand, by client and by facility. Its memory bounds that of any rows made from it. */
export function isDense({ store }: HasStore): boolean {
  return store.kind === "matrix";
}

/** Costs are found by a search in space. Whole rows are too long to list, and the work divides into pieces. */
export function isSpatial({ store }: HasStore): boolean {
  return store.kind === "places";
}

/** Whether the costs are distances between places, however they are stored. */
export function comesFromPlaces(instance: HasStore): boolean {
  return storeOf(instance).distances.kind === "places";
}

/** The client-major costs, if they are dense. */
export function cellsOf(instance: HasStore): Float64Array | undefined {
  const store = storeOf(instance);
  return store.kind === "matrix" ? store.cells : undefined;
}

export function greatestDistanceAllowed(instance: HasStore): number {
  return storeOf(instance).weights.maxDistance ?? Infinity;
}

/** The distances and their weights as they were given, for a writer that keeps them apart. */
export function givenForm(instance: HasStore): {
  places?: PlaceDistances;
  pairs?: PairDistances;
  cells?: Float64Array;
  weights: Weights;
} {
  const { distances, weights } = storeOf(instance);
  if (distances.kind === "matrix") return { cells: distances.cells, weights };
  return distances.kind === "places" ? { places: distances, weights } : { pairs: distances, weights };
}

/** Whether the instance keeps distances apart from its costs. */
export function hasDistances({ store, demands }: InstanceData): boolean {
  const { distances, weights } = storeOf({ store });
  if (distances.kind === "pairs" && (distances.length || !demands)) return true;
  return distances.kind === "places" || weights.demands !== undefined;
}

/** Whether each client pays least where its distance is least. */
export function cheapestIsNearest(instance: HasStore): boolean {
  const { distances, weights } = storeOf(instance);
  return !weights.handling && (weights.rate === 0 || !(distances.kind === "pairs" && distances.length));
}

/** Of the distances, where it is known. */
export function unitOf(instance: InstanceData): string | undefined {
  const { places } = givenForm(instance);
  return places && (places.isGeographic ? "km" : instance.coordinates?.unit);
}
