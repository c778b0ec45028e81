import { bound, createInstance, generate, solve, verify } from "dualoc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { anyInstance, WORKED, withFixings } from "../support/instances.js";
import { dualValue, exact } from "../support/oracles.js";

const instance = createInstance(WORKED);
const record = bound(instance, { method: "dualoc" });

function nextAbove(value) {
  const bits = new BigInt64Array(Float64Array.of(value + 0).buffer);
  bits[0] += value >= 0 ? 1n : -1n;
  return new Float64Array(bits.buffer)[0];
}

test("every result verifies, also after a trip through JSON", () => {
  const property = fc.property(
    withFixings(anyInstance()),
    fc.constantFrom("weak", "dualoc", "erlenkotter", "lp", undefined),
    ([data, fixings], method) => {
      const made = createInstance(data);
      const result = method ? bound(made, { method, ...fixings }) : solve(made, fixings);
      const verdict = verify(made, JSON.parse(JSON.stringify(result)));
      expect(verdict).toMatchObject({ ok: true, failures: [] });
      expect(verdict.proved).not.toEqual([]);
    },
  );
  fc.assert(property, { numRuns: 600 });
});

test("a bound passes exactly when it is at most L(z), to the last bit", () => {
  const property = fc.property(
    withFixings(anyInstance()),
    fc.nat(2),
    fc.constantFrom(1, 1.01),
    ([data, fixings], ulps, stretch) => {
      const made = createInstance(data);
      const result = bound(made, { method: "lp", upperBound: false, ...fixings });
      fc.pre(result.status !== "infeasible");
      const z = result.z.map((level) => level * stretch);
      const claimed = Array.from({ length: ulps }).reduce(nextAbove, result.bound);
      expect(verify(made, { ...result, z, bound: claimed }).ok).toBe(exact(claimed) <= dualValue(data, z, fixings));
    },
  );
  fc.assert(property, { numRuns: 600 });
});

test.each([
  ["a bound raised by one bit", { bound: nextAbove(11) }, /above what its certificate proves/],
  ["a lowered z", { z: [3, 1, 0, 3, 3, 0] }, /above what its certificate proves/],
  ["a z that overloads", { z: [9, 9, 9, 9, 9, 9] }, /above what its certificate proves/],
  ["a short z", { z: [11] }, /not a list of 6/],
  ["no z", { z: undefined }, /--certificate/],
  ["another plan", { open: [0], openNames: ["1"], assignment: undefined }, /upperBound is 11, but the plan's is 39/],
  ["an assignment to a closed site", { assignment: [0, 3, 3, 2, 1, 1] }, /open site/],
  ["a dearer assignment", { assignment: [1, 3, 3, 2, 1, 1] }, /upperBound/],
  ["a lowered plan cost", { upperBound: 10.999999999999998 }, /upperBound/],
  ["a site that does not exist", { open: [1, 2, 9] }, /distinct sites/],
  ["other names", { openNames: ["1", "3", "4"] }, /openNames/],
  ["a fixing that the plan breaks", { fixedClosed: [1] }, /breaks the fixing/],
  ["an optimum that is not proved", { bound: 9, gap: 2 / 11 }, /does not reach/],
  ["a gap that is too small", { bound: 9, status: "done" }, /gap 0 does not follow/],
  ["a false infeasibility", { status: "infeasible" }, /every client can be served/],
  ["a weak bound that is too high", { method: "weak" }, /above the weak relaxation/],
])("it rejects %s", (_, changes, reason) => {
  expect(verify(instance, { ...record, ...changes })).toMatchObject({
    ok: false,
    failures: expect.arrayContaining([expect.stringMatching(reason)]),
  });
});

test("it rejects the wrong instance, and a bound whose fixings were dropped", () => {
  expect(verify(createInstance({ ...WORKED, openingCosts: [5, 3, 1, 4, 7] }), record).failures[0]).toMatch(
    /wrong instance/,
  );
  expect(verify(generate("uniform", { facilities: 6, clients: 5 }), record).failures[0]).toMatch(/wrong instance/);
  const fixed = bound(instance, { closed: [3, 4] });
  expect(verify(instance, fixed).proved[0]).toMatch(/under the record's fixings/);
  expect(verify(instance, { ...fixed, fixedClosed: undefined }).ok).toBe(false);
});

test("of a solve record it checks the plan, and says that the tree has no certificate", () => {
  const hard = generate("koerkel-ghosh", { facilities: 60, clients: 60, class: "b" });
  const result = solve(hard);
  const verdict = verify(hard, result);
  expect(verdict).toMatchObject({ ok: true, proved: [expect.stringMatching(/the plan serves every client/)] });
  expect(verdict.unproved[0]).toMatch(/tree's bound .* has no certificate/);
  expect(verify(hard, { ...result, upperBound: result.upperBound - 1 }).ok).toBe(false);
  expect(verify(hard, { ...result, bound: result.upperBound + 1 }).ok).toBe(false);
});

test("a record of a later version is refused, not misread", () => {
  expect(() => verify(instance, { ...record, version: 2 })).toThrow(/version 2.*upgrade/);
});
