// A tree's state as lines of JSON: one for the root and the totals, and one for each subtree that waits.

import type { TreeState } from "../../jobs/tree-state.js";
import { DualocError } from "../../model/errors.js";

type Kind<Values> = new (buffer: ArrayBuffer) => Values;

function encoded(values: ArrayBufferView): string {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("base64");
}

function decoded<Values>(kind: Kind<Values>, text: string): Values {
  return new kind(new Uint8Array(Buffer.from(text, "base64")).buffer);
}

/** JSON writes Infinity as null. */
function numberOf(value: unknown, otherwise = Number.NaN): number {
  const number = value === null ? otherwise : value;
  if (typeof number === "number" && !Number.isNaN(number)) return number;
  throw new DualocError("BAD_INPUT", "the saved tree lacks one of its numbers");
}

export function* treeLines({ root, waiting, gains, ...totals }: TreeState): Generator<string> {
  const arrays = {
    z: encoded(root.z),
    x: encoded(root.x),
    penalty: encoded(root.penalty),
    ruledOut: encoded(root.ruledOut),
  };
  yield JSON.stringify({ ...totals, root: { ...root, ...arrays }, gains: encoded(gains) });
  for (const { id, bound, share, data } of waiting) yield JSON.stringify([id, bound, share, encoded(data)]);
}

export function parseTree([first, ...rest]: readonly string[]): TreeState {
  const { root, open, cost, nodes, leastDropped, nextId, gains, polishes, lastUsefulPolish } = JSON.parse(first);
  return {
    root: {
      z: decoded(Float64Array, root.z),
      x: decoded(Float64Array, root.x),
      penalty: decoded(Float64Array, root.penalty),
      ruledOut: decoded(Uint8Array, root.ruledOut),
      rho: numberOf(root.rho),
      bound: numberOf(root.bound),
      gap: numberOf(root.gap, Infinity),
    },
    open: open.map((u: unknown) => numberOf(u)),
    cost: numberOf(cost, Infinity),
    nodes: numberOf(nodes),
    leastDropped: numberOf(leastDropped, Infinity),
    nextId: numberOf(nextId),
    gains: decoded(Float32Array, gains),
    polishes: numberOf(polishes),
    lastUsefulPolish: numberOf(lastUsefulPolish),
    waiting: rest.map((line) => {
      const [id, bound, share, data] = JSON.parse(line);
      return { id: numberOf(id), bound: numberOf(bound), share: numberOf(share), data: decoded(Uint8Array, data) };
    }),
  };
}
