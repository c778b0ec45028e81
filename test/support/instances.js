import fc from "fast-check";

export const WORKED = {
  openingCosts: [4, 3, 1, 4, 7],
  connectionCosts: [
    [12, 13, 6, 0, 1],
    [8, 4, 9, 1, 2],
    [2, 6, 6, 0, 1],
    [3, 5, 2, 10, 8],
    [8, 0, 5, 10, 8],
    [2, 0, 3, 4, 1],
  ],
};

const whole = (min, max) => fc.noBias(fc.integer({ min, max }));
const real = (size) => whole(0, 1e9).map((value) => (size * value) / 999_999_937);
const anyScale = whole(-6000, 9000).map((power) => 10 ** (power / 1000));
const either = (often, seldom) => fc.oneof({ weight: 2, arbitrary: often }, { weight: 1, arbitrary: seldom });

/** By kind of instance: how opening costs, and how serving costs, are drawn. */
export const KINDS = {
  whole: [whole(0, 60), whole(0, 40)],
  real: [real(150), real(100)],
  ties: [whole(1, 2), whole(0, 2)],
  tenths: [whole(1, 6).map((value) => value / 10), whole(0, 4).map((value) => value / 10)],
  covering: [whole(100, 104), either(fc.constant(1e9), whole(0, 3))],
  negative: [real(100).map((value) => value - 25), real(60).map((value) => value - 40)],
  zeros: [either(fc.constant(0), whole(0, 9)), either(fc.constant(0), real(5))],
  forbidden: [real(80), either(fc.constant(Infinity), real(30))],
  scales: [anyScale, anyScale],
};

const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });

/** Feasible input for createInstance. */
export function instancesOf(kind, facilities = 8, clients = 10) {
  const [opening, serving] = KINDS[kind];
  return fc
    .tuple(whole(1, facilities), whole(1, clients))
    .chain(([m, n]) => fc.record({ openingCosts: listOf(opening, m), connectionCosts: listOf(listOf(serving, m), n) }))
    .map(({ openingCosts, connectionCosts }) => ({
      openingCosts,
      connectionCosts: connectionCosts.map((row, v) => (row.some(Number.isFinite) ? row : row.with(v % row.length, 7))),
    }));
}

export const anyInstance = (facilities, clients) =>
  fc.oneof(...Object.keys(KINDS).map((kind) => instancesOf(kind, facilities, clients)));

/** An instance with some facilities fixed. That may leave it infeasible. */
export function withFixings(instances) {
  return instances.chain((data) =>
    listOf(whole(0, 7), data.openingCosts.length).map((draws) => {
      const drawn = (value) => [...draws.keys()].filter((u) => draws[u] === value);
      return [data, { open: drawn(0), closed: drawn(1) }];
    }),
  );
}

export function dataOf({ openingCosts, costs, facilities, clients }) {
  const connectionCosts = Array.from({ length: clients }, (_, v) => [
    ...costs.subarray(v * facilities, (v + 1) * facilities),
  ]);
  return { openingCosts: [...openingCosts], connectionCosts };
}
