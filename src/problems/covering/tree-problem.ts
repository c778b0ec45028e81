import { isCovering } from "../../costs/scenario.js";
import type { Settings } from "../../model/options.js";
import { FREE, OPEN } from "../../model/selection.js";
import { type Part, unwatched } from "../../runtime/control.js";
import { pick, positions, positionsWhere, toList } from "../../runtime/memory.js";
import { divide, pieceCount } from "../../runtime/pieces.js";
import { sumOf, totalSize } from "../../runtime/rounding.js";
import { partOf, runPart } from "../../runtime/scheduler.js";
import { runSteps, type Steps } from "../../runtime/steps.js";
import { besidePlans } from "../../runtime/turns.js";
import type { BoundedRoot, PreparedProblem } from "../../tree/contract.js";
import type { TreeTerms } from "../../tree/state.js";
import type { ProblemContext } from "../context.js";
import { nearestSize } from "../opening-rule.js";
import { cheaperPlan, type Plan, pricePlan } from "../plan.js";
import { isOptional } from "../problem.js";
import { certify } from "../uncapacitated/certificate.js";
import { UncapacitatedTree } from "../uncapacitated/nodes/tree-problem.js";
import { fitToRule } from "../uncapacitated/plans/service.js";
import { ANNEALING, greedySites } from "./annealing.js";
import { PieceSearch } from "./piece-search.js";
import { PIECE_BOUNDS } from "./pieces.js";
import { recombine } from "./recombine.js";
import { type Kernel, piecesOf, reduce } from "./reduce.js";
import { type CoverSets, rowOf, setsOf, subsets } from "./sets.js";

// Instances whose pairs are all free or forbidden. They keep the uncapacitated tree, but its swaps stall where all
// costs tie, so their plans come from searches of their own; and a full cover's root is bounded on its kernel.
/** A search reads so many entries for each pair of its sets; but at least about a millisecond's, and at most two seconds'. */
const WORK_PER_PAIR = 3000;
const LEAST_WORK = 100_000;
const MOST_WORK = 4e8;
/** The root's own search is this much shorter, since it has only one thread. */
const FIRST_EFFORT = 0.1;
/** With more clients in doubt, a tree gains next to nothing within a time limit, and the time goes to plans. */
const MOST_BRANCHED = 2000;
/** Under a time limit a part reads no more entries than this, about a sixth of a second's, so that turns come often. */
const TIMED_WORK = 3e7;
/** But it must repay setting up its pieces. */
const LEAST_PER_PAIR = 100;
/** Of the root's time. A cover's first bound comes near its last long before its first plan does. */
const SEARCH_SHARE = 0.5;
/** The root searches cores until so many in a row have gained nothing, since each costs less than a node of the tree. */
const IDLE_CORES = 5;
/** A search for the most cover looks at so many sites for each that it opens. More find better plans, but later. */
const CORE_PER_SITE = 20;
const LEAST_CORE = 300;
/** Many short runs, recombined, beat a few long ones. */
const ANNEALED_EFFORT = 0.15;

/** ρ_u × f_u in the nodes, as for strong branching. */
const STIFFNESS = 50;

export function searchWork(pairs: number): number {
  return Math.min(MOST_WORK, Math.max(LEAST_WORK, WORK_PER_PAIR * pairs));
}

export function isHopeless(clients: number, { timeLimit, nodeLimit }: Settings): boolean {
  return clients > MOST_BRANCHED && timeLimit !== undefined && nodeLimit === undefined;
}

/** What both kinds of cover do with their plans. */
abstract class SearchedTree extends UncapacitatedTree {
  /** How many clients its search is about; or undefined if there is none, since the sets would be too large. */
  protected abstract searched(): Steps<number | undefined>;
  protected abstract searchPart(seed: number, effort: number, absorb: (plan: Plan) => void): Part;

  override *prepare(terms: TreeTerms): Steps<PreparedProblem<Plan> | undefined> {
    const clients = yield* this.searched();
    if (clients === undefined) return yield* super.prepare(terms);
    const polishPart: PreparedProblem<Plan>["polishPart"] = (_plan, seed, _tolerated, absorb) =>
      this.searchPart(seed, 1, absorb);
    if (isHopeless(clients, this.context.settings)) return { isWhole: true, polishPart };
    const prepared = yield* super.prepare(terms);
    return prepared && { ...prepared, polishPart };
  }

  /** One short search, on this thread. */
  protected *searchShortly(): Steps<Plan> {
    const plans: Plan[] = [];
    const { settings, control } = this.context;
    yield* runPart(
      this.searchPart(settings.seed, FIRST_EFFORT, (plan) => plans.push(plan)),
      control,
    );
    return plans[0];
  }

  protected planNow(open: readonly number[]): Plan {
    const chosen = new Uint8Array(this.facilities);
    for (const u of open) chosen[u] = 1;
    return runSteps(pricePlan(this.arrangement.problem, chosen, unwatched()));
  }
}

/** Everyone must be covered, at the least cost. */
class FullCoverTree extends SearchedTree {
  private kernel: Kernel | undefined;
  private pieces: CoverSets[] = [];
  private search!: PieceSearch;
  private plan: Plan | undefined;

  private readonly isFree = (u: number): boolean => this.arrangement.problem.opening[u] === 0;

  protected *searched(): Steps<number | undefined> {
    const { control } = this.context;
    const sets = this.kernel ? undefined : yield* setsOf(this.arrangement.problem, this.isFree, control);
    if (sets) {
      this.kernel = yield* reduce(sets, control);
      this.pieces = piecesOf(this.kernel.rest).sort((a, b) => b.clients.length - a.clients.length);
      this.search = new PieceSearch(this.pieces);
    }
    return this.kernel?.rest.clients.length;
  }

  override *boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    if ((yield* this.searched()) === undefined) return yield* super.boundRoot(isGoodEnough);
    const { control } = this.context;
    const { problem } = this.arrangement;
    const { needed, rest } = this.kernel as Kernel;
    const { pieces, search } = this;
    const { bounds } = search;
    control.onPhase?.("plan");
    let plan = yield* this.searchShortly();
    control.onPhase?.("ascent");
    const planPart = (): Part =>
      this.searchPart(this.context.settings.seed, 1, (found) => {
        plan = found;
      });
    yield* besidePlans(
      this.boundPieces(rest.sitesOf.member.length, rest.clients.length),
      planPart,
      control,
      SEARCH_SHARE,
    );
    const [z, x] = [new Float64Array(problem.instance.clients), problem.opening.map((_, u) => +this.isFree(u))];
    for (const { site, client, cost } of needed) [z[client], x[site]] = [cost, 1];
    pieces.forEach(({ clients, sites }, i) => {
      for (const [at, v] of clients.entries()) z[v] = bounds[i].z[at];
      for (const [at, u] of sites.entries()) x[u] = bounds[i].x[at];
    });
    const certified = yield* certify(problem, z, control);
    // The pieces may be rounded up apart only if the certificate agrees that the prices overload no site.
    const fits = certified.slack.every((slack, u) => slack >= 0 || !isOptional(problem, u));
    const rounded = [...needed.map(({ cost }) => cost), ...bounds.map(({ bound }) => bound)].reduce(
      (sum, one) => sum + one,
      problem.constant,
    );
    const isRounded = fits && this.isIntegral && totalSize(problem.instance.openingCosts) < 2 ** 52;
    control.onPhase?.("plan");
    for (let idle = 0; idle < IDLE_CORES && search.hasCores() && control.stop === undefined; idle++) {
      const found = yield* this.searchShortly();
      if (found.cost < plan.cost) [plan, idle] = [found, -1];
    }
    const penalty = problem.opening.map((cost) => STIFFNESS / (cost > 0 && cost < Infinity ? cost : 1));
    const tuning = { penalty, rho: STIFFNESS / (sumOf(rest.costs) / rest.costs.length || 1) };
    const boundsIfOpen = (gap: number): Steps<Float64Array> =>
      this.boundsIfOpen({ z, certified, room: problem.opening }, gap);
    return {
      z,
      x,
      bound: isRounded ? Math.max(rounded, certified.bound) : certified.bound,
      plan,
      tuning,
      boundsIfOpen,
    };
  }

  private *boundPieces(pairs: number, clients: number): Steps<void> {
    const { pieces, search } = this;
    const count = Math.min(pieces.length, 2 * pieceCount(clients)) || 1;
    let index = 0;
    yield* divide(PIECE_BOUNDS, { pieces, pairs }, count, this.context.control, (bounds) => {
      for (const [i, bound] of bounds.entries()) search.bounds[index + i * count] = bound;
      index++;
    });
  }

  protected searchPart(seed: number, effort: number, absorb: (plan: Plan) => void): Part {
    const { settings, control } = this.context;
    const most = settings.timeLimit === undefined ? Infinity : TIMED_WORK;
    const workFor = (pairs: number): number =>
      Math.min(Math.max(most, LEAST_PER_PAIR * pairs), effort * searchWork(pairs));
    return this.search.nextPart(seed, workFor, (hasGained) => {
      if (hasGained) this.plan = undefined;
      this.plan ??= this.planNow([
        ...positionsWhere(this.facilities, this.isFree),
        ...(this.kernel as Kernel).needed.map(({ site }) => site),
        ...this.search.sites(),
      ]);
      control.progress.upperBound = this.plan.cost;
      absorb(this.plan);
    });
  }
}

/** So many sites, which all cost the same, are to leave out the least. */
class MostCoverTree extends SearchedTree {
  private sets: CoverSets | undefined;
  private best: { open: number[]; cost: number } | undefined;
  protected *searched(): Steps<number | undefined> {
    const { problem } = this.arrangement;
    this.sets ??= yield* setsOf(problem, (u) => problem.fixing[u] === OPEN, this.context.control);
    return this.sets?.clients.length;
  }

  protected override get rootSweeps(): number {
    return (isHopeless(this.arrangement.problem.instance.clients, this.context.settings) ? 3 : 1) * super.rootSweeps;
  }

  override *boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    const root = yield* super.boundRoot(isGoodEnough);
    const searches = !isGoodEnough(root.plan.cost, root.bound) && (yield* this.searched()) !== undefined;
    if (!searches) return root;
    const isOpen = new Set(root.plan.open);
    this.sets = this.coreOf(this.sets as CoverSets, root.z, isOpen);
    const { sites } = this.sets;
    const open = toList(positionsWhere(sites.length, (u) => isOpen.has(sites[u])));
    if (open.length === nearestSize(this.arrangement.problem.rule, Infinity))
      this.best = { open, cost: root.plan.cost };
    return { ...root, plan: cheaperPlan(root.plan, yield* this.searchShortly()) };
  }

  /** Good plans use few sites but those to which the root's prices give the greatest loads. */
  private coreOf(sets: CoverSets, z: Float64Array, isOpen: ReadonlySet<number>): CoverSets {
    const loads = sets.costs.map((_, u) => rowOf(sets.clientsOf, u).reduce((sum, v) => sum + z[sets.clients[v]], 0));
    const count = Math.max(LEAST_CORE, CORE_PER_SITE * nearestSize(this.arrangement.problem.rule, Infinity));
    const least = loads.toSorted().at(-count) ?? -Infinity;
    const core = positionsWhere(loads.length, (u) => loads[u] >= least || isOpen.has(sets.sites[u]));
    return subsets(sets, positions(sets.clients.length), core.slice());
  }

  protected searchPart(seed: number, effort: number, absorb: (plan: Plan) => void): Part {
    const { rule, instance } = this.arrangement.problem;
    const sets = this.sets as CoverSets;
    const weights = pick(instance.unservedCosts as Float64Array, sets.clients);
    const start = this.best?.open ?? greedySites(sets, weights, (_, sites) => sites < nearestSize(rule, Infinity));
    return partOf(
      ANNEALING,
      { sets, aim: { weights, start, seed, work: effort * ANNEALED_EFFORT * searchWork(sets.sitesOf.member.length) } },
      (found) => {
        const open = recombine(sets, weights, found, this.best?.open ?? found);
        const plan = this.planNow(
          fitToRule(
            this.arrangement.problem,
            open.map((u) => sets.sites[u]),
          ),
        );
        if (!(plan.cost >= (this.best?.cost ?? Number.NaN))) this.best = { open, cost: plan.cost };
        absorb(plan);
      },
    );
  }
}

/** The tree for an instance without capacities. A search for any plan below a limit keeps the plain one, whose z it needs. */
export function uncapacitatedTreeFor(context: ProblemContext): UncapacitatedTree {
  const { instance, rule, opening, fixing } = context.problem;
  if (context.limit !== undefined || !isCovering(instance)) return new UncapacitatedTree(context);
  if (!instance.rule && !instance.unservedCosts) return new FullCoverTree(context);
  const isEven = opening.every((cost, u) => fixing[u] !== FREE || cost === 0);
  return new (instance.unservedCosts && rule && !rule.limits && isEven ? MostCoverTree : UncapacitatedTree)(context);
}
