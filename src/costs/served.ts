import { labelsOf } from "../model/columns.js";
import { type InstanceData, UNSERVED } from "../model/instance.js";
import { measureOf } from "../model/questions.js";
import type { Flow, Result } from "../model/result.js";
import type { Delivery, Served } from "../model/served.js";
import { isUnweighted } from "./distances.js";
import { costAt, distanceAt } from "./lookup.js";
import { withScenario } from "./scenario.js";
import { storeOf } from "./store.js";
import { unitOf } from "./traits.js";

/** Each client's flows, and what is left of one that is not wholly served. */
export function deliveriesOf(
  instance: InstanceData,
  { assignment = [], flows, unserved = [], options }: Result,
): Delivery[] {
  const demandOf = (v: number): number => instance.demands?.[v] ?? 1;
  const delivery = ([client, facility, demand]: Flow): Delivery => {
    if (facility === UNSERVED)
      return { client, facility, demand, cost: demand * (options.unservedCost ?? 0), distance: Number.NaN };
    const cost = costAt(instance, client, facility) * (demand === demandOf(client) ? 1 : demand / demandOf(client));
    return { client, facility, demand, cost, distance: distanceAt(instance, client, facility) };
  };
  if (flows === undefined) return assignment.map((u, v) => delivery([v, u, demandOf(v)]));
  const left = new Map(unserved.map((v) => [v, demandOf(v)]));
  for (const [v, , amount] of flows) if (left.has(v)) left.set(v, (left.get(v) as number) - amount);
  const lacking = Array.from(left, ([v, amount]): Flow => [v, UNSERVED, Number(amount.toPrecision(13))]);
  return [...flows, ...lacking].sort((a, b) => a[0] - b[0]).map(delivery);
}

/** Undefined if the result has no assignment. */
export function servedIn(given: InstanceData, result: Result): Served | undefined {
  const { assignment, open = [], options } = result;
  if (assignment === undefined) return undefined;
  const instance =
    options.demandScale === undefined ? given : withScenario(given, { demandScale: options.demandScale });
  const { demands, openingCosts } = instance;
  const { distances, weights } = storeOf(instance);
  const capacities =
    result.loads && withScenario(instance, { capacitated: true, capacities: options.capacities }).capacities;
  return {
    ...labelsOf(instance),
    unit: unitOf(instance),
    demands,
    open,
    siteCosts: open.map((u) => openingCosts[u]),
    siteCapacities: capacities && open.map((u) => capacities[u]),
    assignment,
    hasCosts: measureOf(options) === "cost",
    deliveries: deliveriesOf(instance, result),
    isBare: distances.kind === "matrix" && isUnweighted(weights) && demands === undefined,
  };
}
