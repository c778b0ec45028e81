import { costAt } from "../costs/lookup.js";
import { quote } from "../model/errors.js";
import { clientName, facilityName, type InstanceData, UNSERVED } from "../model/instance.js";
import type { Flow, Result } from "../model/result.js";
import { Exact, exactSum } from "./exact.js";
import { isListOf } from "./fields.js";

// A plan with capacities, checked in the user's own units: who gets how much from where, and what that costs.
/** A record's amounts are doubles, so their sums hold only to this share. */
const ROUNDING = 1e-12;
/** Demands that no decimal unit makes whole may each be rounded down by this share of their total. */
const WHOLE_UNIT = 2 ** -48;

export interface CheckedFlows {
  serving: Exact;
  /** What the record may add to it, for the rounding of the amounts of clients that are split. */
  leeway: number;
  /** The share of each client that is not served. */
  lacking: Float64Array;
}

const isNear = (stated: unknown, actual: number): boolean =>
  typeof stated === "number" && Math.abs(stated - actual) <= 1e3 * ROUNDING * actual;

/** What is wrong with the loads by themselves, if anything. */
export function loadFault(
  instance: InstanceData,
  { open = [], loads, unservedDemand = 0 }: Result,
): string | undefined {
  const { capacities, demands } = instance as Required<InstanceData>;
  if (!isListOf(loads, (load) => load >= 0 && load < Infinity) || loads.length !== open.length)
    return "loads is not a list of one amount for each open site";
  const total = exactSum(demands).approximately();
  const leeway =
    demands.every(Number.isSafeInteger) && total <= 2 ** 50 && capacities.every((one) => Math.floor(one) === one)
      ? 0
      : WHOLE_UNIT * total * demands.length;
  const over = open.findIndex((u, i) => loads[i] > capacities[u] * (1 + ROUNDING) + leeway);
  if (over >= 0)
    return `the plan puts ${loads[over]} on site ${quote(facilityName(instance, open[over]))}, whose capacity is ${capacities[open[over]]}`;
  return isNear(exactSum(loads).approximately() + unservedDemand, total)
    ? undefined
    : "the loads do not add up to the demand that is served";
}

/** The flows of each client, or what is wrong with them. With single sources the assignment will do. */
function flowsByClient(instance: InstanceData, { flows, assignment = [], open }: Result): Flow[][] | string {
  const { demands, singleSource } = instance as Required<InstanceData>;
  const isOpen = new Set(open);
  const byClient = Array.from(demands, (): Flow[] => []);
  const all = flows ?? Array.from(assignment, (u, v): Flow => [v, u, demands[v]]).filter(([, u]) => u !== UNSERVED);
  if (!Array.isArray(all)) return "flows is not a list";
  for (const flow of all) {
    const [v, u, amount] = isListOf(flow, Number.isFinite) && flow.length === 3 ? flow : [];
    const own = byClient[v as number];
    if (own === undefined || !isOpen.has(u as number) || !((amount as number) > 0 || amount === demands[v as number]))
      return `the flow ${JSON.stringify(flow)?.slice(0, 60)} is not a client, an open site and an amount above 0`;
    const name = quote(clientName(instance, flow[0]));
    if (costAt(instance, flow[0], flow[1]) === Infinity) return `the plan serves client ${name} by a forbidden pair`;
    if (
      own.some(([, other]) => other === u || demands[flow[0]] === 0) ||
      (singleSource && (own.length > 0 || amount !== demands[flow[0]]))
    )
      return `the plan splits client ${name}${singleSource ? ", who must have a single source" : " in a way that cannot be"}`;
    own.push(flow);
  }
  return byClient;
}

/** A fault, if there is one. */
export function checkFlows(instance: InstanceData, record: Result): CheckedFlows | string {
  const { demands, unservedCosts } = instance as Required<InstanceData>;
  const { assignment, open = [], loads = [], unserved } = record;
  const byClient = flowsByClient(instance, record);
  if (typeof byClient === "string") return byClient;
  if (assignment !== undefined && assignment?.length !== demands.length)
    return "the assignment does not have one entry for each client";
  const isListed = new Set(Array.isArray(unserved) ? unserved : []);
  const amounts = new Map(open.map((u): [number, number[]] => [u, []]));
  const checked = { serving: Exact.ZERO, leeway: 0, lacking: new Float64Array(demands.length) };
  const pay = (cost: number, part: number, whole: number): void => {
    checked.serving = checked.serving.plus(Exact.of(cost).timesShare(part, whole));
    if (part !== whole) checked.leeway += 32 * Number.EPSILON * Math.abs(cost);
  };
  for (const [v, own] of byClient.entries()) {
    const left = exactSum([demands[v], ...own.map(([, , amount]) => -amount)]).approximately();
    const isOut = unservedCosts !== undefined && (own.length === 0 || (isListed.has(v) && left > 0));
    const name = (): string => quote(clientName(instance, v));
    if (!isOut && (own.length === 0 || Math.abs(left) > ROUNDING * demands[v]))
      return `the plan serves ${demands[v] - left} of the demand of client ${name()}, which is ${demands[v]}`;
    const most = own.reduce((greatest, [, , amount]) => Math.max(greatest, amount), 0);
    const isMain =
      own.length === 0
        ? assignment?.[v] === UNSERVED
        : own.some(([, u, amount]) => u === assignment?.[v] && isNear(amount, most));
    if (assignment && !isMain) return `the assignment does not give client ${name()} the site that serves most of it`;
    if (isOut) pay(unservedCosts[v], left, demands[v]);
    if (isOut) checked.lacking[v] = own.length === 0 ? 1 : left / demands[v];
    for (const [, u, amount] of own) {
      pay(costAt(instance, v, u), amount, demands[v]);
      amounts.get(u)?.push(amount);
    }
  }
  const actual = open.map((u) => exactSum(amounts.get(u) ?? []).approximately());
  const wrong = open.find((_, i) => !isNear(loads[i], actual[i]));
  const fault =
    wrong === undefined
      ? undefined
      : `the load of site ${quote(facilityName(instance, wrong))} is not the sum of its flows`;
  return loadFault(instance, { ...record, loads: actual }) ?? fault ?? checked;
}
