// The short way for a small matrix: no pauses, no parts, and no arrays of its own.
// A lone instance and the items of a stack both take it, so their answers are the same.

import { fitsWindow } from "../costs/matrix-window.js";
import { hasFreeTravel } from "../costs/scenario.js";
import { Arena } from "../loops/arena.js";
import { digestText } from "../model/digest.js";
import type { Findings } from "../model/findings.js";
import { facilityName, type InstanceData } from "../model/instance.js";
import type { WarmStart } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import { isQuestion, meaningOf, measureOf } from "../model/questions.js";
import { CLOSED, type Fixings, FREE, OPEN, resolveOrder } from "../model/selection.js";
import { hasTreeFiles } from "../model/settings.js";
import { conclude, provesOptimal, reportedGap } from "../problems/conclusion.js";
import { SmallProblem } from "../problems/uncapacitated/small/small-problem.js";
import { SmallSearch } from "../problems/uncapacitated/small/small-search.js";
import type { Control } from "../runtime/control.js";
import { roundingFloor, totalSize } from "../runtime/rounding.js";
import { leaveSpare, type SpareKind, scratchCopy, takeSpare } from "../runtime/workspace.js";
import type { Request } from "./request.js";

/** `lp` gives up on every relaxation that is not whole, and on larger matrices that costs more than the others gain. */
const MOST_LP_CELLS = 2 ** 12;
/** With more facilities than this, so many roots are fractional that the tries of `solve` cost more than they gain. */
const MOST_SOLVE_FACILITIES = 128;
/** The search proves this much. */
const LEAST_TOLERANCE = 1e-9;

const SPARE_WAY: SpareKind<SmallWay> = "small way";

/** Whether a run may try it. The instance must be under its scenario. It `isSampled` if each item starts from the last. */
export function suitsSmallWay(instance: InstanceData, request: Request, isSampled = false): boolean {
  const { settings, start, skipsSmallWay } = request;
  if (skipsSmallWay || hasFreeTravel(instance)) return false;
  const { method, order, search, upperBound, tolerance = 0, maxSweeps, timeLimit, cutoff } = settings;
  const { rule, unservedCosts, capacityUnits, maxUncovered, store } = instance;
  if (
    !fitsWindow(instance) ||
    (rule ?? instance.allLimits ?? unservedCosts ?? capacityUnits ?? maxUncovered ?? start ?? search) ||
    cutoff !== undefined ||
    timeLimit === 0
  )
    return false;
  if (method === "dualoc") return !upperBound && (order === "natural" || typeof order !== "string");
  if (method === "lp") return !(order ?? maxSweeps) && tolerance >= LEAST_TOLERANCE && store.size <= MOST_LP_CELLS;
  if (method === "solve" && !isSampled && instance.facilities > MOST_SOLVE_FACILITIES) return false;
  const { gap, nodeLimit, startPlan } = settings;
  const isPlain = !gap && (nodeLimit ?? startPlan) === undefined && !hasTreeFiles(settings);
  return isQuestion(method) && measureOf(settings) === "cost" && isPlain;
}

export class SmallWay {
  readonly problem: SmallProblem;
  /** The user's fixings. The search changes those of the problem. */
  private readonly fixing: Uint8Array;
  private search: SmallSearch | undefined;

  private constructor(facilities: number, clients: number, arena: Arena | undefined) {
    this.problem = new SmallProblem(facilities, clients, arena);
    this.fixing = new Uint8Array(facilities);
  }

  /** One for `count` instances of this shape, which nobody else has until it is released. */
  static for({ facilities, clients }: InstanceData, count = 1): SmallWay {
    const spare = takeSpare(SPARE_WAY);
    const { instance, arena } = spare?.problem ?? {};
    if (spare && instance?.facilities === facilities && instance.clients === clients) return spare;
    const fits = Arena.fits({ facilities, clients });
    if (!fits) arena?.release();
    return new SmallWay(facilities, clients, fits ? Arena.forWork(count * facilities * clients, arena) : undefined);
  }

  release(): void {
    const { arena } = this.problem;
    if (arena) leaveSpare(SPARE_WAY, this, arena.isSmall);
  }

  /** Takes the costs of an instance that has been checked. If it `isSampled`, all that follow have their rows in its order. */
  load(instance: InstanceData, isSampled = false): void {
    this.problem.window.show(instance);
    this.problem.instance.openingCosts.set(instance.openingCosts);
    if (isSampled) this.search ??= new SmallSearch(this.problem);
    this.search?.keepOrder(isSampled ? digestText(instance.store.digest) : undefined);
  }

  /** Takes the fixings and the ordering. */
  ask(named: InstanceData, { method, order: given }: Settings, { open, closed }: Fixings): void {
    const { fixing } = this;
    const { order } = this.problem;
    fixing.fill(meaningOf(method).closesTheRest ? CLOSED : FREE);
    for (const u of open) fixing[u] = OPEN;
    for (const u of closed) fixing[u] = CLOSED;
    if (Array.isArray(given)) order.set(resolveOrder(named, given));
    else if (given !== undefined) for (let v = 0; v < order.length; v++) order[v] = v;
  }

  /** Undefined if the instance needs the long way. The lists last only until the next call. */
  answer(settings: Settings, start?: WarmStart): Findings | undefined {
    this.problem.fixing.set(this.fixing);
    if (settings.method === "dualoc") return this.pass();
    this.search ??= new SmallSearch(this.problem);
    const found = this.search.run(settings.seed, settings.method !== "lp", start);
    if (found === undefined) return undefined;
    const { instance } = this.problem;
    const { z, x, certified, plan } = found;
    const bound = settings.method === "lp" ? certified.bound : found.bound;
    // Costs that cancel can leave too few digits, which the long way explains.
    if (!provesOptimal(instance, bound, plan.cost)) return undefined;
    const floor = 4 * roundingFloor(z.length + x.length, totalSize(z) + Math.abs(plan.cost));
    const findings = conclude(instance, {
      bound,
      plan: settings.upperBound ? plan : undefined,
      floor,
      stoppedBy: undefined,
    });
    const { summary, lists } = findings;
    lists.z = z;
    lists.x = x;
    if (settings.method === "lp") {
      summary.lpGap = reportedGap(bound, plan.cost, floor);
      summary.sweeps = found.sweeps;
      lists.slack = certified.slack;
    } else {
      summary.nodes = found.nodes;
      findings.rootBound = certified.bound;
    }
    return findings;
  }

  private pass(): Findings | undefined {
    const { problem } = this;
    problem.pose();
    if (!problem.pass()) return undefined;
    const { bound, slack } = problem.certify(problem.z);
    return { summary: { status: "done", bound, orderings: 1 }, lists: { z: problem.z, slack, order: problem.order } };
  }
}

/** The findings of a lone instance, if it suits the small way and that does not give up. */
export function answerSmall(
  instance: InstanceData,
  request: Request,
  fixings: Fixings,
  control: Control,
): Findings | undefined {
  if (!suitsSmallWay(instance, request)) return undefined;
  control.onPhase?.("ascent");
  const way = SmallWay.for(instance);
  way.load(instance);
  way.ask(instance, request.settings, fixings);
  const findings = way.answer(request.settings);
  if (findings !== undefined) {
    const { summary, lists } = findings;
    // The lists that the way owns must outlast its next call.
    for (const name of ["z", "slack", "order"] as const) lists[name] &&= scratchCopy(lists[name] as Float64Array);
    if (instance.facilityNames) summary.openNames &&= summary.open?.map((u) => facilityName(instance, u));
  }
  way.release();
  return findings;
}
