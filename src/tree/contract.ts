// All that the tree knows of a problem. A problem has facilities to open, and a price z_v for each client.

import type { Part } from "../runtime/control.js";
import type { Steps } from "../runtime/steps.js";
import type { Candidate } from "./branching.js";
import type { ProofCuts, ProofOrder } from "./proof-lines.js";
import type { PlanOutline, RootState, TreeTerms, Tuning } from "./state.js";
import type { NodeStart, Packed, Point } from "./subtree.js";

export interface TreePlan extends PlanOutline {
  /** Never below the exact cost. Infinity if it is no plan. */
  cost: number;
}

export interface BoundedRoot<Plan> extends Point {
  /** Proved by z, or by the `cuts` with their own prices. */
  bound: number;
  cuts?: ProofCuts;
  limitPrices?: Float64Array;
  plan: Plan;
  tuning: Tuning;
  /** For each facility, a proved bound if it opens, exact as far as `gap` above the root's; Infinity if it is no choice. */
  boundsIfOpen(gap: number): Steps<Float64Array>;
}

/** A problem as the thread that leads its tree sees it. */
export interface TreeProblem<Plan extends TreePlan> {
  readonly facilities: number;
  /** Whether every plan costs a whole number. */
  readonly isIntegral: boolean;
  /** Whether the waiting subtrees may outgrow the instance so far that the run must stop for lack of memory. */
  readonly mayExhaustMemory: boolean;
  /** A cost above that of any plan, if a search may have to show that there is none. */
  readonly noPlanAbove?: number;
  readonly proofOrder: ProofOrder;
  /** Bounds the whole problem, and looks for a plan until one `isGoodEnough` beside that bound. */
  boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>>;
  /** Whether a root that came from a file or another machine has this problem's shape. */
  fits(root: RootState): boolean;
  /** The best plan with this outline. */
  planOf(outline: PlanOutline): Steps<Plan>;
  /** Makes what all nodes share. Undefined if it was stopped. */
  prepare(terms: TreeTerms): Steps<PreparedProblem<Plan> | undefined>;
}

export interface PreparedProblem<Plan> {
  /** False if memory was short, so that a tree that is exhausted may still leave a gap. */
  isWhole: boolean;
  /** A part that calls `explore` with this problem's `NodeSolver`. Without it, all the time goes to plans. */
  explorePart?(exploration: Exploration, absorb: (report: TreeReport<Plan>) => void): Part;
  /** A part that tries to improve a plan, and may step back by `tolerated` on its way. */
  polishPart(plan: Plan, seed: number, tolerated: number, absorb: (plan: Plan) => void): Part;
}

/** A problem as one part of its tree sees it. The members below `bound` speak of the node that was bounded last. */
export interface NodeSolver<Plan> {
  /** How much it has done, in the units of `Exploration.work`. */
  readonly work: number;
  /** How many levels of a dive fit its memory. */
  readonly mostLevels: number;
  /** Whether branches must be tried out, since gaps are many, small and far apart. */
  readonly usesStrongBranching: boolean;
  /**
   * A proved bound, from the parent's multipliers; Infinity if no plan has this state. It may fix more of the state.
   * What it keeps for children goes to `level`, and the parent's lies at `parentLevel`, unless that is the root.
   */
  bound(start: NodeStart, level: number, parentLevel?: number): Steps<number>;
  /** The z that proves the bound. */
  readonly prices: Float64Array;
  /** The limits' prices that go with it. Beside a bound of Infinity, they prove that by themselves. */
  readonly limitPrices: Float64Array | undefined;
  /** The multipliers for children to start from. */
  readonly point: Point;
  /** Whether no choice is left. */
  readonly isLeaf: boolean;
  /** Shows each free facility's present side, OPEN or CLOSED, and a proved bound if it went the other way. */
  visitFlips(bound: number, visit: (facility: number, side: number, flippedBound: number) => void): void;
  /** The choices to branch on. None only if the node is a leaf, or has just had its last free facilities fixed. */
  candidates(start: NodeStart): Candidate[];
  /** A plan from here that beats the incumbent, if it is worth looking for and one is found. */
  findPlan(state: Uint8Array): Steps<Plan | undefined>;
}

export interface Exploration {
  terms: TreeTerms;
  subtrees: Packed[];
  incumbent: number;
  /** After so much work, or so many nodes, it hands back what is left. */
  work: number;
  nodes: number;
  /** A subtree with a greater bound is handed back at once. */
  horizon: number;
  firstId: number;
  pseudoCosts: Float32Array;
}

export interface TreeReport<Plan> {
  left: Packed[];
  nodes: number;
  work: number;
  leastDropped: number;
  /** Only if it beats the incumbent. */
  plan?: Plan;
  pseudoCosts: Float32Array;
  proof?: string;
}
