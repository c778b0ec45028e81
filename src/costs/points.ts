// Points with any number of coordinates, at their Euclidean distances.

import { invalidInstance } from "../model/instance.js";
import type { Distances } from "./distances.js";

/** In a plane they are places, which need no matrix. Otherwise `allocate` gives the memory for one. */
export function distancesOfPoints(
  facilities: Float64Array,
  clients: Float64Array,
  dimension: number,
  allocate: (facilities: number, clients: number) => Float64Array,
): Distances {
  for (const [points, whose] of [
    [facilities, "site"],
    [clients, "client"],
  ] as const) {
    const bad = points.findIndex((value) => !Number.isFinite(value));
    if (bad < 0) continue;
    const place = `coordinate ${(bad % dimension) + 1} of ${whose} ${Math.floor(bad / dimension) + 1}`;
    throw invalidInstance(`${place} is ${points[bad]}; expected a finite number`);
  }
  if (dimension === 2) return { kind: "places", isGeographic: false, facilities, clients };
  const width = facilities.length / dimension;
  const cells = allocate(width, clients.length / dimension);
  for (let v = 0, cell = 0; v < clients.length; v += dimension) {
    for (let u = 0; u < facilities.length; u += dimension) {
      let sum = 0;
      for (let i = 0; i < dimension; i++)
        sum += (clients[v + i] - facilities[u + i]) * (clients[v + i] - facilities[u + i]);
      // An overflow must fail the check of the costs, and not pass for a forbidden pair.
      cells[cell++] = Math.min(Math.sqrt(sum), Number.MAX_VALUE);
    }
  }
  return { kind: "matrix", cells };
}
