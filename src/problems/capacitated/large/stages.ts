import { CLOSED, FREE, marksOf } from "../../../model/selection.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Flip } from "../lagrangian.js";
import { type CapacitatedProblem, MOST_LISTED } from "../problem.js";
import { ifEachOpens, type Root } from "../root-state.js";
import { ascendByVolume, certifyBest, planAtLast, planAtOnce } from "../stages.js";
import { Diver } from "./diver.js";
import { CutRounds } from "./rounds.js";

// The stages of the root that use sweeps. A large instance solves the relaxation by them, and then, for a tree, adds cuts.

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
/** A turn is some rounds of cuts, and then some dives. The first is longer, since early dives go astray. */
const FIRST_ROUNDS = 8;
const LATER_ROUNDS = 3;
const DIVES = 4;
/** The turns end after so many that each closed less than this share of the gap. */
const IDLE_TURNS = 3;
const LEAST_CLOSED = 0.05;
/** If the first cuts close less than this share of it, the gap is of another kind, and is left to the tree. */
const LEAST_FIRST_CLOSED = 0.1;

/** With a `diver`, it makes a first plan on the way. */
function* relax(root: Root, rounds: CutRounds, diver?: Diver): Steps<void> {
  const { aim } = root;
  let [idle, isPlanned, reached] = [0, false, -Infinity];
  while (root.mayAscend()) {
    const { cost } = rounds;
    const sweeps = Math.min(aim.maxSteps - root.steps, rounds.gap > WIDE_GAP ? SHORT_ROUND : ROUND);
    root.steps += sweeps;
    rounds.sweeps.step.isFine ||= aim.provesByPrices && rounds.gap < FINE_GAP;
    const bound = yield* rounds.next(sweeps, rounds.gap <= aim.tolerance || root.steps === aim.maxSteps);
    root.keep(rounds.z, bound);
    root.x = rounds.x;
    const hasGained = bound - reached > aim.tolerance * Math.abs(bound);
    reached = Math.max(reached, bound);
    if (bound > -Infinity) idle = hasGained || Math.abs(rounds.cost - cost) > STEADY * Math.abs(cost) ? 0 : idle + 1;
    const isSolved = (bound > -Infinity && rounds.gap <= aim.tolerance) || idle >= IDLE_BOUNDS;
    if (diver && !isPlanned && (isSolved || rounds.gap <= PLANNING_GAP)) {
      isPlanned = true;
      yield* diver.diveHastily();
    }
    root.isConverged = root.isSettled() || isSolved;
  }
}

export function* finishBySweeps(root: Root): Steps<void> {
  if (!root.needsFinish()) return;
  const rounds = new CutRounds(root.lagrangian, root.z, root.planner.random, root.context.control);
  yield* rounds.begin();
  root.isConverged = false;
  yield* relax(root, rounds);
}

export function* relaxBySweeps(root: Root): Steps<void> {
  const { lagrangian, planner, context } = root;
  const rounds = new CutRounds(lagrangian, root.latest, planner.random, context.control);
  const diver = new Diver(rounds, lagrangian, planner, context.control);
  root.sweeping = { rounds, diver };
  root.keep(rounds.z, yield* rounds.begin());
  yield* planAtOnce(
    root,
    root.context.control.stop === undefined && (root.dives || planner.best.cost === Infinity)
      ? rounds.working
      : undefined,
  );
  yield* relax(root, rounds, root.dives ? diver : undefined);
  root.latest = root.z;
}

/** Whether whole facilities or whole clients may lift L(z) above the relaxation, and the volume algorithm can look for that. */
function gainsByWholes({ fixing, capacityUnits, need, isSingleSource }: CapacitatedProblem): boolean {
  const areUnequal = need > 0 && new Set(capacityUnits.filter((_, u) => fixing[u] === FREE)).size > 1;
  return (isSingleSource || areUnequal) && fixing.length - marksOf(fixing, CLOSED) <= MOST_LISTED;
}

export function* liftByWholes(root: Root): Steps<void> {
  if (!root.goesOn() || !gainsByWholes(root.problem)) return;
  root.isConverged = false;
  for (const stage of [planAtOnce, ascendByVolume, planAtLast, certifyBest]) yield* stage(root);
}

/** Keeps the bound that the pricing has just proved, if it is the best. */
function keepLifted(root: Root, bound: number): void {
  if (!(bound > root.best)) return;
  const { z, pricing, sweeps } = root.sweeping.rounds;
  const flips = root.lagrangian.flips(() => true).map(([u, side, flipped]): Flip => [u, side, pricing.net(flipped)]);
  root.lifted = {
    bound,
    cuts: { ...sweeps.pool.forProof(z), limitPrices: root.lagrangian.limitPrices?.slice() },
    ifOpen: ifEachOpens(root.lagrangian.state, bound, flips),
  };
}

/** Works on the gap from both sides. Where z alone must prove the bound, there are no cuts and only one turn. */
export function* closeGap(root: Root): Steps<void> {
  const { planner, problem, aim } = root;
  const { rounds, diver } = root.sweeping;
  if (!root.goesOn()) return;
  const cuts = !aim.provesByPrices && problem.demandUnits.length >= LEAST_CUT_CLIENTS && rounds.open <= MOST_CUT_OPEN;
  for (let turn = 0, idle = 0; aim.wantsPlan && idle < IDLE_TURNS && root.goesOn(); turn++) {
    const [bound, gap] = [root.best, planner.best.cost - root.best];
    for (let left = turn === 0 ? FIRST_ROUNDS : LATER_ROUNDS; cuts && left > 0 && root.goesOn() && rounds.cut(); left--)
      keepLifted(root, yield* rounds.next(ROUND, left === 1));
    if (turn === 0 && root.dives && root.goesOn()) yield* diver.diveCarefully();
    const isInVain = turn === 0 && rounds.cost - bound < LEAST_FIRST_CLOSED * (planner.best.cost - bound);
    if (isInVain && gainsByWholes(problem)) return;
    for (let left = DIVES; root.dives && left > 0 && root.goesOn(); left--) yield* diver.diveAgain();
    if (aim.provesByPrices) return;
    idle = planner.best.cost - root.best < (1 - LEAST_CLOSED) * gap ? 0 : idle + 1;
  }
}

/** Pricing has proved the bound already, and takes long. The slacks are worth it only for a tree without cuts. */
export function* certifyIfNeeded(root: Root): Steps<void> {
  root.lagrangian.enter(root.problem.fixing.slice());
  root.holdsSlacks = false;
  if (root.lifted === undefined && root.context.control.stop === undefined) yield* certifyBest(root);
}
