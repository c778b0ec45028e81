import type { Finder } from "../../../costs/finder.js";
import { costAt } from "../../../costs/lookup.js";
import { finderOf } from "../../../costs/scope.js";
import { unwatched } from "../../../runtime/control.js";
import { toList } from "../../../runtime/memory.js";
import { justAbove } from "../../../runtime/rounding.js";
import { runSteps } from "../../../runtime/steps.js";
import type { Problem } from "../../problem.js";
import { certify } from "../certificate.js";
import { raiseDensely } from "./dualoc.js";

export interface TraceStep {
  client: number;
  before: number;
  after: number;
  /** The first facility whose term is the minimum. */
  limiting: number;
  /** The running sum. */
  bound: number;
  /** c_vu + slack_u for each facility. */
  terms?: number[];
}

export interface Trace {
  start: number[];
  startBound: number;
  steps: TraceStep[];
  z: number[];
  slack: number[];
  /** Safely rounded. */
  bound: number;
}

function firstLimiting(finder: Finder, v: number, slack: Float64Array): number {
  const level = finder.least(v, slack);
  const count = finder.select(v, -Infinity, justAbove(level));
  let first = Infinity;
  for (let i = 0; i < count; i++) {
    if (finder.cost[i] + slack[finder.facility[i]] === level) first = Math.min(first, finder.facility[i]);
  }
  return first;
}

/** One dualoc pass, with every step written down. */
export function tracePass(problem: Problem, order: Int32Array, withTerms: boolean): Trace {
  const { instance } = problem;
  const finder = finderOf(instance);
  const z = problem.cheapest.slice();
  const slack = problem.opening.slice();
  const startBound = z.reduce((sum, level) => sum + level, problem.constant);
  let bound = startBound;
  const steps = Array.from(order, (client): TraceStep => {
    const terms = withTerms ? toList(slack.map((room, u) => costAt(instance, client, u) + room)) : undefined;
    const limiting = firstLimiting(finder, client, slack);
    const before = z[client];
    const after = raiseDensely(finder, client, slack, problem.ceiling[client]);
    z[client] = after;
    bound += after - before;
    return { client, before, after, limiting, bound, terms };
  });
  return {
    start: toList(problem.cheapest),
    startBound,
    steps,
    z: toList(z),
    slack: toList(slack),
    bound: runSteps(certify(problem, z, unwatched())).bound,
  };
}
