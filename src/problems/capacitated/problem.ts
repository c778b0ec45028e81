import { finderOf, scopeOf } from "../../costs/scope.js";
import { commonDivisor } from "../../model/capacities.js";
import type { InstanceData } from "../../model/instance.js";
import { CLOSED, FREE, marksOf, OPEN } from "../../model/selection.js";
import { sumOf, totalSize } from "../../runtime/rounding.js";
import { nearestSize } from "../opening-rule.js";
import { costAboveAll, type Problem } from "../problem.js";

// Facility location with capacities. Beside the symbols of the uncapacitated problem, a client has a size d_v and a
// facility a room s_u, both in whole units. A facility's load is the most of Σ max(0, z_v − c_vu) that fits its room.
/** Plain data, since it travels to other threads. */
export interface CapacitatedProblem {
  readonly instance: InstanceData;
  /** FREE, OPEN or CLOSED, as the user or the rule fixed each facility; and with those open that can only help. */
  readonly given: Uint8Array;
  readonly fixing: Uint8Array;
  readonly demandUnits: Float64Array;
  readonly capacityUnits: Float64Array;
  readonly isSingleSource: boolean;
  /** The room that the open facilities must have together: none, if clients may go unserved. */
  readonly need: number;
  /** Each client's least cost, below which its price gains nothing. */
  readonly cheapest: Float64Array;
  /** What it costs to leave each client out, which may be Infinity. Its price need not pass that. */
  readonly dearest: Float64Array;
  /** The least that `scalesOf` gives all clients together, so that prices can move from any start. */
  readonly leastScale: number;
  /** A bound above this shows that there is no plan. */
  readonly noPlanAbove: number;
}

/** As a share of the usual stakes. A greater one makes first steps longer, and so columns too. */
const LEAST_SCALE = 0.1;
const SAMPLED_CLIENTS = 32;

/** Beyond either size, the volume algorithm takes several times as long as the sweeps. */
const LARGE_CLIENTS = 1500;
const LARGE_CELLS = 4_000_000;

/** The columns of more facilities than this take the volume algorithm too long, and too much memory. */
export const MOST_LISTED = 400;

export function isLarge({ demandUnits, capacityUnits }: CapacitatedProblem): boolean {
  return demandUnits.length > LARGE_CLIENTS || demandUnits.length * capacityUnits.length > LARGE_CELLS;
}

/** About what it costs to open one more facility, and for every client to go to its second choice. */
function usualStakes({ instance, cheapest }: Problem): number {
  const { openingCosts, unservedCosts, clients } = instance;
  const finder = finderOf(scopeOf(instance));
  const median = (values: Float64Array): number => {
    const sorted = values.filter((value) => value > 0 && value < Infinity).sort();
    return sorted[(sorted.length - 1) >> 1] ?? 0;
  };
  const steps = new Float64Array(Math.min(clients, SAMPLED_CLIENTS)).map((_, i, { length }) => {
    const v = Math.floor((i * clients) / length);
    finder.countTies(v, cheapest[v]);
    return Math.min(finder.next, unservedCosts?.[v] ?? Infinity) - cheapest[v];
  });
  return median(openingCosts) + clients * median(steps) || totalSize(cheapest) || 1;
}

/** A client that must have one site, and fits into none, is sure to pay for being left out. */
function cheapestWhereItFits({ instance, cheapest, fixing }: Problem): Float64Array {
  const { demandUnits, capacityUnits, unservedCosts, singleSource } = instance as Required<InstanceData>;
  if (!singleSource || !unservedCosts) return cheapest;
  const largest = capacityUnits.reduce(
    (most, capacity, u) => (fixing[u] === CLOSED ? most : Math.max(most, capacity)),
    0,
  );
  return cheapest.map((cost, v) => (demandUnits[v] > largest ? unservedCosts[v] : cost));
}

/** The room that the open facilities must have together. Any sum of capacities is a multiple of their common divisor. */
export function roomNeeded(instance: InstanceData): number {
  const { demandUnits, capacityUnits, unservedCosts } = instance as Required<InstanceData>;
  const step = commonDivisor(capacityUnits);
  return unservedCosts ? 0 : step * Math.ceil(sumOf(demandUnits) / step);
}

export function withCapacities(given: Problem): CapacitatedProblem {
  const problem = { ...given, cheapest: cheapestWhereItFits(given) };
  const { instance, cheapest } = problem;
  const { demandUnits, capacityUnits } = instance as Required<InstanceData>;
  const { openingCosts, unservedCosts } = instance;
  // Where nothing limits their number, a facility that costs nothing can only help.
  const isUnlimited = !instance.rule?.limits && nearestSize(problem.rule, Infinity) >= marksOf(problem.fixing, FREE);
  const fixing = problem.fixing.map((state, u) =>
    state === FREE && isUnlimited && openingCosts[u] <= 0 ? OPEN : state,
  );
  return {
    instance,
    given: problem.fixing,
    fixing,
    demandUnits,
    capacityUnits,
    isSingleSource: instance.singleSource === true,
    need: roomNeeded(instance),
    cheapest,
    dearest: unservedCosts ?? new Float64Array(instance.clients).fill(Infinity),
    leastScale: LEAST_SCALE * usualStakes(problem),
    noPlanAbove: costAboveAll(given),
  };
}

/** What steps and limits go by: how far each price stands above its least, its size, and by `evenness` the mean of all. */
export function scalesOf(
  { cheapest, demandUnits, dearest, leastScale }: CapacitatedProblem,
  z: Float64Array,
  evenness = 0.02,
): Float64Array {
  const scale = z.map((price, v) => Math.max(0, Math.min(price, dearest[v]) - cheapest[v]));
  const total = Math.max(sumOf(scale), leastScale);
  // A price that cannot move takes no share, however large its client.
  const sizes = demandUnits.map((size, v) => (cheapest[v] < dearest[v] ? size : 0));
  const [perUnit, perClient] = [total / (sumOf(sizes) || 1), total / z.length];
  for (let v = 0; v < z.length; v++) scale[v] = 0.5 * scale[v] + 0.5 * perUnit * sizes[v] + evenness * perClient;
  return scale;
}
