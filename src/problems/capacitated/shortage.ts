import { mayForbidPairs } from "../../costs/scenario.js";
import { counted, someNames } from "../../model/errors.js";
import { clientName, facilityName, type InstanceData } from "../../model/instance.js";
import { MAX_COST } from "../../model/option-types.js";
import { CLOSED, OPEN } from "../../model/selection.js";
import type { Control } from "../../runtime/control.js";
import { positions, positionsWhere, toList } from "../../runtime/memory.js";
import type { Steps } from "../../runtime/steps.js";
import { NoPlan } from "../no-plan.js";
import { nearestSize } from "../opening-rule.js";
import type { Lagrangian } from "./lagrangian.js";
import { greedyPlan } from "./plan.js";
import type { Planner } from "./planner.js";
import { type CapacitatedProblem, isLarge } from "./problem.js";
import type { Shortage } from "./transport.js";

// Why there is no plan, in the user's terms, and prices that prove it.
/** Raises the prices of these clients so far that L(z) passes the ceiling, if they need `excess` more than they reach. */
export function pricesBeyond(problem: CapacitatedProblem, clients: readonly number[], excess: number): Float64Array {
  const { cheapest, demandUnits, noPlanAbove } = problem;
  const z = cheapest.slice();
  for (const v of clients) z[v] += Math.min(MAX_COST, (4 * noPlanAbove * (demandUnits[v] || 1)) / excess);
  return z;
}

export function pricesOfShortage(problem: CapacitatedProblem, { clients, facilities }: Shortage): Float64Array {
  const { demandUnits, capacityUnits } = problem;
  const excess =
    clients.reduce((sum, v) => sum + (demandUnits[v] || 1), 0) -
    facilities.reduce((sum, u) => sum + capacityUnits[u], 0);
  return pricesBeyond(problem, clients, excess);
}

function total(values: Float64Array | undefined, members: readonly number[]): number {
  return Number(members.reduce((sum, at) => sum + (values?.[at] ?? 0), 0).toPrecision(12));
}

function shortageText(instance: InstanceData, { clients, facilities }: Shortage): string {
  const who = `${counted(clients.length, "client")} (${someNames(clients.map((v) => clientName(instance, v)))})`;
  const need = `${who} ${clients.length > 1 ? "need" : "needs"} ${total(instance.demands, clients)}`;
  if (facilities.length === 0) return `${need} from one site, and none within reach holds that much`;
  const where = `${counted(facilities.length, "site")} within reach (${someNames(facilities.map((u) => facilityName(instance, u)))})`;
  return `${need}, and the ${where} can hold ${total(instance.capacities, facilities)}`;
}

/** The largest facilities that may open together fall short of the whole demand. */
function totalShortage(problem: CapacitatedProblem, instance: InstanceData): NoPlan {
  const { given, capacityUnits, cheapest } = problem;
  const usable = toList(positionsWhere(given.length, (u) => given[u] !== CLOSED));
  usable.sort((a, b) => +(given[b] === OPEN) - +(given[a] === OPEN) || capacityUnits[b] - capacityUnits[a]);
  const largest = usable.slice(0, nearestSize(instance.rule, usable.length));
  const which = largest.length < usable.length ? "the largest that the count allows" : "all that may open";
  const [need, held] = [
    total(instance.demands, toList(positions(instance.clients))),
    total(instance.capacities, largest),
  ];
  const cause = held < need ? "" : ", but not in whole clients";
  return new NoPlan(
    `the clients need ${need} in all, and ${counted(largest.length, "site")}, ${which}, can hold ${held}${cause}`,
    cheapest,
  );
}

/** Throws NoPlan if all sites together hold too little. `instance` has the names. */
export function checkTotal(lagrangian: Lagrangian, instance: InstanceData): void {
  const { problem } = lagrangian;
  if (lagrangian.enter(problem.fixing.slice())) return;
  const { limitPrices } = lagrangian;
  throw limitPrices?.some((price) => price !== 0)
    ? new NoPlan(NONE_FITS, problem.cheapest, limitPrices)
    : totalShortage(problem, instance);
}

/** Throws NoPlan if some clients cannot be served even with all sites open. */
export function* checkReach(
  lagrangian: Lagrangian,
  planner: Planner,
  z: Float64Array,
  instance: InstanceData,
  control: Control,
): Steps<void> {
  const { problem } = lagrangian;
  const { demandUnits, capacityUnits, isSingleSource } = problem;
  if (planner.best.cost < Infinity || control.stop !== undefined) return;
  const sites = toList(lagrangian.sites);
  const largest = sites.reduce((most, u) => Math.max(most, capacityUnits[u]), 0);
  if (
    instance.unservedCosts ||
    !(mayForbidPairs(instance) || (isSingleSource && demandUnits.some((size) => size > largest)))
  )
    return;
  // Flows among all sites take the memory of every pair.
  if (isLarge(problem) && (yield* greedyPlan(problem, sites)).cost < Infinity) return;
  const { transport } = planner;
  yield* transport.solve(sites, z, Infinity, control);
  const { shortage } = transport;
  if (shortage) throw new NoPlan(shortageText(instance, shortage), pricesOfShortage(problem, shortage));
}

export const NONE_FITS =
  "the capacities are enough in sum, but no choice of sites that is allowed lets every client's demand fit";
