import { inWholeUnits } from "../model/capacities.js";
import { limitExceeded } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { withRoom } from "../runtime/memory.js";
import { CELLS_PER_STEP, type Steps } from "../runtime/steps.js";
import { createStore, MAX_PAIRS, reweighed } from "./create-store.js";
import { type PairDistances, UNWEIGHTED } from "./distances.js";
import { byDistance } from "./scenario.js";
import { finderOf, scopeOf } from "./scope.js";
import { storeOf } from "./store.js";

// Covering instances that are derived from the one that was asked about. The solver and the verifier both begin here.
/** The pairs that are nearer than the limit, at no cost, with every site at a cost of 1. */
export function coveringBelow(instance: InstanceData, limit: number): InstanceData {
  const bits = new Float64Array([limit]);
  new BigInt64Array(bits.buffer)[0] += limit > 0 ? -1n : 1n;
  const maxDistance = limit === 0 ? -Number.MIN_VALUE : bits[0];
  const store = reweighed(storeOf(instance), { maxDistance, rate: 0, handling: undefined });
  return { ...instance, store, openingCosts: new Float64Array(instance.facilities).fill(1), rule: undefined };
}

/**
 * A cover of a share, with one more site: it is free, reaches every client, and holds the demand that may be left out.
 * The `hidden` sites reach nobody.
 */
export function* withOutsideSite(instance: InstanceData, hidden?: Uint8Array): Steps<InstanceData> {
  const { facilities, clients, openingCosts, singleSource = false } = instance;
  const finder = finderOf(scopeOf(instance, hidden));
  const first = new Int32Array(clients + 1);
  let facility = new Int32Array(16);
  for (let v = 0; v < clients; v++) {
    const count = finder.reach(v, Infinity);
    if (first[v] + count >= MAX_PAIRS)
      throw limitExceeded(`a share needs a list of the pairs in reach, and there are more than ${MAX_PAIRS}`);
    facility = withRoom(facility, first[v] + count + 1);
    facility.set(finder.facility.subarray(0, count).sort(), first[v]);
    facility[first[v] + count] = facilities;
    first[v + 1] = first[v] + count + 1;
    if (Math.floor(first[v + 1] / CELLS_PER_STEP) > Math.floor(first[v] / CELLS_PER_STEP)) yield;
  }
  const distances: PairDistances = {
    kind: "pairs",
    first,
    facility: facility.slice(0, first[clients]),
    distance: new Float64Array(first[clients]),
  };
  const shape = { facilities: facilities + 1, clients };
  const store = createStore({ ...shape, distances, weights: { rate: 0, round: "none" } }, {}, { maxCells: Infinity });
  const { demands = new Float64Array(clients).fill(1), capacities: own = openingCosts.map(() => Infinity) } = instance;
  const capacities = Float64Array.from([...own, ...(instance.maxUncovered as Float64Array)]);
  const columns = { openingCosts: Float64Array.from([...openingCosts, 0]), demands, capacities, singleSource };
  return { ...shape, store, rule: instance.rule, ...columns, ...inWholeUnits(demands, capacities, singleSource) };
}

/** The pairs that are no farther than the radius, each at its distance times its client's demand. */
export function withinRadius(instance: InstanceData, radius: number): InstanceData {
  const bare = byDistance(instance);
  return { ...bare, store: reweighed(storeOf(bare), { maxDistance: radius, demands: instance.demands }) };
}

/** An instance whose pairs cost nothing. Client v's sites stand in `facility` from `first[v]` to `first[v + 1]`, rising. */
export function coveringOf(first: Int32Array, facility: Int32Array, openingCosts: Float64Array): InstanceData {
  const distances: PairDistances = { kind: "pairs", first, facility, distance: new Float64Array(facility.length) };
  const shape = { facilities: openingCosts.length, clients: first.length - 1 };
  const store = createStore(
    { ...shape, distances, weights: UNWEIGHTED },
    {},
    { staysSparse: true, maxCells: Infinity },
  );
  return { ...shape, openingCosts, store };
}
