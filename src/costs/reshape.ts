// Distances as a reader found them, turned or narrowed before they become a store.

import { positionsWhere } from "../runtime/memory.js";
import { asDistances, countClients } from "./assemble.js";
import type { Distances } from "./distances.js";
import { clientsOfPairs, intoRows, pickPairs } from "./pair-list.js";
import { pickPlaces } from "./places/place-index.js";

/** Writes the matrix with `width` columns to `target`, with rows and columns exchanged. */
export function transposeInto(target: Float64Array, cells: Float64Array, width: number): Float64Array {
  const height = cells.length / width;
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) target[column * height + row] = cells[row * width + column];
  }
  return target;
}

/** Only the `kept` of the facilities, which are in rising order. */
export function withFacilities(given: Float64Array | Distances, facilities: number, kept: Int32Array): Distances {
  const distances = asDistances(given);
  if (distances.kind === "places") return { ...distances, facilities: pickPlaces(distances.facilities, 2, kept) };
  const clients = countClients(distances, facilities);
  if (distances.kind === "matrix") {
    const cellAt = (_: number, at: number): number =>
      distances.cells[Math.floor(at / kept.length) * facilities + kept[at % kept.length]];
    return { kind: "matrix", cells: new Float64Array(clients * kept.length).map(cellAt) };
  }
  const newPosition = new Int32Array(facilities).fill(-1);
  for (let i = 0; i < kept.length; i++) newPosition[kept[i]] = i;
  const facility = distances.facility.map((u) => newPosition[u]);
  const left = positionsWhere(facility.length, (k) => facility[k] >= 0);
  const pairs = pickPairs({ ...distances, client: clientsOfPairs(distances), facility }, left);
  return intoRows(pairs, kept.length, clients, () => new Error("rows hold each pair once"));
}
