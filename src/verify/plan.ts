// A record's plan: that it keeps every limit, and costs what the record says.

import { costAt } from "../costs/lookup.js";
import { byDistance } from "../costs/scenario.js";
import { ruleText } from "../model/count.js";
import { counted, quote } from "../model/errors.js";
import { clientName, facilityName, type InstanceData, UNSERVED } from "../model/instance.js";
import { limitText } from "../model/limits.js";
import { isQuestion, meaningOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { flag } from "../model/settings.js";
import { positionsWhere, toList } from "../runtime/memory.js";
import { type Audit, isJustAbove, measureText, PARTS } from "./audit.js";
import { allowsSize } from "./count.js";
import { FIXED_CLOSED, FIXED_OPEN } from "./estimate.js";
import { cheapestCosts } from "./evaluate.js";
import { Exact, exactSum } from "./exact.js";
import { areSame, isListOf } from "./fields.js";
import { checkFlows, loadFault } from "./flows.js";
import { limitBrokenBy } from "./limits.js";
import { serviceFaults } from "./service.js";

export class PlanCheck {
  private readonly instance: InstanceData;
  private readonly record: Result;

  constructor(private readonly audit: Audit) {
    this.record = audit.record;
    this.instance = meaningOf(this.record.method).isByDistance ? byDistance(audit.instance) : audit.instance;
  }

  /** What each client pays, or undefined after a failure. */
  private payments(open: readonly number[]): Float64Array | undefined {
    const { instance } = this;
    const { assignment } = this.record;
    const isOpen = new Set(open);
    if (
      assignment !== undefined &&
      !(isListOf(assignment, (u) => isOpen.has(u) || u === UNSERVED) && assignment.length === instance.clients)
    ) {
      this.audit.fail("the assignment does not give each client an open site");
      return undefined;
    }
    const served = assignment
      ? Float64Array.from(assignment, (u, v) => (u === UNSERVED ? Infinity : costAt(instance, v, u)))
      : cheapestCosts(instance, (u) => isOpen.has(u));
    const { unservedCosts } = instance;
    if (unservedCosts !== undefined) return this.withUnserved(served, unservedCosts);
    const unserved = served.indexOf(Infinity);
    if (unserved < 0) return served;
    this.audit.fail(`the plan does not serve client ${quote(clientName(instance, unserved))}`);
    return undefined;
  }

  private withUnserved(served: Float64Array, costs: Float64Array): Float64Array | undefined {
    const { assignment } = this.record;
    const lacking = served.map((cost, v) => +(assignment ? assignment[v] === UNSERVED : costs[v] < cost));
    const payments = served.map((cost, v) => (lacking[v] ? costs[v] : cost));
    if (!this.checkUnserved(lacking, costs)) return undefined;
    if (!payments.includes(Infinity)) return payments;
    this.audit.fail("the assignment uses a forbidden pair");
    return undefined;
  }

  /** `lacking` is the share of each client that the plan does not serve. */
  private checkUnserved(lacking: Float64Array, costs: Float64Array): boolean {
    const { unserved, unservedNames, unservedDemand = 0, unservedCost = 0 } = this.record;
    const out = toList(positionsWhere(lacking.length, (v) => lacking[v] > 0));
    const isNear = (stated: number, wholeOf: (v: number) => number): boolean => {
      const [actual, whole] = [(v: number): number => lacking[v] * wholeOf(v), wholeOf].map((of) =>
        exactSum(out.map(of)).approximately(),
      );
      return typeof stated === "number" && Math.abs(stated - actual) <= actual / PARTS + 32 * Number.EPSILON * whole;
    };
    const names = out.map((v) => clientName(this.instance, v));
    const agrees =
      areSame(unserved ?? [], out) &&
      (unservedNames === undefined || !this.audit.hasSameNames || areSame(unservedNames, names)) &&
      isNear(unservedDemand, (v) => this.instance.demands?.[v] ?? 1) &&
      isNear(unservedCost, (v) => costs[v]);
    return agrees || this.audit.fail("the record misstates whom its plan leaves unserved");
  }

  /** What the clients pay in all; or for a center, the most that one pays. Undefined after a failure, or where the record does not tell. */
  private serving(open: readonly number[]): { serving: Exact; leeway: number } | undefined {
    const { instance, record } = this;
    if (instance.capacityUnits === undefined) {
      const payments = this.payments(open);
      const counts = meaningOf(record.method).isByDistance
        ? payments && [payments.reduce((a, b) => Math.max(a, b))]
        : payments;
      return counts && { serving: exactSum(counts), leeway: 0 };
    }
    const hasFlows = record.flows !== undefined || (instance.singleSource && record.assignment !== undefined);
    const checked = loadFault(instance, record) ?? (hasFlows ? checkFlows(instance, record) : undefined);
    if (typeof checked === "string") this.audit.fail(checked);
    else if (checked === undefined) this.checkWithoutFlows(open);
    else if (!instance.unservedCosts || this.checkUnserved(checked.lacking, instance.unservedCosts)) return checked;
    return undefined;
  }

  /** No flows cost less than each client at its cheapest. */
  private checkWithoutFlows(open: readonly number[]): void {
    const { instance, record } = this;
    const isOpen = new Set(open);
    const payments = cheapestCosts(instance, (u) => isOpen.has(u)).map((cost, v) =>
      Math.min(cost, instance.unservedCosts?.[v] ?? cost),
    );
    const stated = Exact.of(record.upperBound as number);
    if (
      payments.includes(Infinity) ||
      stated.isBelow(exactSum([...payments, ...open.map((u) => instance.openingCosts[u])]))
    )
      this.audit.fail(`the record's upperBound is ${record.upperBound}, but no flows to its sites cost so little`);
    else
      this.audit.verdict.unproved.push(
        `the plan is not checked, since the record has no flows; run it with ${flag("certificate")}`,
      );
  }

  private planFault(open: unknown): string | undefined {
    const { instance, record, fixed } = this.audit;
    if (!isListOf(open, this.audit.isFacility) || new Set(open).size < open.length)
      return "the plan's open sites are not a list of distinct sites";
    if (!Number.isFinite(record.upperBound))
      return `expected a number as the upper bound, found ${quote(record.upperBound)}`;
    if (instance.maxUncovered && !((record.unservedDemand as number) <= instance.maxUncovered[0] * (1 + 1 / PARTS)))
      return `the plan leaves out a demand of ${record.unservedDemand}, and the share allows ${instance.maxUncovered[0]}`;
    if (instance.rule && !allowsSize(instance, open.length))
      return `the plan opens ${open.length} sites, and the count is ${ruleText(instance.rule)}`;
    const isOpen = new Set(open);
    const state = Uint8Array.from(instance.openingCosts, (_, u) => (isOpen.has(u) ? FIXED_OPEN : FIXED_CLOSED));
    const limit = instance.allLimits?.[limitBrokenBy(instance.rule?.limits, state)];
    if (limit) return `the plan breaks the limit ${limitText(limit)}`;
    const broken = [...fixed.open].find((u) => !isOpen.has(u)) ?? open.find((u) => fixed.closed.has(u));
    if (broken !== undefined) return `the plan breaks the fixing of site ${quote(facilityName(instance, broken))}`;
    const names = open.map((u) => facilityName(instance, u));
    const namesDiffer = record.openNames !== undefined && this.audit.hasSameNames && !areSame(record.openNames, names);
    return namesDiffer ? "openNames does not name the plan's open sites" : undefined;
  }

  /** The plan's exact cost, if there is a plan and it is as stated. */
  run(): Exact | undefined {
    const { open, upperBound, openingCost, servingCost, method, status } = this.record;
    const { rule, capacityUnits, maxUncovered } = this.instance;
    const mayLackPlan =
      !isQuestion(method) ||
      (status === "stopped" && (rule ?? capacityUnits ?? maxUncovered) !== undefined) ||
      this.record.options?.cutoff !== undefined;
    if (open === undefined && upperBound === undefined && mayLackPlan) return undefined;
    const fault = this.planFault(open);
    if (fault !== undefined) this.audit.fail(fault);
    const { serving, leeway = 0 } = (fault === undefined && this.serving(open as number[])) || {};
    if (serving === undefined) return undefined;

    const opening = exactSum((open as number[]).map((u) => this.instance.openingCosts[u]));
    const cost = opening.plus(serving);
    const stated: [string, number | undefined, Exact][] = [
      ["upperBound", upperBound, cost],
      ["openingCost", openingCost, opening],
      ["servingCost", servingCost, serving],
    ];
    const wrong = stated.find(
      ([, value, exact]) =>
        value !== undefined && !(Number.isFinite(value) && isJustAbove(Exact.of(value), exact, leeway)),
    );
    if (wrong !== undefined) {
      this.audit.fail(`the record's ${wrong[0]} is ${wrong[1]}, but the plan's is ${wrong[2].approximately()}`);
      return undefined;
    }
    for (const text of serviceFaults(this.audit)) this.audit.fail(text);
    const whom = this.record.unserved?.length
      ? `all but ${counted(this.record.unserved.length, "client")}`
      : "every client";
    this.audit.prove(
      `the plan serves ${whom}${this.instance.capacityUnits ? " within the capacities" : ""} and ${measureText(this.record, "at most", upperBound)}`,
    );
    return cost;
  }
}
