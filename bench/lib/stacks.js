import { writeFileSync } from "node:fs";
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

export const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);

export function writeNpy(path, doubles, shape) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.join(", ")}), }`.padEnd(117);
  writeFileSync(path, Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"));
  writeFileSync(path, bytesOf(doubles), { flag: "a" });
}

export const micro = (total, count) => `${Number(((1e6 * total) / count).toPrecision(3)).toLocaleString("en")} µs`;
export const BEFORE_STACKS = "65e192e";
