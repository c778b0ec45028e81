import { columnFinderOf } from "../../costs/column-finder.js";
import { withinRadius } from "../../costs/coverings.js";
import { findMinima, nearestOpen } from "../../costs/minima.js";
import { byDistance } from "../../costs/scenario.js";
import { posedPartOf } from "../../model/columns.js";
import { NO_COUNT } from "../../model/count.js";
import { invalidOption } from "../../model/errors.js";
import type { Findings } from "../../model/findings.js";
import { facilityName, type InstanceData } from "../../model/instance.js";
import { CLOSED, marksOf, OPEN, openIn } from "../../model/selection.js";
import { apart, type Part } from "../../runtime/control.js";
import { positions, positionsWhere, toList } from "../../runtime/memory.js";
import { relativeGap } from "../../runtime/rounding.js";
import { partOf } from "../../runtime/scheduler.js";
import type { Steps } from "../../runtime/steps.js";
import { Turns } from "../../runtime/turns.js";
import { subproblemLine } from "../../tree/proof-lines.js";
import { solveApart } from "../feasibility.js";
import type { Job, JobContext, SavedJob } from "../job.js";
import { NoPlan } from "../no-plan.js";
import { nearestSize } from "../opening-rule.js";
import { cheaperPlan } from "../plan.js";
import { poseProblem } from "../problem.js";
import { planFromSites } from "../uncapacitated/plans/find-plan.js";
import { fitToRule } from "../uncapacitated/plans/service.js";
import { type CenterPlan, RADIUS, type RadiusAnswer, type RadiusQuestion } from "./radius.js";

// The p-center: the sites whose farthest client is nearest. It narrows the radius from both sides, by asking of one
// limit after another whether the sites can have every client nearer than that.
/** Limits are halved until the sides are this near, relatively. Then every question is about the best radius itself. */
const NEAR_ENOUGH = 0.004;

/** A tree has a fair chance while the relative gap times the count is below this. Else it seldom gets a turn. */
const PROVABLE_SITES = 1;
/** With fewer clients than this for each site, most would be added anyway, so all are covered from the start. */
const CLIENTS_PER_SITE = 110;
/** The plan's mean distance is made least by a tree of so many parts, on an instance of up to so many pairs. */
const MEAN_PARTS = 3;
const MEAN_PAIRS = 50_000;

/** Once the sides are near, questions take turns. One in so many gets a tree, by whether that has a fair chance. */
const TURNS_PER_TREE = { fair: 2, poor: 8 };
/** One search in so many asks for the least gain. The others ask for more, since that one would mostly find just so much. */
const TURNS_PER_LEAST_GAIN = 4;

/** So many searches give a decent plan, before the bound gets a turn. */
const FIRST_SEARCHES = 4;

/** What a search for the p-center knows between its parts. */
interface CenterState extends Required<RadiusAnswer> {
  /** The greatest limit at which a search failed, and the least at which a bound did. */
  unfound: number;
  unproved: number;
  /** How often the best radius itself has been asked about in vain, and how many questions there have been. */
  failures: number;
  asked: number;
}

export class CenterJob implements Job {
  readonly partsShare = 0.95;
  private readonly instance: InstanceData;
  private readonly most: number;
  private state!: CenterState;
  private running = 0;
  private readonly turns: Turns | undefined;

  constructor(private readonly context: JobContext) {
    const { instance, problem } = context;
    if (instance.rule === undefined) throw invalidOption(NO_COUNT);
    if (instance.capacityUnits) throw invalidOption("center does not apply to an instance with capacities");
    this.turns = context.settings.timeLimit === undefined ? undefined : new Turns(context.control.progress);
    this.instance = posedPartOf(byDistance(instance));
    this.most = nearestSize(instance.rule, Infinity) - marksOf(problem.fixing, OPEN);
  }

  /** Opens the nearest site of the farthest client, again and again. */
  *begin(saved?: SavedJob): Steps<void> {
    const { instance, most } = this;
    const { problem, control } = this.context;
    if (saved?.center) this.state = saved.center as CenterState;
    if (saved?.center) return;
    const nearest = yield* findMinima(
      instance,
      Float64Array.from(problem.fixing, (state) => (state === CLOSED ? Infinity : 0)),
      control,
    );
    const open = openIn(problem.fixing);
    const { least } = yield* nearestOpen(instance, open, control);
    const [columns, clients] = [columnFinderOf(instance), new Set([farthestOf(nearest.least)])];
    for (let opened = 0; opened < most; opened++) {
      const v = farthestOf(least);
      if (least[v] <= nearest.least[v]) break;
      clients.add(v);
      open.push(nearest.best[v]);
      columns.setLimits(least);
      for (let i = 0, count = columns.select(nearest.best[v]); i < count; i++)
        least[columns.client[i]] = columns.cost[i];
      yield;
    }
    const [lone, plan] = [
      farthestOf(nearest.least),
      { open: open.sort((a, b) => a - b), radius: least[farthestOf(least)] },
    ];
    const z = new Float64Array(instance.clients).fill(most + 1, lone, lone + 1);
    const refutation = { bound: nearest.least[lone], z, proof: subproblemLine([lone]) };
    const covered =
      instance.clients <= CLIENTS_PER_SITE * most ? positions(instance.clients) : Int32Array.from(clients);
    this.state = {
      plan,
      refutation,
      clients: covered,
      weights: new Float64Array(instance.clients).fill(1),
      unfound: -Infinity,
      unproved: Infinity,
      failures: 0,
      asked: 0,
      nodes: 0,
    };
    this.showProgress();
  }

  hasParts(): boolean {
    const { plan, refutation } = this.state;
    return (
      refutation.bound < plan.radius &&
      !(relativeGap(refutation.bound, plan.radius) <= (this.context.settings.gap ?? 0))
    );
  }

  nextPart(): Part {
    const { instance, most, state } = this;
    const { problem, settings, control } = this.context;
    const { clients, plan, weights } = state;
    const aim = this.nextAim();
    const question = {
      instance,
      fixing: problem.fixing,
      most,
      clients,
      weights,
      start: plan.open,
      ...aim,
      wantsProof: control.proof !== undefined,
      seed: settings.seed + state.asked++,
    };
    this.running++;
    const part = partOf(RADIUS, question, (answer) => this.absorb(question, answer));
    return this.turns?.timed(aim.treeParts < 0 ? "plan" : "bound", part) ?? part;
  }

  /** Halves towards the best radius that a short search finds, and then, or by turns, towards the best that an LP refutes. */
  private nextAim(): Pick<RadiusQuestion, "limit" | "effort" | "treeParts"> {
    const { plan, refutation, unfound, unproved, failures, asked } = this.state;

    // Parts that run side by side try different limits.
    const between = (low: number, high: number): number | undefined =>
      high < Infinity && high - low > NEAR_ENOUGH * Math.abs(high)
        ? high - (high - low) / (2 + 2 * this.running)
        : undefined;
    const towardsPlan = between(Math.max(refutation.bound, unfound), plan.radius);

    const towardsBound = between(refutation.bound, Math.min(unproved, plan.radius));
    const isBoundsTurn = towardsBound !== undefined && asked >= FIRST_SEARCHES && this.turns?.isPlansTurn() === false;
    if (towardsPlan !== undefined && !isBoundsTurn) return { limit: towardsPlan, effort: 1, treeParts: -1 };
    if (towardsBound !== undefined) return { limit: towardsBound, effort: 1 / 16, treeParts: 0 };
    const effort = 2 ** (failures / 2);
    const isProvable = relativeGap(refutation.bound, plan.radius) * this.most < PROVABLE_SITES;
    const isTreesTurn = asked % TURNS_PER_TREE[isProvable ? "fair" : "poor"] === 0;
    if (isTreesTurn) return { limit: plan.radius, effort, treeParts: Math.ceil(4 * effort) };
    const asksLeastGain = (asked + 1) % TURNS_PER_LEAST_GAIN === 0;
    const lower = plan.radius - (asksLeastGain ? 0 : (NEAR_ENOUGH / 2) * Math.abs(plan.radius));
    return { limit: lower > refutation.bound ? lower : plan.radius, effort: 2 * effort, treeParts: -1 };
  }

  private absorb(
    { limit, effort, treeParts, clients: asked }: RadiusQuestion,
    { plan, refutation, clients, weights, nodes }: RadiusAnswer,
  ): void {
    const { state } = this;
    this.running--;
    state.nodes += nodes;
    state.weights = weights;
    // Another part may have added clients meanwhile.
    const known = new Set(asked);
    state.clients = Int32Array.from(new Set([...clients, ...state.clients.filter((v) => !known.has(v))]));
    if (plan && plan.radius < state.plan.radius)
      Object.assign(state, { plan, failures: Math.max(0, state.failures - 1) });
    if (refutation && refutation.bound > state.refutation.bound) state.refutation = refutation;
    if (!refutation && !(plan && plan.radius < limit)) {
      if (effort > 1 || treeParts > 0) state.failures++;
      state.unfound = Math.max(state.unfound, limit);
      if (treeParts >= 0) state.unproved = Math.min(state.unproved, limit);
    }
    this.showProgress();
  }

  private showProgress(): void {
    const { plan, refutation, nodes } = this.state;
    Object.assign(this.context.control.progress, {
      nodes,
      bound: refutation.bound,
      upperBound: plan.radius < Infinity ? plan.radius : undefined,
    });
  }

  save(): SavedJob {
    return { center: this.state };
  }

  *finish(): Steps<Findings> {
    const { instance, control } = this.context;
    const { plan, refutation, nodes } = this.state;
    const { bound, z } = refutation;
    control.proof?.(refutation.proof);
    if (bound === Infinity)
      throw new NoPlan(`the count allows too few sites to serve every client, since too many pairs are forbidden`, z);
    const stoppedBy = this.hasParts() ? (control.stop ?? "time") : "gap";
    const status = bound >= plan.radius ? { status: "optimal" as const } : { status: "stopped" as const, stoppedBy };
    if (plan.radius === Infinity) return { summary: { ...status, bound, nodes }, lists: { z } };
    const open = yield* this.lowerMean(plan);
    const { least, best } = yield* nearestOpen(this.instance, open, control);
    const upperBound = least[farthestOf(least)];
    const openNames = open.map((u) => facilityName(instance, u));
    const own = bound >= upperBound ? { status: "optimal" as const } : status;
    return {
      summary: { ...own, bound, upperBound, gap: relativeGap(bound, upperBound), open, openNames, nodes },
      lists: { z, assignment: best },
    };
  }

  /** The p-median among the plans of this radius, from this plan on. It also opens as many sites as the count asks for. */
  private *lowerMean({ open, radius }: CenterPlan): Steps<number[]> {
    const { instance, problem, control } = this.context;
    const weighed = withinRadius(instance, radius);
    const [fixed, closed] = [OPEN, CLOSED].map((side) =>
      toList(positionsWhere(instance.facilities, (u) => problem.fixing[u] === side)),
    );
    const own = apart(control);
    const median = yield* poseProblem(weighed, { open: fixed, closed }, own);
    const cover = [...new Set([...open, ...fitToRule(median, open)])].sort((a, b) => a - b);
    const plans = [yield* planFromSites(median, cover, own)];
    if (instance.facilities * instance.clients <= MEAN_PAIRS && control.stop === undefined)
      plans.push((yield* solveApart(weighed, { open: fixed, closed }, MEAN_PARTS, own, { cover })).plan());
    const best = plans.reduce(cheaperPlan);
    return best.cost < Infinity ? best.open : cover;
  }
}

function farthestOf(distances: Float64Array): number {
  return distances.reduce((farthest, distance, v) => (distance > distances[farthest] ? v : farthest), 0);
}
