// Where the limits leave no plan: which few of them are to blame.

import { withOutsideSite } from "../../costs/coverings.js";
import { mayForbidPairs } from "../../costs/scenario.js";
import { type OpeningRule, ruleFields, ruleIn, ruleText } from "../../model/count.js";
import { DualocError } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import { type NamedLimit, rowsOfLimits } from "../../model/limit-rows.js";
import { limitText } from "../../model/limits.js";
import { type Fixings, FREE, openIn } from "../../model/selection.js";
import { apart, type Control } from "../../runtime/control.js";
import { positionsWhere } from "../../runtime/memory.js";
import type { Steps } from "../../runtime/steps.js";
import { ProofLines } from "../../tree/proof-lines.js";
import { roomNeeded } from "../capacitated/problem.js";
import { NONE_FITS } from "../capacitated/shortage.js";
import { solveApart } from "../feasibility.js";
import type { JobContext } from "../job.js";
import { NoPlan } from "../no-plan.js";
import { narrowRule } from "../opening-rule.js";
import { costAboveAll } from "../problem.js";
import { type LimitPricer, pricerFor } from "./pricer.js";

/** A tree that has neither a plan nor a proof after so many parts is taken to have a plan. */
const PARTS_PER_TRIAL = 2;
const MOST_TRIALS = 80;
const MOST_NAMED = 8;

function withLimits(instance: InstanceData, limits: readonly NamedLimit[]): InstanceData {
  return { ...instance, rule: { ...(instance.rule as OpeningRule), limits: rowsOfLimits(limits) } };
}

/** Prices which show that not even shares of sites keep to the rule and have room enough, if that is so. */
function rayOf({ instance, problem }: JobContext, limits: readonly NamedLimit[]): Float64Array | undefined {
  const { capacityUnits, facilities } = instance;
  const state = problem.fixing.slice();
  const rule = narrowRule(withLimits(instance, limits).rule as OpeningRule, state) as OpeningRule;
  const need = capacityUnits
    ? openIn(state).reduce((left, u) => Math.max(0, left - capacityUnits[u]), roomNeeded(instance))
    : 0;
  const pricer = pricerFor(rule, facilities, capacityUnits) as LimitPricer;
  const free = positionsWhere(facilities, (u) => state[u] === FREE);
  return pricer.enter(free, rule, need) && pricer.price(new Float64Array(facilities)) ? undefined : pricer.prices;
}

function* hasNoPlan(context: JobContext, fixings: Fixings, limits: readonly NamedLimit[]): Steps<boolean> {
  const { control, problem, settings } = context;
  const instance = withLimits(context.instance, limits);
  const aim = { limit: costAboveAll(problem), seed: settings.seed };
  try {
    const posed = instance.maxUncovered ? yield* withOutsideSite(instance) : instance;
    const open = instance.maxUncovered ? [...fixings.open, instance.facilities] : fixings.open;
    yield* (yield* solveApart(posed, { ...fixings, open }, PARTS_PER_TRIAL, apart(control), aim)).finish();
    return false;
  } catch (error) {
    if (error instanceof DualocError && error.code === "INFEASIBLE") return true;
    throw error;
  }
}

/** Leaves out ever smaller runs of the limits, as long as the rest still have no plan. */
function* fewest(
  limits: readonly NamedLimit[],
  isImpossible: (some: readonly NamedLimit[]) => Steps<boolean>,
  control: Control,
): Steps<readonly NamedLimit[]> {
  let [kept, trials] = [limits, 0];
  for (let run = kept.length; run >= 1; run = run > 1 ? Math.ceil(run / 2) : 0) {
    for (let at = 0; at < kept.length && trials++ < MOST_TRIALS && control.stop === undefined; ) {
      const rest = kept.toSpliced(at, run);
      if (yield* isImpossible(rest)) kept = rest;
      else at += run;
    }
  }
  return kept;
}

function conflictText(
  { instance, settings }: JobContext,
  { open, closed }: Fixings,
  limits: readonly NamedLimit[],
): string {
  const count = ruleIn(ruleFields(instance.rule));
  const others = [
    count && `${ruleText(count)} open`,
    open.length + closed.length > 0 && "the sites that are fixed",
    instance.capacityUnits && "the capacities",
    !(instance.unservedCosts && !settings.share) && mayForbidPairs(instance) && "the pairs that are allowed",
  ].filter(Boolean);
  const named = limits.slice(0, MOST_NAMED).map(limitText).join(", ");
  const which = limits.length > 1 ? `these ${limits.length} limits together: ${named}` : `the limit ${named}`;
  const more = limits.length > MOST_NAMED ? `, and ${limits.length - MOST_NAMED} more` : "";
  return `no plan keeps to ${which}${more}${others.length > 0 ? `; that is with ${others.join(" and ")}` : ""}`;
}

/** Throws NoPlan if the limits contradict each other, the count, the fixings or the need for room. */
export function checkLimits(context: JobContext): void {
  const { instance, problem, control } = context;
  const prices = instance.rule?.limits && rayOf(context, instance.allLimits as NamedLimit[]);
  // Without prices the capacities fall short by themselves, which their own check explains.
  if (!prices?.some((price) => price !== 0)) return;
  const lines = new ProofLines({ clients: instance.clients, steps: [] });
  lines.write(0, { z: problem.cheapest, limitPrices: prices });
  control.proof?.(lines.text);
  throw new NoPlan("", problem.cheapest, prices);
}

/** The same, in words that name a small set of limits that cannot hold together, if the limits are to blame. */
export function* blameLimits(error: NoPlan, context: JobContext, fixings: Fixings): Steps<NoPlan> {
  const all = context.instance.allLimits as NamedLimit[];
  const ray = rayOf(context, all);
  function* isImpossible(some: readonly NamedLimit[]): Steps<boolean> {
    return rayOf(context, some) !== undefined || (ray === undefined && (yield* hasNoPlan(context, fixings, some)));
  }
  const blamed = yield* fewest(ray ? all.filter((_, k) => ray[k] !== 0) : all, isImpossible, context.control);
  const cause = blamed.length > 0 ? conflictText(context, fixings, blamed) : error.message || NONE_FITS;
  return new NoPlan(cause, error.z, error.limitPrices);
}
