import { generate } from "dualoc";
import ndarray from "ndarray";

/** Euclidean instances with whole costs, in two large arrays. */
export function euclideanArrays(count, facilities, clients) {
  const cells = facilities * clients;
  const [costs, opening] = [new Float64Array(count * cells), new Float64Array(count * facilities)];
  const openingCosts = Math.round(1000 * Math.sqrt(clients));
  for (let k = 0; k < count; k++)
    costs.set(generate("euclidean", { facilities, clients, openingCosts, seed: k + 1 }).costs, k * cells);
  opening.fill(openingCosts);
  return {
    count,
    costs,
    /** What `createStack` takes. */
    input: {
      connectionCosts: ndarray(costs, [count, clients, facilities]),
      openingCosts: ndarray(opening, [count, facilities]),
    },
    /** What `createInstance` takes. */
    at: (k) => ({
      connectionCosts: costs.subarray(k * cells, (k + 1) * cells),
      openingCosts: opening.subarray(k * facilities, (k + 1) * facilities),
    }),
  };
}
