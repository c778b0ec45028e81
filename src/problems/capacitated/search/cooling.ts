// The search by ruin and recreate, as parts. A cooling runs from hot to cold over many parts, and each is longer than the last.

import { fingerprintOf } from "../../../costs/fingerprint.js";
import { hasFreeTravel } from "../../../costs/scenario.js";
import { digestOf, digestText } from "../../../model/digest.js";
import type { Flow } from "../../../model/result.js";
import { CLOSED, OPEN, openIn } from "../../../model/selection.js";
import { now } from "../../../runtime/clock.js";
import type { Control, Part, Work } from "../../../runtime/control.js";
import { positions, positionsWhere, toList } from "../../../runtime/memory.js";
import { Random } from "../../../runtime/random.js";
import { partOf } from "../../../runtime/scheduler.js";
import { CELLS_PER_STEP, type Steps } from "../../../runtime/steps.js";
import { leaveSpare, type SpareKind, takeSpare } from "../../../runtime/workspace.js";
import type { ProblemContext } from "../../context.js";
import { nearestSet } from "../../limits/nearest-set.js";
import { nearestSize } from "../../opening-rule.js";
import { cheaperPlan, type Plan } from "../../plan.js";
import { NO_PLAN_YET, planFromShares } from "../plan.js";
import { type CapacitatedProblem, isLarge } from "../problem.js";
import type { PlanSearch } from "../root-state.js";
import {
  type ClientLoads,
  drawCandidates,
  listNearSites,
  loadsOfClients,
  type NearSites,
  sitesNeeded,
} from "./near-sites.js";
import { isCoverWithCapacities, RuinAndRecreate } from "./ruin.js";

/** The first temperature, as a share of what a load costs beyond its least; and the same where only penalties count. */
const HOTTEST = 0.8;
const HOTTEST_IN_COVERS = 0.3;
/** About a twentieth of a second. */
const PART_WORK = 10_000_000;
/** The first cooling reads so many entries for each load, and each later one so many times more than the last. */
const FIRST_WORK_PER_LOAD = 15_000;
const MOST_FIRST_WORK = 10 * PART_WORK;
const GROWTH = 6;
/** Under a time limit, the first cooling takes at most this share of it. */
const FIRST_SHARE = 0.2;
const MOVES_PER_LOOK = 200;

interface Stretch {
  problem: CapacitatedProblem;
  candidates: Int32Array;
  /** Tells the lists of these candidates from all others. */
  key: string;
  /** Each load's site, if it has begun. */
  sites: Int32Array | undefined;
  /** How far the cooling has come at the start and at the end, from 0 to 1; and what a load costs beyond its least. */
  from: number;
  to: number;
  scale: number | undefined;
  /** Only a plan that costs less is wanted. */
  cutoff: number;
  work: number;
  seed: number;
}

interface StretchReport extends Pick<Stretch, "sites" | "scale"> {
  plan?: Plan;
}

/** A thread keeps the lists for the next part. */
const SPARE_LISTS: SpareKind<{ key: string; loads: ClientLoads; near: NearSites }> = "near sites";

/** Falls to a hundredth, about geometrically. */
function temperatureAt(position: number): number {
  let factor = 1 - position / 4;
  for (let squarings = 0; squarings < 4; squarings++) factor *= factor;
  return factor;
}

/** The sites in use, and as many of the cheapest others as the rule needs. */
function planOfLoads(problem: CapacitatedProblem, { client, size }: ClientLoads, sites: Int32Array): Plan {
  const { instance, fixing, demandUnits } = problem;
  const units = new Map<number, number>();
  const width = fixing.length + 1;
  for (let i = 0; i < sites.length; i++) {
    const pair = client[i] * width + sites[i] + 1;
    units.set(pair, (units.get(pair) ?? 0) + size[i]);
  }
  const shares = Array.from(units, ([pair, amount]): Flow => {
    const v = Math.floor(pair / width);
    return [v, (pair % width) - 1, amount / demandUnits[v] || 1];
  });
  const usable = toList(positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED));
  const used = new Set([...sites, ...openIn(fixing)]);
  const idle = usable.filter((u) => !used.has(u)).sort((a, b) => instance.openingCosts[a] - instance.openingCosts[b]);
  const open = usable.filter((u) => used.has(u));
  const { rule, openingCosts } = instance;
  const state = fixing.map((side, u) => (used.has(u) ? OPEN : side));
  const filled = rule?.limits && nearestSet({ rule, state, wish: () => 0, openingCosts });
  return planFromShares(
    problem,
    filled ?? [...open, ...idle.slice(0, nearestSize(rule, open.length) - open.length)],
    shares,
  );
}

function* runStretch(stretch: Stretch, control: Control): Steps<StretchReport> {
  const { problem, key, from, to, work } = stretch;
  let lists = takeSpare(SPARE_LISTS);
  if (lists?.key !== key) {
    const loads = loadsOfClients(problem);
    const near = yield* listNearSites(problem, loads, stretch.candidates, control);
    if (near === undefined) return stretch;
    lists = { key, loads, near };
  }
  const { loads, near } = lists;
  const search = new RuinAndRecreate(problem, loads, near, new Random(stretch.seed));
  const { placing } = search;
  const isCover = isCoverWithCapacities(problem);
  const largestFirst = (): Int32Array =>
    positions(loads.size.length).sort((a, b) => loads.size[b] - loads.size[a] || a - b);
  if (stretch.sites) stretch.sites.forEach((u, i) => void search.restore(i, u));
  else for (const i of largestFirst()) search.place(i);
  const costNow = (): number => (placing.stranded.size > 0 ? Infinity : isCover ? placing.opening : search.value);
  const served = placing.paid.reduce(
    (sum, cost, i) => (placing.stranded.has(i) ? sum : sum + cost - loads.share[i] * problem.cheapest[loads.client[i]]),
    0,
  );
  const scale = stretch.scale ?? (served + Math.abs(placing.opening)) / loads.size.length;
  let [best, least] = [undefined as Int32Array | undefined, stretch.cutoff];

  for (let pauseAt = 0; ; ) {
    if (costNow() < least - 1e-12 * Math.abs(least)) [best, least] = [placing.site.slice(), costNow()];
    if (search.work >= work || control.stop !== undefined) break;
    if (isCover) search.keepBelow(least);
    const temperature =
      (isCover ? HOTTEST_IN_COVERS : HOTTEST * scale) * temperatureAt(from + ((to - from) * search.work) / work);
    for (let moves = 0; moves < MOVES_PER_LOOK && !(isCover && placing.stranded.size === 0 && moves > 0); moves++)
      search.move(temperature);
    if (search.work < pauseAt) continue;
    pauseAt = search.work + CELLS_PER_STEP;
    yield;
  }
  leaveSpare(SPARE_LISTS, lists);
  return { sites: placing.site, scale, plan: best && planOfLoads(problem, loads, best) };
}

export const RUIN: Work<Stretch, StretchReport> = { name: "ruin and recreate", run: runStretch };

interface Cooling extends Pick<Stretch, "candidates" | "key" | "sites" | "scale"> {
  position: number;
  /** All that it is to do, when it began, and when it must be cold however few turns it gets. */
  work: number;
  began: number;
  due: number;
}

/** Hands out the parts, and keeps the coolings between them. Parts that run side by side each have their own. */
export class Coolings implements PlanSearch {
  private best: Plan = NO_PLAN_YET;
  /** The coolings that have come to their end. */
  private finished = 0;
  private readonly waiting: Cooling[] = [];
  private readonly random: Random;
  private lastSites: Int32Array | undefined;
  private lastMilliseconds = 0;

  constructor(
    private readonly problem: CapacitatedProblem,
    seed: number,
    private readonly control: Control,
  ) {
    this.random = new Random(seed);
  }

  get isEnough(): boolean {
    const { instance, isSingleSource, demandUnits } = this.problem;
    const open = this.best.open.length;
    return hasFreeTravel(instance) || (isSingleSource && open >= MANY_SITES && demandUnits.length <= CROWDED * open);
  }

  get isFirst(): boolean {
    return this.finished === 0;
  }

  nextPart(known: Plan, absorb: (plan: Plan) => void): Part {
    const { problem } = this;
    this.best = cheaperPlan(this.best, known);
    const cooling = this.waiting.pop() ?? this.begin();
    const { candidates, key, sites, scale, position: from, began, due } = cooling;
    const work = Math.min(PART_WORK, cooling.work);
    const to = Math.min(1, Math.max(from + work / cooling.work, (now() - began) / Math.max(1e-3, due - began)));
    const cutoff = Math.min(this.best.cost, problem.noPlanAbove);
    const stretch = {
      problem,
      candidates,
      key,
      sites,
      scale,
      from,
      to,
      cutoff,
      work,
      seed: this.random.below(2 ** 31),
    };
    return partOf(RUIN, stretch, (report) => {
      if (to < 1) this.waiting.push({ ...cooling, sites: report.sites, scale: report.scale, position: to });
      else [this.finished, this.lastSites, this.lastMilliseconds] = [this.finished + 1, report.sites, now() - began];
      this.best = cheaperPlan(this.best, report.plan);
      absorb(this.best);
    });
  }

  private begin(): Cooling {
    const { problem, best, finished } = this;
    const candidates = drawCandidates(problem, best.open, this.random);
    const key = `${fingerprintOf(problem.instance)} ${digestText(digestOf(Float64Array.from([...candidates, ...problem.fixing, ...problem.demandUnits]), [0, 0]))}`;
    const first = Math.min(MOST_FIRST_WORK, FIRST_WORK_PER_LOAD * problem.demandUnits.length);
    const sites = best.chosen && best.cost < Infinity ? Int32Array.from(best.chosen) : this.lastSites;
    const began = now();
    const left = (this.control.deadline ?? Infinity) - began;
    // One long cooling beats two short ones, so the last that has room takes all the time that is left.
    const isLast = finished > 0 && GROWTH * GROWTH * this.lastMilliseconds > left;
    const work = isLast ? Infinity : first * GROWTH ** finished;
    const due = began + (finished > 0 ? 0.97 : FIRST_SHARE) * left;
    return { candidates, key, sites, scale: undefined, position: 0, work, began, due };
  }
}
/** On a small instance with few open sites, dives and the assignment search find as good a plan sooner. */
const MANY_CLIENTS = 500;
const MANY_SITES = 30;
/** With more clients to a site, few need to be split, so dives serve whole clients too; and they move sites far better. */
const CROWDED = 40;

/** Undefined where dives do better. Those find poor plans if many sites are full, and none if all costs tie. */
export function coolingsFor(problem: CapacitatedProblem, { settings, control }: ProblemContext): Coolings | undefined {
  const { instance, isSingleSource, demandUnits } = problem;
  const isSizeable = demandUnits.length >= MANY_CLIENTS || sitesNeeded(problem) >= MANY_SITES;
  // On a large instance the first dive may come after the time is up.
  const isSooner =
    settings.timeLimit !== undefined && isLarge(problem) && demandUnits.length <= CROWDED * sitesNeeded(problem);
  return isSizeable && (isSingleSource || hasFreeTravel(instance) || isSooner)
    ? new Coolings(problem, settings.seed, control)
    : undefined;
}
