import { CLOSED, OPEN } from "../model/selection.js";
import type { Control } from "../runtime/control.js";
import type { Steps } from "../runtime/steps.js";
import { scratchCopy } from "../runtime/workspace.js";
import { type Candidate, CLOSING, isFractional, mostAtStake, OPENING, openedShare, PseudoCosts } from "./branching.js";
import type { Exploration, NodeSolver, TreePlan, TreeReport } from "./contract.js";
import { ProofLines } from "./proof-lines.js";
import { Pruner } from "./pruning.js";
import { type Packed, pack, type Subtree, unpack } from "./subtree.js";

/** A part visits so many nodes whatever its work. Fewer would leave its messages longer than its search. */
const LEAST_NODES = 16;
/** Strong branching tries out so many candidates whose pseudo-costs are unknown, and so many of the best known. */
const FIRST_TRIALS = 8;
const RETRIALS = 4;
/** No part makes more nodes than this, which is how many ids each is given. */
export const IDS_PER_PART = 1_000_000;

interface Pending {
  subtree: Subtree;
  /** See `NodeSolver.bound`. */
  level: number;
  parentLevel?: number;
  /** The z of the parent's line in the proof. */
  written?: Float64Array;
  /** How it came from a parent with this bound of its own. */
  branch?: { candidate: Candidate; side: number; from: number };
}

/** Takes one side of a choice, in a subtree that has a state of its own. */
function decide(subtree: Subtree, { facility, client }: Candidate, side: number): void {
  if (client !== undefined) subtree.pairs = [...(subtree.pairs ?? []), [client, facility, side]];
  if (client === undefined || side === OPEN) subtree.state[facility] = side;
}

/** Depth-first search of some subtrees, for a limited amount of work. */
class Explorer<Plan extends TreePlan> {
  private nodes = 0;
  private nextId: number;
  private plan: Plan | undefined;
  private readonly stack: Pending[] = [];
  private readonly left: Packed[] = [];
  private readonly pseudoCosts: PseudoCosts;
  private readonly proof: ProofLines | undefined;

  constructor(
    private readonly exploration: Exploration,
    private readonly solver: NodeSolver<Plan>,
    private readonly pruner: Pruner,
    private readonly control: Control,
  ) {
    const { terms, firstId, pseudoCosts } = exploration;
    this.nextId = firstId;
    this.pseudoCosts = new PseudoCosts(pseudoCosts.slice(), terms.root.gap);
    this.proof = terms.proof && new ProofLines(terms.proof);
  }

  *run(): Steps<TreeReport<Plan>> {
    const { stack, solver, control } = this;
    const { subtrees, work, terms } = this.exploration;
    const leastNodes = Math.min(solver.usesStrongBranching ? 1 : LEAST_NODES, solver.mostLevels);
    let begun = 0;
    while (control.stop === undefined && (solver.work < work || this.nodes < leastNodes)) {
      if ((stack.length === 0 && begun === subtrees.length) || this.nodes >= this.exploration.nodes) break;
      yield* this.visit(stack.pop() ?? { subtree: unpack(subtrees[begun++], terms.root), level: 0 });
      yield;
    }
    const left = [...this.left, ...subtrees.slice(begun), ...stack.map(({ subtree }) => pack(subtree, terms.root))];
    const { nodes, plan, pruner, proof } = this;
    const pseudoCosts = this.pseudoCosts.values;
    return { left, nodes, work: solver.work, leastDropped: pruner.leastDropped, plan, pseudoCosts, proof: proof?.text };
  }

  /** Bounds a node, and drops it or puts its children in its place. */
  private *visit(pending: Pending): Steps<void> {
    const { pruner, solver, proof } = this;
    const { subtree, level, parentLevel, branch } = pending;
    pruner.learn(this.control.sharedCost?.read() ?? Infinity);
    if (pruner.drops(subtree.bound)) return proof?.pass(subtree.id);

    const ownBound = yield* solver.bound(subtree, level, parentLevel);
    if (ownBound === Infinity) {
      const { limitPrices } = solver;
      const z = pending.written ?? this.exploration.terms.root.z;
      return limitPrices ? proof?.write(subtree.id, { z, limitPrices }, pending.written) : proof?.pass(subtree.id);
    }
    this.nodes++;
    if (branch !== undefined) this.pseudoCosts.learn(branch.candidate, branch.side, ownBound - branch.from);
    const bound = Math.max(subtree.bound, ownBound);
    if (!pruner.wouldDrop(bound)) this.adopt(yield* solver.findPlan(subtree.state));
    if (solver.isLeaf || pruner.wouldDrop(bound)) {
      pruner.drop(bound);
      proof?.write(subtree.id, { z: solver.prices, limitPrices: solver.limitPrices }, pending.written);
    } else {
      yield* this.split(pending, ownBound);
    }
  }

  private adopt(plan: Plan | undefined): void {
    if (plan === undefined) return;
    this.plan = plan;
    this.pruner.learn(plan.cost);
    this.control.sharedCost?.lowerTo(plan.cost);
  }

  /** Reduced-cost fixing: of each facility whose other side would lift the bound past the cutoff. Returns those. */
  private fix(state: Uint8Array, bound: number): number[] {
    const fixed: number[] = [];
    this.solver.visitFlips(bound, (u, side, flippedBound) => {
      if (!this.pruner.drops(flippedBound)) return;
      state[u] = side;
      fixed.push(u);
    });
    return fixed;
  }

  private *split({ subtree, level, written: parentZ }: Pending, ownBound: number): Steps<void> {
    const { solver, pseudoCosts, proof } = this;
    const state = scratchCopy(subtree.state);
    const fixed = this.fix(state, ownBound);
    const written = proof && solver.prices.slice();
    const limitPrices = proof && solver.limitPrices?.slice();
    const [z, x] = [scratchCopy(solver.point.z), scratchCopy(solver.point.x)];
    const bound = Math.max(subtree.bound, ownBound);
    const rest: Subtree = { id: this.nextId++, bound, share: subtree.share, pairs: subtree.pairs, state, z, x };
    const candidate = yield* this.choose(rest, level, ownBound);
    // The closed branch comes last, so it can take over this node's level.
    const children: Pending[] = [{ subtree: rest, level, parentLevel: level, written }];
    if (candidate !== undefined) {
      const share =
        rest.share * openedShare(pseudoCosts.expected(candidate, OPENING), pseudoCosts.expected(candidate, CLOSING));
      const opened = { ...rest, id: this.nextId++, share, state: scratchCopy(state) };
      decide(opened, candidate, OPEN);
      decide(rest, candidate, CLOSED);
      rest.share -= share;
      children[0].branch = { candidate, side: CLOSING, from: ownBound };
      const branch = { candidate, side: OPENING, from: ownBound };
      children.push({ subtree: opened, level: level + 1, parentLevel: level, written, branch });
    }
    proof?.write(subtree.id, { z: written as Float64Array, limitPrices }, parentZ, {
      open: fixed.filter((u) => state[u] === OPEN),
      closed: fixed.filter((u) => state[u] === CLOSED),
      branch: candidate?.facility,
      client: candidate?.client,
      children: children.map((child) => child.subtree.id).reverse(),
    });
    if (bound <= this.exploration.horizon) this.stack.push(...children);
    else this.left.push(...children.map((child) => pack(child.subtree, this.exploration.terms.root)));
  }

  /** The candidate with the most at stake; or, by strong branching, the one whose two gains prove to have the greatest product. */
  private *choose(start: Subtree, level: number, ownBound: number): Steps<Candidate | undefined> {
    const { pseudoCosts, solver, pruner, control } = this;
    const all = solver.candidates(start);
    const candidates = solver.usesStrongBranching ? all.filter(isFractional).sort((a, b) => b.stake - a.stake) : [];
    if (candidates.length < 2) return mostAtStake(all);
    const room = pruner.cutoff - ownBound;
    const worth = (gain: number): number => Math.min(1, Math.max(1e-6, gain / room));
    const promise = (one: Candidate): number =>
      worth(pseudoCosts.expected(one, OPENING)) * worth(pseudoCosts.expected(one, CLOSING));
    const known = candidates.filter((one) => pseudoCosts.isKnown(one)).sort((a, b) => promise(b) - promise(a));
    const unknown = candidates.filter((one) => !pseudoCosts.isKnown(one));
    let [best, bestScore] = [mostAtStake(all), 0];
    for (const candidate of [...known.slice(0, RETRIALS), ...unknown.slice(0, FIRST_TRIALS)]) {
      if (control.stop !== undefined || bestScore === 1) break;
      let score = 1;
      for (const side of [OPENING, CLOSING]) {
        const child = { ...start, state: start.state.slice() };
        decide(child, candidate, side === OPENING ? OPEN : CLOSED);
        const gain = (yield* solver.bound(child, level + 1, level)) - ownBound;
        pseudoCosts.learn(candidate, side, Math.min(gain, 2 * room));
        score *= worth(gain);
      }
      if (score > bestScore) [best, bestScore] = [candidate, score];
    }
    return best;
  }
}

/** Searches the subtrees until they are exhausted, the work is spent or it is stopped. */
export function explore<Plan extends TreePlan>(
  exploration: Exploration,
  solverFor: (pruner: Pruner) => NodeSolver<Plan>,
  control: Control,
): Steps<TreeReport<Plan>> {
  const { isIntegral, gap, limit } = exploration.terms;
  const pruner = new Pruner(isIntegral, gap, exploration.incumbent, limit);
  return new Explorer(exploration, solverFor(pruner), pruner, control).run();
}
