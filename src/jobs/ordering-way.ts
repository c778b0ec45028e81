// Many orderings of one instance, in the loops of the search. The rows are sorted once, and one plan serves them all.

import { fingerprintOf } from "../costs/fingerprint.js";
import { identityOf } from "../costs/identity.js";
import { withScenario } from "../costs/scenario.js";
import type { Rows } from "../loops/rows.js";
import type { Findings } from "../model/findings.js";
import type { Settings } from "../model/options.js";
import { hasFailed } from "../model/result.js";
import { resolveFixings } from "../model/selection.js";
import { areOrderings, type Numbers, type StackData } from "../model/stack.js";
import { provesOptimal, reportedGap } from "../problems/conclusion.js";
import { type Problem, poseProblem } from "../problems/problem.js";
import { certify } from "../problems/uncapacitated/certificate.js";
import { type Passes, sortedPasses } from "../problems/uncapacitated/dualoc/dualoc.js";
import { PassBound } from "../problems/uncapacitated/dualoc/pass-bound.js";
import { simdPasses } from "../problems/uncapacitated/dualoc/simd-pass.js";
import { sortFixedRows } from "../problems/uncapacitated/sorting.js";
import { type Control, unwatched } from "../runtime/control.js";
import type { Steps } from "../runtime/steps.js";
import { leaveSpare, type SpareKind, takeSpare } from "../runtime/workspace.js";
import type { Request } from "./request.js";
import { findAlone } from "./run.js";

/** A thread keeps it for the next range of the same stack. */
const SPARE_WAY: SpareKind<OrderingWay> = "orderings";

/** Whether a stack takes this way. */
export function suitsOrderingWay(stack: StackData, settings: Settings): boolean {
  const { method, search, timeLimit, cutoff } = settings;
  return areOrderings(stack) && method === "dualoc" && (search ?? cutoff) === undefined && timeLimit !== 0;
}

export class OrderingWay {
  private passes!: Passes;
  private readonly passBound: PassBound;
  private readonly order: Int32Array;
  /** For each client, the last turn in which it was met. */
  private readonly met: Int32Array;
  private turn = 0;

  /** `natural` is what the natural ordering gives, with its plan. */
  private constructor(
    private readonly key: string,
    private readonly problem: Problem,
    private readonly rows: Rows,
    private readonly natural: Findings,
  ) {
    this.passBound = new PassBound(problem);
    this.order = new Int32Array(problem.instance.clients);
    this.met = new Int32Array(problem.instance.clients);
  }

  /** Undefined if the instance has no plan, or the work was stopped. Nobody else has it until it is released. */
  static *for({ base, total }: StackData, request: Request, control: Control): Steps<OrderingWay | undefined> {
    const { settings } = request;
    const instance = withScenario(base, settings);
    const fixings = resolveFixings(instance, settings);
    const key = JSON.stringify([fingerprintOf(instance), identityOf({ instance, settings, fixings }), settings, total]);
    let way = takeSpare(SPARE_WAY);
    if (way?.key !== key) {
      const natural = yield* findAlone(base, { settings }, control);
      if (hasFailed(natural.summary) || natural.summary.status === "stopped") return undefined;
      const problem = yield* poseProblem(instance, fixings, control);
      const { rows } = yield* sortFixedRows(problem, total, control);
      if (control.stop !== undefined) return undefined;
      way = new OrderingWay(key, problem, rows, natural);
    }
    way.passes = simdPasses(way.problem, way.rows, total) ?? sortedPasses(way.problem, way.rows);
    return way;
  }

  /** Undefined if the ordering is no permutation, which the long way explains. It lasts only until the next call. */
  answer(given: Numbers): Findings | undefined {
    if (!this.take(given)) return undefined;
    const { passes, natural, problem } = this;
    const { summary, lists } = natural;
    const bound = this.passBound.of(passes.run(this.order), passes.z);
    summary.bound = bound;
    if (summary.upperBound !== undefined) {
      summary.gap = reportedGap(bound, summary.upperBound, 0);
      summary.status = provesOptimal(problem.instance, bound, summary.upperBound) ? "optimal" : "done";
    }
    lists.z = passes.z;
    lists.slack = lists.order = undefined;
    return natural;
  }

  /** With every list that a record has. */
  *listsOf(given: Numbers): Steps<Findings["lists"]> {
    const z = Float64Array.from(this.answer(given)?.lists.z ?? []);
    const { slack } = yield* certify(this.problem, z, unwatched(), Infinity);
    return { z, slack, assignment: this.natural.lists.assignment };
  }

  release(): void {
    this.passes.release?.();
    leaveSpare(SPARE_WAY, this);
  }

  /** Returns whether it has every client once. */
  private take(given: Numbers): boolean {
    const { order, met } = this;
    const turn = ++this.turn;
    for (let i = 0; i < order.length; i++) {
      const v = given[i] | 0;
      if (v !== given[i] || v < 0 || v >= order.length || met[v] === turn) return false;
      met[v] = turn;
      order[i] = v;
    }
    return true;
  }
}
