import { distanceAt } from "../costs/lookup.js";
import { nearestOpen } from "../costs/minima.js";
import { byDistance, hasFreeTravel } from "../costs/scenario.js";
import { hasDistances } from "../costs/traits.js";
import { RESPECT_CAPACITIES } from "../model/capacities.js";
import { counted, quote } from "../model/errors.js";
import type { Findings } from "../model/findings.js";
import { clientName, facilityName, hasIntegerCosts, type InstanceData, UNSERVED } from "../model/instance.js";
import { MAX_COST } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import { meaningOf } from "../model/questions.js";
import type { Flow } from "../model/result.js";
import { type StopReason, unwatched } from "../runtime/control.js";
import { positionsWhere, toList } from "../runtime/memory.js";
import { BracketedSum, relativeGap, sumOf } from "../runtime/rounding.js";
import { runSteps } from "../runtime/steps.js";
import type { Plan } from "./plan.js";

/** A hair under 1e-9, so that the rounding of the gap itself cannot pass that. */
const OPTIMAL_GAP = 0.999999e-9;

/** 0 where only rounding parts the two, unless costs that cancel have made that rounding large beside them. */
export function reportedGap(lower: number, upper: number, floor: number): number {
  const gap = relativeGap(lower, upper);
  return upper - lower <= floor && gap <= OPTIMAL_GAP ? 0 : gap;
}

/** To 1e-9 relative or, where all costs are integers, by rounding the bound up. */
export function provesOptimal(instance: InstanceData, bound: number, cost: number): boolean {
  return relativeGap(bound, cost) <= OPTIMAL_GAP || (Math.ceil(bound) >= cost && hasIntegerCosts(instance));
}

/** Whether the bound shows that no plan is as cheap as the user wants. */
export function isCutOff(bound: number, { cutoff = Infinity }: Settings): boolean {
  return bound > cutoff;
}

const MOST_OVERFILLED = 5;

export interface Conclusion {
  bound: number;
  plan: Plan | undefined;
  /** The most that rounding can have put between the bound and the cost. */
  floor: number;
  stoppedBy: StopReason | undefined;
}

const NO_PLAN =
  "found no plan that serves every client within the limits, so this is a bound without a plan; solve, given time, finds one or proves that there is none";

function whoIsLeftOut(
  instance: InstanceData,
  costs: Float64Array,
  { assignment, lacking }: Plan,
): Partial<Findings["summary"]> {
  const shareOf = (v: number): number => lacking?.[v] ?? +(assignment[v] === UNSERVED);
  const unserved = toList(positionsWhere(assignment.length, (v) => shareOf(v) > 0));
  const cost = new BracketedSum();
  for (const v of unserved) cost.add(shareOf(v) * costs[v]);
  return {
    unserved,
    unservedNames: unserved.map((v) => clientName(instance, v)),
    unservedDemand: unserved.reduce((sum, v) => sum + shareOf(v) * (instance.demands?.[v] ?? 1), 0),
    unservedCost: cost.upper(),
  };
}

/** A plan's flows are shares of each client. A record's are amounts of demand. */
function flowsInDemand({ demands }: InstanceData, shares: readonly Flow[]): Flow[] {
  return shares.map(([v, u, share]) => {
    const amount = share * (demands as Float64Array)[v];
    const short = Number(amount.toPrecision(15));
    // The share of a whole number of units may come back a hair off.
    return [v, u, share < 1 && Math.abs(short - amount) <= 2 * Number.EPSILON * amount ? short : amount];
  });
}

function loadsOf(facilities: number, flows: Iterable<Flow>): Float64Array {
  const loads = new Float64Array(facilities);
  for (const [, u, amount] of flows) loads[u] += amount;
  return loads.map((load) => Number(load.toPrecision(14)));
}

/** Where capacities were ignored: which of them the plan exceeds. */
export function overfillWarnings(instance: InstanceData, assignment: ArrayLike<number>): string[] {
  const { ignoredCapacities: capacities, demands, facilities } = instance;
  if (capacities === undefined || demands === undefined) return [];
  const loads = loadsOf(
    facilities,
    Array.from(assignment, (u, v): Flow => [v, u, demands[v]]),
  );
  const excess = (u: number): number => Number((loads[u] - capacities[u]).toPrecision(10));
  const overfilled = toList(positionsWhere(facilities, (u) => excess(u) > 0)).sort((a, b) => excess(b) - excess(a));
  if (overfilled.length === 0) return [];
  const told = overfilled
    .slice(0, MOST_OVERFILLED)
    .map((u) => `${quote(facilityName(instance, u))} by ${excess(u)} (${loads[u]} on a capacity of ${capacities[u]})`);
  const others = overfilled.length > told.length ? `, and ${overfilled.length - told.length} more` : "";
  const count = counted(overfilled.length, "site");
  return [
    `capacities are ignored, and this plan overfills ${count}: ${told.join(", ")}${others}; ${RESPECT_CAPACITIES}`,
  ];
}

/** The status, the bound and the plan, as a result gives them. */
export function conclude(instance: InstanceData, { bound, plan, floor, stoppedBy }: Conclusion): Findings {
  const optimal = plan !== undefined && provesOptimal(instance, bound, plan.cost);
  const summary: Findings["summary"] =
    optimal || stoppedBy === undefined
      ? { status: optimal ? "optimal" : "done", bound }
      : { status: "stopped", stoppedBy, bound };
  if (plan === undefined) return { summary, lists: {} };
  if (plan.cost === Infinity) return { summary, lists: {}, warning: NO_PLAN };
  summary.upperBound = plan.cost;
  summary.gap = reportedGap(bound, plan.cost, floor);
  summary.open = plan.open;
  summary.openNames = plan.open.map((u) => facilityName(instance, u));
  summary.openingCost = plan.openingCost;
  summary.servingCost = plan.servingCost;
  if (instance.unservedCosts !== undefined)
    Object.assign(summary, whoIsLeftOut(instance, instance.unservedCosts, plan));
  const flows = plan.flows && flowsInDemand(instance, plan.flows);
  const loads = flows && loadsOf(instance.facilities, flows);
  if (loads) summary.loads = plan.open.map((u) => loads[u]);
  return { summary, lists: { assignment: plan.assignment }, flows };
}

/** How far the plan's clients are from their sites, if the instance or the question is about distances. */
export function serviceOf(
  instance: InstanceData,
  { summary: { open = [], unserved = [] }, lists: { assignment }, flows }: Findings,
  settings: Settings,
): Partial<Findings["summary"]> {
  const { within, maxDistance } = settings;
  const { isByDistance } = meaningOf(settings.method);
  if (assignment === undefined || !(hasDistances(instance) || (within ?? maxDistance) !== undefined || isByDistance))
    return {};
  const { demands, clients } = instance;
  let [served, weighted, covered, farthest, farthestClient] = [0, 0, 0, -Infinity, 0];
  const isAtNearest = isByDistance || hasFreeTravel(instance);
  const add = (v: number, distance: number, demand: number): void => {
    served += demand;
    if (demand > 0) weighted += demand * distance;
    if (distance <= (within ?? -Infinity)) covered += demand;
    // Where all sites cost a client the same, its own may be any.
    if (distance > farthest && (demand > 0 || isAtNearest)) [farthest, farthestClient] = [distance, v];
  };
  for (const [v, u, amount] of flows ?? []) add(v, distanceAt(instance, v, u), amount);
  for (let v = 0; v < clients && !flows; v++)
    if (assignment[v] !== UNSERVED) add(v, distanceAt(instance, v, assignment[v]), demands?.[v] ?? 1);
  const total = demands ? sumOf(demands) : clients;
  const own = {
    ...(within !== undefined && { coveredDemand: covered, coveredShare: total > 0 ? Math.min(1, covered / total) : 1 }),
    ...(Number.isFinite(weighted / served) && { meanDistance: weighted / served }),
    ...(Number.isFinite(farthest) && {
      farthestDistance: farthest,
      farthestClient: clientName(instance, farthestClient),
    }),
  };
  if (unserved.length === 0 || open.length === 0) return own;
  const { least } = runSteps(nearestOpen(byDistance(instance, false), open, unwatched()));
  const lacking = new Map(unserved.map((v) => [v, demands?.[v] ?? 1]));
  for (const [v, , amount] of flows ?? []) if (lacking.has(v)) lacking.set(v, (lacking.get(v) as number) - amount);
  for (const [v, demand] of lacking) add(v, least[v], demand);
  // A list of pairs may not tell how far a client is from the open sites.
  if (!(farthest < MAX_COST && served > 0)) return own;
  return {
    ...own,
    overallMeanDistance: weighted / served,
    overallFarthestDistance: farthest,
    overallFarthestClient: clientName(instance, farthestClient),
  };
}
