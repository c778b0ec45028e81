// A cover of a share whose pairs would not fit the memory, or the time. Its plan comes from a draw of the sites, and its
// bound from one price for all demand, which needs no list of pairs.

import { finderOf, scopeOf } from "../../costs/scope.js";
import type { Findings } from "../../model/findings.js";
import { CLOSED, type Fixings, FREE } from "../../model/selection.js";
import { apart, memoryOf, type Part } from "../../runtime/control.js";
import { Random } from "../../runtime/random.js";
import { BracketedSum, sumOf } from "../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import { ProofLines } from "../../tree/proof-lines.js";
import { NO_PLAN_YET } from "../capacitated/plan.js";
import { conclude } from "../conclusion.js";
import type { Job, JobContext, SavedJob } from "../job.js";
import { NoPlan } from "../no-plan.js";
import { samplePairs } from "./sets.js";
import { ShareJob } from "./share-job.js";

/** What a pair takes in the store, the columns and the sets. */
const BYTES_PER_PAIR = 100;
/** Listing and valuing pairs once takes about a second for so many. */
const PAIRS_PER_SECOND = 500_000;
/** Keeps the rounding of the price, and of the whole units, from overloading a site. */
const SHADE = 1 - 1e-9;
const UNTIMED_PARTS = 4;

/** The sites to do without, or undefined if all fit. */
export function sitesToHide({ instance, problem, settings, control }: JobContext): Uint8Array | undefined {
  const { timeLimit = Infinity, seed } = settings;
  const most = Math.min(memoryOf(control) / BYTES_PER_PAIR, PAIRS_PER_SECOND * Math.max(2, timeLimit));
  const kept = most / samplePairs(instance);
  const random = new Random(seed);
  return kept < 1
    ? problem.fixing.map((side) => +(side === CLOSED || (side === FREE && random.unit() > kept)))
    : undefined;
}

/** At the highest price of a unit of demand that overloads no site, L(z) is that price times the demand to be covered. */
function* evenBound({ instance, problem }: JobContext): Steps<{ z: Float64Array; bound: number }> {
  const { clients, openingCosts, capacities, demands = new Float64Array(clients).fill(1) } = instance;
  const finder = finderOf(scopeOf(instance));
  const reach = new Float64Array(openingCosts.length);
  for (let v = 0, work = 0; v < clients; v++) {
    const count = finder.reach(v, Infinity);
    for (let i = 0; i < count; i++) reach[finder.facility[i]] += demands[v];
    work += count;
    if (work < CELLS_PER_STEP) continue;
    work = 0;
    yield;
  }
  let [price, left] = [Infinity, SHADE * sumOf(demands) - (instance.maxUncovered as Float64Array)[0]];
  const paid = new BracketedSum();
  problem.opening.forEach((cost, u) => {
    const load = Math.min(reach[u], capacities?.[u] ?? Infinity) / SHADE;
    if (cost > 0) price = Math.min(price, cost / load);
    else left -= load;
    if (cost === 0) paid.add(openingCosts[u]);
  });
  if (!(left > 0 && price < Infinity)) [price, left] = [0, 0];
  paid.add(SHADE * price * left);
  const bound = paid.lower();
  return { z: demands.map((demand) => price * demand), bound: bound - 1e-12 * Math.abs(bound) };
}

export class ThinShareJob implements Job {
  readonly partsShare = 1;
  private even!: { z: Float64Array; bound: number };
  /** Undefined once it has shown that the sites drawn have no plan. */
  private drawn: ShareJob | undefined;
  private parts = 0;

  constructor(
    private readonly context: JobContext,
    private readonly fixings: Fixings,
    private readonly hidden: Uint8Array,
  ) {}

  *begin(): Steps<void> {
    const { context, fixings, hidden } = this;
    this.even = yield* evenBound(context);
    context.control.progress.bound = this.even.bound;
    for (const u of context.startPlan ?? []) hidden[u] = 0;
    try {
      this.drawn = yield* ShareJob.for({ ...context, control: apart(context.control) }, fixings, hidden);
      yield* this.drawn.begin();
    } catch (error) {
      if (!(error instanceof NoPlan)) throw error;
      this.drawn = undefined;
    }
  }

  /** No tree among these sites could lift the bound, so without a time limit it ends soon. */
  hasParts(): boolean {
    return (
      this.drawn?.hasParts() === true && (this.context.settings.timeLimit !== undefined || this.parts < UNTIMED_PARTS)
    );
  }

  nextPart(): Part {
    this.parts++;
    return (this.drawn as ShareJob).nextPart();
  }

  save(): SavedJob {
    return {};
  }

  // biome-ignore lint/correctness/useYield: the other jobs' ends do pause
  *finish(): Steps<Findings> {
    const { instance, control, problem } = this.context;
    const { z, bound } = this.even;
    const lines = new ProofLines({ clients: instance.clients, steps: [] });
    lines.write(0, { z });
    control.proof?.(lines.text);
    const plan = this.drawn?.shownPlan() ?? NO_PLAN_YET;
    const isForMemory = samplePairs(problem.instance) * BYTES_PER_PAIR > memoryOf(control);
    const stoppedBy = control.stop ?? (isForMemory ? "memory" : "time");
    const findings = conclude(instance, { bound, plan, floor: 0, stoppedBy });
    findings.summary.nodes = 1;
    findings.lists.z = z;
    return findings;
  }
}
