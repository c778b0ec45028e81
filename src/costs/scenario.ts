// An instance as a scenario changes it. Whatever computes, checks or writes a model begins here.

import { capacityList, checkSiteValues, inWholeUnits, NO_CAPACITIES } from "../model/capacities.js";
import { dataOf } from "../model/columns.js";
import { ANY_COUNT, ruleIn } from "../model/count.js";
import { invalidOption } from "../model/errors.js";
import { type InstanceData, invalidInstance } from "../model/instance.js";
import { rowsOfLimits } from "../model/limit-rows.js";
import { limitsUnder } from "../model/limits.js";
import { MAX_COST } from "../model/option-types.js";
import type { Question, Scenario } from "../model/options.js";
import { meaningOf, NO_LIMITS_ON_CENTER } from "../model/questions.js";
import { wantsCapacities } from "../model/settings.js";
import { type Allocate, relocate } from "../runtime/memory.js";
import { sumOf } from "../runtime/rounding.js";
import { reweighed } from "./create-store.js";
import { demandOf, weigh } from "./distances.js";
import { visitAllowed } from "./lookup.js";
import { greatestDistance } from "./places/geometry.js";
import { type Store, storeOf } from "./store.js";

function unservedCostsOf({ demands, clients }: InstanceData, unitCost: number): Float64Array {
  const costs = demands?.map((demand) => demand * unitCost) ?? new Float64Array(clients).fill(unitCost);
  if (costs.every((cost) => cost <= MAX_COST)) return costs;
  throw invalidOption(`unservedCost: expected at most ${MAX_COST} for a client's whole demand; use larger units`);
}

/** The columns of a capacitated problem, or undefined if it is none. */
function capacitiesUnder(instance: InstanceData, scenario: Scenario): Partial<InstanceData> | undefined {
  const { capacities: given, singleSource = instance.singleSource ?? false } = scenario;
  if (scenario.capacitated === false && instance.capacities)
    throw invalidOption("capacitated does not apply as false to an instance that was made with capacities");
  if (!(instance.capacities ?? (singleSource || wantsCapacities(scenario)))) return undefined;
  // A file of them was read with the instance.
  const own = typeof given === "string" ? instance.capacities : (instance.capacities ?? instance.ignoredCapacities);
  const capacities = given === undefined || typeof given === "string" ? own : capacityList(given, instance.facilities);
  if (capacities === undefined) throw invalidInstance(NO_CAPACITIES);
  checkSiteValues({ ...dataOf(instance), capacities });
  const units = inWholeUnits(instance.demands as Float64Array, capacities, singleSource);
  return { capacities, ignoredCapacities: undefined, singleSource, ...units };
}

/** Multiplies every demand, and so every serving cost. */
function withDemandScale(instance: InstanceData, scale: number): InstanceData {
  const store = storeOf(instance);
  const { weights } = store;
  const scaled = (values: Float64Array | undefined): Float64Array =>
    values?.map((value) => value * scale) ?? new Float64Array(instance.clients).fill(scale);
  const demands = scaled(instance.demands);
  const changes = { demands: scaled(weights.demands), handling: weights.handling && { ...weights.handling, demands } };
  const changed = { ...dataOf(instance), demands, store: reweighed(store, changes) };
  if ([demands, costliestPairs(changed)].every((values) => values.every((value) => value <= MAX_COST))) return changed;
  throw invalidOption(`demandScale: expected costs and demands of at most ${MAX_COST}; use larger units`);
}

export function withScenario(given: InstanceData, question: Question, allocate?: Allocate): InstanceData {
  const { demandScale } = question;
  const meaning = meaningOf(question.method);
  const instance = demandScale === undefined ? given : withDemandScale(given, demandScale);
  const count = meaning.takesStatedCount ? ruleIn(question, instance) : ruleIn(question);
  const allLimits = limitsUnder(instance, question.limits);
  if (allLimits && meaning.isByDistance)
    throw invalidOption(`center does not apply to an instance with limits; ${NO_LIMITS_ON_CENTER}`);
  // Given sites are only measured against the limits.
  const rule =
    allLimits && !meaning.closesTheRest ? { ...(count ?? ANY_COUNT), limits: rowsOfLimits(allLimits) } : count;
  const { maxDistance, unservedCost, siteCost, isFree, share } = meaning.terms(question);
  const capacities = capacitiesUnder(instance, question);
  if ((rule ?? allLimits ?? maxDistance ?? unservedCost ?? capacities ?? siteCost) === undefined) return instance;
  const changes = isFree ? { maxDistance, rate: 0, handling: undefined } : { maxDistance };
  const store = maxDistance === undefined ? instance.store : reweighed(storeOf(instance), changes, allocate);
  const total = instance.demands ? sumOf(instance.demands) : instance.clients;
  return {
    ...dataOf(instance),
    store: allocate ? relocate(store, allocate) : store,
    openingCosts: siteCost === undefined ? instance.openingCosts : new Float64Array(instance.facilities).fill(siteCost),
    rule,
    allLimits,
    ...capacities,
    unservedCosts: unservedCost === undefined ? undefined : unservedCostsOf(instance, unservedCost),
    // In decimals, 90% of 10 leaves 1.
    maxUncovered: share === undefined ? undefined : Float64Array.of(Number((total - share * total).toPrecision(13))),
  };
}

/** The same pairs at another rate. At 0, all that is left of them is whether they are allowed. */
export function atRate(instance: InstanceData, rate: number): InstanceData {
  return { ...instance, store: reweighed(storeOf(instance), { rate, handling: undefined }) };
}

/** The same pairs, each at its bare distance; without `isLimited`, also those that are too far. */
export function byDistance(instance: InstanceData, isLimited = true): InstanceData {
  const store = storeOf(instance);
  const { distances, weights } = store;
  const hasLengths = distances.kind === "pairs" && distances.length !== undefined;
  // A length that is missing must not forbid its pair.
  const measured = hasLengths
    ? { ...distances, distance: distances.length?.map((one) => Math.min(one, MAX_COST)) }
    : distances;
  const changes = {
    rate: 1,
    demands: undefined,
    handling: undefined,
    maxDistance: isLimited ? weights.maxDistance : undefined,
  };
  return { ...instance, store: reweighed({ ...store, distances: measured } as Store, changes) };
}

export function hasFreeTravel({ store }: InstanceData): boolean {
  return store.isFree === true;
}

/** Whether every pair is free or forbidden, by its rate or as it was given. */
export function isCovering(instance: InstanceData): boolean {
  const store = storeOf(instance);
  const costs = store.kind === "matrix" ? store.cells : store.kind === "pairs" ? store.cost : undefined;
  return hasFreeTravel(instance) || costs?.every((cost) => cost === 0 || cost === Infinity) === true;
}

export function mayForbidPairs(instance: InstanceData): boolean {
  const store = storeOf(instance);
  if (store.kind === "matrix") return store.cells.includes(Infinity);
  return store.kind === "pairs" || store.weights.maxDistance !== undefined;
}

/** For each client, at least 0 and at least the cost of any pair that is allowed. */
export function costliestPairs(instance: InstanceData): Float64Array {
  const store = storeOf(instance);
  const costliest = new Float64Array(store.clients);
  if (store.kind === "places") {
    const { maxDistance = Infinity, ...weights } = store.weights;
    const farthest = Math.min(maxDistance, greatestDistance(store.distances)) + 1;
    return costliest.map((_, v) => weigh(farthest, demandOf(weights, v), weights));
  }
  for (let v = 0; v < store.clients; v++) {
    visitAllowed(instance, v, (_, cost) => {
      if (cost > costliest[v]) costliest[v] = cost;
    });
  }
  return costliest;
}
