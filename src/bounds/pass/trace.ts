import { toList } from "../../model/memory.js";
import { certify } from "../certificate.js";
import type { Problem } from "../problem.js";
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

/** One dualoc pass, with every step written down. */
export function tracePass(problem: Problem, order: Int32Array, withTerms: boolean): Trace {
  const { costs, facilities } = problem.instance;
  const z = problem.cheapest.slice();
  const slack = problem.opening.slice();
  const startBound = z.reduce((sum, level) => sum + level, problem.constant);
  let bound = startBound;
  const steps = Array.from(order, (client): TraceStep => {
    const terms = slack.map((room, u) => costs[client * facilities + u] + room);
    const before = z[client];
    const after = raiseDensely(costs, client * facilities, slack);
    z[client] = after;
    bound += after - before;
    return {
      client,
      before,
      after,
      limiting: terms.indexOf(after),
      bound,
      terms: withTerms ? toList(terms) : undefined,
    };
  });
  return {
    start: toList(problem.cheapest),
    startBound,
    steps,
    z: toList(z),
    slack: toList(slack),
    bound: certify(problem, z).bound,
  };
}
