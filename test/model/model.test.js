import { bound, createInstance, DualocError, generate, solve, withOpeningCosts } from "dualoc";
import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { allocateRows, capacityFor, SortedRows } from "../../src/costs/sorted-rows.ts";
import { anyInstance, dataOf, WORKED } from "../support/instances.js";

const flat = WORKED.connectionCosts.flat();
const { openingCosts } = WORKED;

describe("createInstance", () => {
  const padded = [-1, ...flat.toReversed().flatMap((cost) => [cost, Number.NaN])];
  test.each([
    ["nested arrays", WORKED.connectionCosts],
    ["a Float64Array", Float64Array.from(flat)],
    ["an ndarray", ndarray(Int32Array.from(flat), [6, 5])],
    [
      "a transposed ndarray",
      ndarray(
        openingCosts.flatMap((_, u) => WORKED.connectionCosts.map((row) => row[u])),
        [5, 6],
      ).transpose(1, 0),
    ],
    ["an ndarray with negative strides and an offset", ndarray(padded, [6, 5], [-10, -2], 59)],
  ])("takes %s", (_, connectionCosts) => {
    expect(dataOf(createInstance({ openingCosts, connectionCosts }))).toEqual(WORKED);
  });

  test("copies its input unless told not to, and gives a view without a copy", () => {
    const connectionCosts = Float64Array.from(flat);
    const instance = createInstance({ openingCosts, connectionCosts });
    expect(createInstance({ openingCosts, connectionCosts, copy: false }).costs).toBe(connectionCosts);
    connectionCosts.fill(0);
    expect(instance.connectionCosts.get(0, 1)).toBe(13);
    expect(instance.connectionCosts.data).toBe(instance.costs);
    expect(withOpeningCosts(instance, [1, 1, 1, 1, 1]).costs).toBe(instance.costs);
  });

  test.each([
    [{ openingCosts: [], connectionCosts: [[]] }, /at least one site/],
    [{ openingCosts: [1], connectionCosts: [] }, /at least one client/],
    [{ openingCosts: [1, 2], connectionCosts: [[1, 2], [3]] }, /connectionCosts\[1\]: expected 2 costs.*found 1/],
    [{ openingCosts: [1, 2], connectionCosts: new Float64Array(3) }, /multiple of 2/],
    [{ openingCosts: [1], connectionCosts: [[Number.NaN]] }, /client "1" at site "1" is NaN/],
    [{ openingCosts: [1], connectionCosts: [[-Infinity]] }, /-Infinity/],
    [{ openingCosts: [1], connectionCosts: [[1e308]] }, /Infinity to forbid/],
    [{ openingCosts: [1], connectionCosts: [["2"]] }, /expected a number, found "2"/],
    [{ openingCosts: [Infinity], connectionCosts: [[1]] }, /opening cost of site "1"/],
    [{ openingCosts: [1, 1], connectionCosts: [[1, 1]], facilityNames: ["a", "a"] }, /"a" appears twice/],
    [undefined, /expected/],
  ])("refuses %j", (input, message) => {
    expect(() => createInstance(input)).toThrow(message);
    expect(() => createInstance(input)).toThrow(
      expect.objectContaining({ code: "INVALID_INSTANCE", constructor: DualocError }),
    );
  });
});

test.each([
  [{ method: "simplex" }, /method: expected one of/],
  [{ orderings: 0 }, /orderings/],
  [{ timelimit: 1 }, /no option "timelimit"/],
  [{ method: "weak", orderings: 2 }, /does not apply/],
  [{ order: [0, 1, 2, 3, 4, 4] }, /appears twice/],
  [{ order: [0, 1] }, /expected all 6 clients/],
  [{ open: [5] }, /no site at position 5/],
  [{ open: ["Rome"] }, /no site named "Rome"/],
  [{ open: [1], closed: ["2"] }, /both open and closed/],
  [{ start: { z: [1] } }, /6 numbers/],
])("bound refuses the options %j", (options, message) => {
  expect(() => bound(createInstance(WORKED), options)).toThrow(message);
});

test("a client that nothing can serve is named, by every call", () => {
  const instance = createInstance({
    openingCosts: [1, 1],
    connectionCosts: [
      [1, 1],
      [2, null],
    ],
    clientNames: ["a", "b"],
  });
  for (const result of [bound(instance, { closed: [0] }), solve(instance, { closed: [0] })]) {
    expect(result).toMatchObject({
      status: "infeasible",
      error: { code: "INFEASIBLE", message: expect.stringContaining('"b"') },
    });
    expect(result).not.toHaveProperty("bound");
  }
});

test("sorted rows hold exactly the costs below their limit, in order, however they grow", () => {
  const property = fc.property(
    anyInstance(150, 3),
    fc.integer({ min: 1, max: 30 }),
    fc.nat(3),
    (data, length, growths) => {
      const instance = createInstance(data);
      const sorted = new SortedRows(instance, allocateRows(instance, capacityFor(instance, length)));
      for (const v of data.connectionCosts.keys()) sorted.fill(v, length, Infinity);
      for (let i = 0; i < growths; i++) sorted.lengthen(0, Infinity);
      const { first, end, limit, cost, facility } = sorted.rows;
      for (const [v, row] of data.connectionCosts.entries()) {
        const expected = [...row.keys()].filter((u) => row[u] < limit[v]).sort((a, b) => row[a] - row[b]);
        expect([...facility.subarray(first[v], end[v])]).toEqual(expected);
        expect([...cost.subarray(first[v], end[v] + 1)]).toEqual([...expected.map((u) => row[u]), Infinity]);
        if (v > 0) expect(expected.length).toBeLessThanOrEqual(length);
      }
    },
  );
  fc.assert(property);
});

test("generators are seeded, and draw from their stated ranges", () => {
  const options = { facilities: 40, clients: 40, class: "b", symmetric: true, seed: 5 };
  const instance = generate("koerkel-ghosh", options);
  expect(generate("koerkel-ghosh", options).costs).toEqual(instance.costs);
  expect(generate("koerkel-ghosh", { ...options, seed: 6 }).costs).not.toEqual(instance.costs);
  expect(
    [...instance.costs, ...instance.openingCosts].every(
      (cost) => Number.isInteger(cost) && cost >= 1000 && cost <= 2000,
    ),
  ).toBe(true);
  expect(instance.connectionCosts.get(3, 17)).toBe(instance.connectionCosts.get(17, 3));

  const { costs, openingCosts: opening, coordinates } = generate("euclidean", { facilities: 1, clients: 16 });
  const [[x1, y1], [x2, y2]] = [coordinates.facilities, coordinates.clients];
  expect([opening[0], costs[0]]).toEqual([4000, Math.round(Math.hypot(x1 - x2, y1 - y2))]);
  expect(() => generate("uniform", { facilities: 1e6, clients: 1e6 })).toThrow(/more than an array can hold/);
});
