// A tree's state as lines of JSON: one for the root and the totals, and one for each subtree that waits.

import { badInput } from "../../model/errors.js";
import type { RootState, TreeState, Tuning } from "../../tree/state.js";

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
  throw badInput("the saved tree lacks one of its numbers");
}

export function* treeLines({ root, waiting, pseudoCosts, ...totals }: TreeState): Generator<string> {
  const { tuning, ...own } = root;
  const fields = Object.entries({ ...own, ...tuning }).map(([name, value]) => [
    name,
    typeof value === "number" ? value : encoded(value),
  ]);
  yield JSON.stringify({ ...totals, root: Object.fromEntries(fields), gains: encoded(pseudoCosts) });
  for (const { id, bound, share, data, pairs = [] } of waiting)
    yield JSON.stringify([id, bound, share, encoded(data), ...pairs]);
}

function parseRoot({ z, x, ruledOut, bound, gap, proofVersion, ...rest }: Record<string, string>): RootState {
  const tuningOf = (value: unknown): Tuning[string] =>
    typeof value === "string" ? decoded(Float64Array, value) : numberOf(value);
  return {
    z: decoded(Float64Array, z),
    x: decoded(Float64Array, x),
    ruledOut: decoded(Uint8Array, ruledOut),
    bound: numberOf(bound),
    gap: numberOf(gap, Infinity),
    proofVersion: numberOf(proofVersion ?? 1),
    tuning: Object.fromEntries(Object.entries(rest).map(([name, value]) => [name, tuningOf(value)])),
  };
}

export function parseTree([first, ...rest]: readonly string[]): TreeState {
  const { root, open, chosen, cost, nodes, leastDropped, nextId, gains, polishes, lastUsefulPolish } =
    JSON.parse(first);
  return {
    root: parseRoot(root),
    open: open.map((u: unknown) => numberOf(u)),
    chosen: chosen?.map((u: unknown) => numberOf(u)),
    cost: numberOf(cost, Infinity),
    nodes: numberOf(nodes),
    leastDropped: numberOf(leastDropped, Infinity),
    nextId: numberOf(nextId),
    pseudoCosts: decoded(Float32Array, gains),
    polishes: numberOf(polishes),
    lastUsefulPolish: numberOf(lastUsefulPolish),
    waiting: rest.map((line) => {
      const [id, bound, share, data, ...pairs] = JSON.parse(line);
      return {
        id: numberOf(id),
        bound: numberOf(bound),
        share: numberOf(share),
        pairs: pairs.length > 0 ? pairs : undefined,
        data: decoded(Uint8Array, data),
      };
    }),
  };
}
