import { CLOSED, FREE, marksOf } from "../../../model/selection.js";
import type { Steps } from "../../../runtime/steps.js";
import type { BoundedRoot } from "../../../tree/contract.js";
import type { ProofCuts } from "../../../tree/proof-lines.js";
import type { ProblemContext } from "../../uncapacitated/nodes/tree-problem.js";
import type { Plan } from "../../uncapacitated/plans/plan.js";
import type { Flip } from "../lagrangian.js";
import type { CapacitatedProblem } from "../problem.js";
import type { RootAim } from "../root.js";
import { CapacitatedRoot, ifEachOpens, MOST_DILATED } from "../root.js";
import { Diver } from "./diver.js";
import { CutRounds } from "./rounds.js";

// The roots that use sweeps. That of a large instance solves the relaxation by them, and then, for a tree, adds cuts.
/** Beyond either size, the volume algorithm takes several times as long as the sweeps. */
const LARGE_CLIENTS = 1500;
const LARGE_CELLS = 4_000_000;
/** The columns of more facilities than this take the volume algorithm too long, and too much memory. */
export const MOST_LISTED = 400;
/** The sweeps of a round. They are fewer while the gap is wide, since the prices then soon reach their limits. */
const ROUND = 50;
const SHORT_ROUND = 20;
const WIDE_GAP = 0.02;
/** Below this gap, the openings are good enough to guide a first plan. */
const PLANNING_GAP = 0.005;
/** Below this one, a bound that is the answer gets finer steps, which take longer. */
const FINE_GAP = 5e-4;
/** The relaxation is given up after so many proved bounds that gained nothing, while its cost moved by less than this share. */
const IDLE_BOUNDS = 6;
const STEADY = 1e-3;
/** With fewer clients, the tree is quicker than cuts. With more open facilities, the cuts would take too long. */
const LEAST_CUT_CLIENTS = 1000;
const MOST_CUT_OPEN = 300;
/** A stage is some rounds of cuts, and then some dives. The first is longer, since early dives go astray. */
const FIRST_ROUNDS = 8;
const LATER_ROUNDS = 3;
const DIVES = 4;
/** The stages end after so many that each closed less than this share of the gap. */
const IDLE_STAGES = 3;
const LEAST_CLOSED = 0.05;
/** If the first cuts close less than this share of it, the gap is of another kind, and is left to the tree. */
const LEAST_FIRST_CLOSED = 0.1;

export function isLarge({ sizes, rooms }: CapacitatedProblem): boolean {
  return sizes.length > LARGE_CLIENTS || sizes.length * rooms.length > LARGE_CELLS;
}

/** With too many clients for dilation, the sweeps finish what the volume algorithm began. */
class SweptRoot extends CapacitatedRoot {
  protected override *finish(aim: RootAim): Steps<void> {
    const rounds = new CutRounds(this.lagrangian, this.z, this.planner.random, this.context.control);
    yield* rounds.begin();
    this.isConverged = false;
    yield* this.relax(rounds, aim);
  }

  protected get best(): number {
    return this.bound;
  }

  protected isDone({ isGoodEnough }: RootAim): boolean {
    this.show(this.best);
    return this.bound > this.problem.ceiling || isGoodEnough(this.planner.best.cost, this.best);
  }

  /** With a `diver`, it makes a first plan on the way. */
  protected *relax(rounds: CutRounds, aim: RootAim, diver?: Diver): Steps<void> {
    let [idle, isPlanned, reached] = [0, false, -Infinity];
    while (this.context.control.stop === undefined && this.steps < aim.maxSteps && !this.isConverged) {
      const { cost } = rounds;
      const sweeps = Math.min(aim.maxSteps - this.steps, rounds.gap > WIDE_GAP ? SHORT_ROUND : ROUND);
      this.steps += sweeps;
      rounds.sweeps.step.isFine ||= aim.isThorough && rounds.gap < FINE_GAP;
      const bound = yield* rounds.next(sweeps, rounds.gap <= aim.tolerance || this.steps === aim.maxSteps);
      this.keep(rounds.z, bound);
      this.x = rounds.x;
      const hasGained = bound - reached > aim.tolerance * Math.abs(bound);
      reached = Math.max(reached, bound);
      if (bound > -Infinity) idle = hasGained || Math.abs(rounds.cost - cost) > STEADY * Math.abs(cost) ? 0 : idle + 1;
      const isSolved = (bound > -Infinity && rounds.gap <= aim.tolerance) || idle >= IDLE_BOUNDS;
      if (diver && !isPlanned && (isSolved || rounds.gap <= PLANNING_GAP)) {
        isPlanned = true;
        yield* diver.diveHastily();
      }
      this.isConverged = this.isDone(aim) || isSolved;
    }
  }
}

class LargeRoot extends SweptRoot {
  /** The best bound with cuts, if it is above `bound`; and the same for each free facility if it opens. */
  private lifted: { bound: number; cuts: ProofCuts; ifOpen: Float64Array } | undefined;

  override forTree(): BoundedRoot<Plan> {
    if (this.lifted === undefined) return super.forTree();
    const { bound, cuts, ifOpen } = this.lifted;
    // biome-ignore lint/correctness/useYield: they were found with the bound
    function* boundsIfOpen(): Steps<Float64Array> {
      return ifOpen;
    }
    return { ...super.forTree(), bound, cuts, boundsIfOpen };
  }

  /** The sweeps came first. */
  protected override *finish(): Steps<void> {}

  protected override *climb(z: Float64Array, aim: RootAim): Steps<void> {
    const { lagrangian, planner, problem } = this;
    const { control } = this.context;
    const rounds = new CutRounds(lagrangian, z, planner.random, control);
    const diver = new Diver(rounds, lagrangian, planner, control);
    this.keep(rounds.z, yield* rounds.begin());
    if (aim.wantsPlan) yield* this.firstPlan(z, rounds.working);
    yield* this.relax(rounds, aim, aim.wantsPlan ? diver : undefined);
    if (this.goesOn(aim) && this.gainsByWholes()) {
      this.isConverged = false;
      yield* super.climb(this.z, aim);
    } else if (this.goesOn(aim) && aim.wantsPlan && problem.isSingleSource) {
      yield* this.improvePlan(this.z, rounds.working);
    }
    if (aim.wantsPlan) yield* this.closeGap(rounds, diver, aim);
    lagrangian.enter(problem.fixing.slice());
    this.holdsSlacks = false;
    // Pricing has proved the bound already, and takes long.
    if (this.lifted === undefined && control.stop === undefined) yield* this.certify();
  }

  protected override get best(): number {
    return this.lifted?.bound ?? this.bound;
  }

  private goesOn(aim: RootAim): boolean {
    return !this.isDone(aim) && this.context.control.stop === undefined;
  }

  /** Whether whole facilities or whole clients may lift L(z) above the relaxation, and the volume algorithm can look for that. */
  private gainsByWholes(): boolean {
    const { fixing, rooms, need, isSingleSource } = this.problem;
    const areUnequal = need > 0 && new Set(rooms.filter((_, u) => fixing[u] === FREE)).size > 1;
    return (isSingleSource || areUnequal) && fixing.length - marksOf(fixing, CLOSED) <= MOST_LISTED;
  }

  /** Works on the gap from both sides. Where z alone must prove the bound, there are no cuts and only one stage. */
  private *closeGap(rounds: CutRounds, diver: Diver, aim: RootAim): Steps<void> {
    const { planner, problem } = this;
    const cuts = !aim.isThorough && problem.sizes.length >= LEAST_CUT_CLIENTS && rounds.open <= MOST_CUT_OPEN;
    for (let stage = 0, idle = 0; idle < IDLE_STAGES && this.goesOn(aim); stage++) {
      const [bound, gap] = [this.best, planner.best.cost - this.best];
      for (
        let left = stage === 0 ? FIRST_ROUNDS : LATER_ROUNDS;
        cuts && left > 0 && this.goesOn(aim) && rounds.cut();
        left--
      ) {
        this.lift(rounds, yield* rounds.next(ROUND, left === 1));
      }
      if (stage === 0 && this.goesOn(aim)) yield* diver.diveCarefully();
      const isInVain = stage === 0 && rounds.cost - bound < LEAST_FIRST_CLOSED * (planner.best.cost - bound);
      if (isInVain && this.gainsByWholes()) return;
      for (let left = DIVES; left > 0 && this.goesOn(aim); left--) yield* diver.diveAgain();
      if (aim.isThorough) return;
      idle = planner.best.cost - this.best < (1 - LEAST_CLOSED) * gap ? 0 : idle + 1;
    }
  }

  /** Keeps the bound that the pricing has just proved, if it is the best. */
  private lift({ z, pricing, sweeps }: CutRounds, bound: number): void {
    if (!(bound > this.best)) return;
    const { lagrangian } = this;
    const flips = lagrangian.flips(() => true).map(([u, side, flipped]): Flip => [u, side, pricing.net(flipped)]);
    this.lifted = { bound, cuts: sweeps.pool.forProof(z), ifOpen: ifEachOpens(lagrangian.state, bound, flips) };
  }
}

export function rootOf(problem: CapacitatedProblem, context: ProblemContext): CapacitatedRoot {
  if (isLarge(problem)) return new LargeRoot(problem, context);
  return problem.sizes.length > MOST_DILATED ? new SweptRoot(problem, context) : new CapacitatedRoot(problem, context);
}
