import fc from "fast-check";
import ndarray from "ndarray";
import { KINDS } from "./instances.js";

const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const whole = (min, max) => fc.noBias(fc.integer({ min, max }));
const shapeOf = (nested) => (Array.isArray(nested) ? [nested.length, ...shapeOf(nested[0])] : []);

export const asNdarray = (nested, Kind = Float64Array) => ndarray(Kind.from(nested.flat(3)), shapeOf(nested));

/** A stack's arrays, each of them shared or stacked; and for each item, its instance's input and its own options. */
export function anyStack(
  sources = ["connectionCosts", "distances", "points", "clientPoints"],
  extras = ["open", "closed"],
) {
  const sizes = fc.tuple(
    whole(1, 6),
    whole(1, 6),
    whole(1, 7),
    whole(1, 3),
    fc.constantFrom(...Object.keys(KINDS)),
    fc.constantFrom(...sources),
    fc.subarray(extras),
  );
  return sizes.chain(([count, n, clients, dimension, kind, source, chosen]) => {
    const m = source === "points" ? n : clients;
    const [opening, serving] = KINDS[kind];
    const points = (length) => listOf(listOf(whole(-20, 20), dimension), length);
    const all = {
      connectionCosts: listOf(listOf(serving, n), m),
      distances: listOf(listOf(serving, n), m),
      points: points(n),
      clientPoints: points(m),
      facilityPoints: points(n),
      openingCosts: listOf(opening, n),
      demands: listOf(whole(0, 9), m),
      capacities: listOf(whole(5, 40), n),
      handlingCosts: listOf(whole(0, 3), n),
      order: fc.shuffledSubarray([...Array(m).keys()], { minLength: m }),
      open: listOf(whole(0, 4), n).map((draws) => draws.map((draw, u) => +(draw === 0 && u % 2 === 0))),
      closed: listOf(whole(0, 2), n).map((draws) => draws.map((draw, u) => +(draw === 0 && u % 2 === 1))),
    };
    const needsDemands = source !== "connectionCosts" || chosen.some((key) => /capacities|handling/.test(key));
    const keys = [
      source,
      "openingCosts",
      ...(source === "clientPoints" ? ["facilityPoints"] : []),
      ...(needsDemands ? ["demands"] : []),
      ...chosen,
    ];
    const drawn = keys.map((key) => fc.tuple(fc.boolean(), listOf(all[key], count)));
    return fc.tuple(...drawn).map((arrays) => {
      const length = arrays.some(([isStacked]) => isStacked) ? count : 1;
      const itemAt = (k) => {
        const { order, open, closed, ...input } = Object.fromEntries(
          arrays.map(([isStacked, values], i) => [keys[i], values[isStacked ? k : 0]]),
        );
        const marked = (mask) => mask?.flatMap((mark, u) => (mark ? [u] : []));
        return { input, options: { order, open: marked(open), closed: marked(closed) } };
      };
      const input = Object.fromEntries(
        arrays.map(([isStacked, values], i) => [keys[i], isStacked ? values : values[0]]),
      );
      return { input, items: Array.from({ length }, (_, k) => itemAt(k)) };
    });
  });
}
