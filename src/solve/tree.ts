import { primalValue } from "../bounds/lp/relaxation.js";
import { CLOSED, OPEN } from "../bounds/problem.js";
import { Arena, arrayIn } from "../loops/arena.js";
import { positionsWhere, scratchCopy, toList } from "../model/memory.js";
import type { Control, Steps } from "../model/steps.js";
import { Spare } from "../model/workspace.js";
import {
  type Candidate,
  CLOSING,
  candidatesAt,
  Gains,
  isFractional,
  mostAtStake,
  OPENING,
  openedShare,
} from "./branching.js";
import { roundedFacilities } from "./find-plan.js";
import { LocalSearch } from "./local-search.js";
import { NodeBounder } from "./node-bound.js";
import { type Inherited, inheritedAtRoot, NodeRows } from "./node-rows.js";
import type { Plan } from "./plan.js";
import { ProofLines } from "./proof-lines.js";
import { Pruner } from "./pruning.js";
import type { Root } from "./root.js";
import { type Packed, pack, type Subtree, unpack } from "./subtree.js";

/** Local search may read this many cells for each unit of the bounds' work. */
const PLAN_SHARE = 0.015;
const LEAST_NODES = 16;
/** Each level of a dive copies the rows, so a part on long rows dives less deep. */
const LEVEL_ENTRIES = 32_000_000;
/** A thorough node tries out so many candidates whose gains are unknown, and so many of the best known. */
const FIRST_TRIALS = 8;
const RETRIALS = 4;
/** No part makes more nodes than this, which is how many ids each is given. */
export const IDS_PER_PART = 1_000_000;

export interface Exploration {
  root: Root;
  subtrees: Packed[];
  incumbent: number;
  /** When to hand back what is left, in `NodeBounder.work`. */
  work: number;
  /** A subtree with a greater bound is handed back at once. */
  horizon: number;
  firstId: number;
  gains: Float32Array;
}

export interface TreeReport {
  left: Packed[];
  nodes: number;
  work: number;
  leastDropped: number;
  /** Only if it beats the incumbent. */
  plan?: Plan;
  gains: Float32Array;
  proof?: string;
}

interface Pending {
  subtree: Subtree;
  /** Where the node's own rows go, and whose rows they come from. */
  level: number;
  parent: Inherited;
  /** The z of the parent's line in the proof. */
  written?: Float64Array;
  /** How it came from a parent with this bound of its own. */
  branch?: { candidate: Candidate; side: number; from: number };
}

const spareArena = new Spare<Arena>();

/** Depth-first search of some subtrees, for a limited amount of work. */
class Explorer {
  private nodes = 0;
  private nextId: number;
  private plan: Plan | undefined;
  private readonly stack: Pending[] = [];
  private readonly left: Packed[] = [];
  private readonly exploration: Exploration;
  private readonly root: Root;
  private readonly control: Control;
  private readonly pruner: Pruner;
  private readonly bounder: NodeBounder;
  private readonly gains: Gains;
  private readonly proof: ProofLines | undefined;
  private readonly levels: NodeRows[] = [];
  private readonly search: LocalSearch;
  private readonly whole: Float64Array;
  private readonly lack: Float64Array;
  private readonly arena: Arena | undefined;

  constructor(exploration: Exploration, control: Control) {
    const { root, incumbent, firstId, gains } = exploration;
    this.exploration = exploration;
    this.root = root;
    this.control = control;
    this.nextId = firstId;
    this.arena = Arena.for(root.problem.instance, spareArena.take());
    this.arena?.clear();
    this.pruner = new Pruner(root.integral, root.gap, incumbent, root.limit);
    this.bounder = new NodeBounder(root, this.level(0), this.pruner);
    this.gains = new Gains(gains.slice(), root.state.gap);
    this.proof = root.proof && new ProofLines(root.proof);
    this.search = new LocalSearch(root.problem, root);
    this.whole = arrayIn(this.arena, Float64Array, root.problem.instance.facilities);
    this.lack = arrayIn(this.arena, Float64Array, root.problem.instance.clients);
  }

  *run(): Steps<TreeReport> {
    const { stack, bounder, root, control } = this;
    const { subtrees, work } = this.exploration;
    const parent = inheritedAtRoot(root.rows, root.problem.instance, this.arena);
    const leastNodes = Math.min(root.isThorough ? 1 : LEAST_NODES, LEVEL_ENTRIES / root.rows.cost.length);
    let begun = 0;
    while (control.stop === undefined && (bounder.work < work || this.nodes < leastNodes)) {
      if (stack.length === 0 && begun === subtrees.length) break;
      yield* this.visit(stack.pop() ?? { subtree: unpack(subtrees[begun++], root.state), level: 0, parent });
      yield;
    }
    const left = [...this.left, ...subtrees.slice(begun), ...stack.map(({ subtree }) => pack(subtree, root.state))];
    const { nodes, plan, pruner, gains, proof, arena } = this;
    if (arena !== undefined) spareArena.leave(arena);
    return {
      left,
      nodes,
      work: bounder.work,
      leastDropped: pruner.leastDropped,
      plan,
      gains: gains.values,
      proof: proof?.text,
    };
  }

  /** Bounds a node, and drops it or puts its children in its place. */
  private *visit(pending: Pending): Steps<void> {
    const { pruner, bounder, proof } = this;
    const { subtree, level, parent, branch } = pending;
    pruner.learn(this.control.sharedCost?.read() ?? Infinity);
    if (pruner.drops(subtree.bound)) return proof?.pass(subtree.id);

    const node = this.level(level);
    const ownBound = yield* bounder.bound(node, parent, subtree, this.control);
    if (ownBound === Infinity) return proof?.pass(subtree.id);
    this.nodes++;
    if (branch !== undefined) this.gains.learn(branch.candidate, branch.side, ownBound - branch.from);
    const bound = Math.max(subtree.bound, ownBound);
    const isLeaf = node.clients.length === 0;
    if (!pruner.wouldDrop(bound) && (isLeaf || this.search.work <= PLAN_SHARE * bounder.work || this.roundsWell(node)))
      yield* this.tryPlan(node, subtree.state);
    if (isLeaf || pruner.wouldDrop(bound)) {
      pruner.drop(bound);
      proof?.write(subtree.id, bounder.bestZ, pending.written);
    } else {
      yield* this.split(pending, node, ownBound);
    }
  }

  private *split({ subtree, level, written: parentZ }: Pending, node: NodeRows, ownBound: number): Steps<void> {
    const { bounder, gains, proof } = this;
    const state = scratchCopy(subtree.state);
    const fixed = bounder.fixByReducedCost(node, state, ownBound);
    const written = proof && bounder.bestZ.slice();
    const { z, x } = bounder.ascent;
    const bound = Math.max(subtree.bound, ownBound);
    const rest: Subtree = {
      id: this.nextId++,
      bound,
      share: subtree.share,
      state,
      z: scratchCopy(z),
      x: scratchCopy(x),
    };
    const candidate = yield* this.choose(rest, node, level, ownBound);
    // The closed branch comes last, so it can take over this node's rows.
    const children: Pending[] = [{ subtree: rest, level, parent: node, written }];
    if (candidate !== undefined) {
      const share = rest.share * openedShare(gains.expected(candidate, OPENING), gains.expected(candidate, CLOSING));
      const opened = { ...rest, id: this.nextId++, share, state: scratchCopy(state) };
      opened.state[candidate.facility] = OPEN;
      state[candidate.facility] = CLOSED;
      rest.share -= share;
      children[0].branch = { candidate, side: CLOSING, from: ownBound };
      children.push({
        subtree: opened,
        level: level + 1,
        parent: node,
        written,
        branch: { candidate, side: OPENING, from: ownBound },
      });
    }
    proof?.write(subtree.id, written as Float64Array, parentZ, {
      open: fixed.filter((u) => state[u] === OPEN),
      closed: fixed.filter((u) => state[u] === CLOSED),
      branch: candidate?.facility,
      children: children.map((child) => child.subtree.id).reverse(),
    });
    if (bound <= this.exploration.horizon) this.stack.push(...children);
    else this.left.push(...children.map((child) => pack(child.subtree, this.root.state)));
  }

  private level(level: number): NodeRows {
    this.levels[level] ??= new NodeRows(this.root.problem, this.arena);
    return this.levels[level];
  }

  /** The candidate with the most at stake; or, if thorough, the one whose two gains prove to have the greatest product. */
  private *choose(start: Subtree, node: NodeRows, level: number, ownBound: number): Steps<Candidate | undefined> {
    const { gains, bounder, pruner, control } = this;
    const all = candidatesAt(node, start.state, start.x, bounder.ascent.load);
    const candidates = this.root.isThorough ? all.filter(isFractional).sort((a, b) => b.stake - a.stake) : [];
    if (candidates.length < 2) return mostAtStake(all);
    const room = pruner.cutoff - ownBound;
    const worth = (gain: number): number => Math.min(1, Math.max(1e-6, gain / room));
    const promise = (one: Candidate): number =>
      worth(gains.expected(one, OPENING)) * worth(gains.expected(one, CLOSING));
    const known = candidates.filter((one) => gains.isKnown(one)).sort((a, b) => promise(b) - promise(a));
    const unknown = candidates.filter((one) => !gains.isKnown(one));
    let [best, bestScore] = [mostAtStake(all), 0];
    for (const candidate of [...known.slice(0, RETRIALS), ...unknown.slice(0, FIRST_TRIALS)]) {
      if (control.stop !== undefined || bestScore === 1) break;
      let score = 1;
      for (const side of [OPENING, CLOSING]) {
        const state = start.state.slice();
        state[candidate.facility] = side === OPENING ? OPEN : CLOSED;
        const gain = (yield* bounder.bound(this.level(level + 1), node, { ...start, state }, control)) - ownBound;
        gains.learn(candidate, side, Math.min(gain, 2 * room));
        score *= worth(gain);
      }
      if (score > bestScore) [best, bestScore] = [candidate, score];
    }
    return best;
  }

  /** Whether x is nearly whole, and rounding it beats the incumbent. */
  private roundsWell(node: NodeRows): boolean {
    const { x } = this.bounder.ascent;
    const { facilities } = node;
    let distance = 0;
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      this.whole[u] = +(x[u] > 0.5);
      distance += Math.abs(this.whole[u] - Math.min(1, x[u]));
    }
    return distance < 2 && primalValue(node, this.whole, this.lack) <= this.pruner.cutoff;
  }

  private *tryPlan(node: NodeRows, state: Uint8Array): Steps<void> {
    const { search, pruner } = this;
    const open = toList(positionsWhere(state.length, (u) => state[u] === OPEN)).concat(
      roundedFacilities(this.bounder.ascent.x, node.clients.length > 0 ? node.facilities : []),
    );
    search.service.reset(open);
    search.work += Math.min(open.length * search.service.serving.clients, this.root.columns?.client.length ?? Infinity);
    yield* search.descend(this.control);
    if (search.service.cost() >= pruner.incumbent) return;
    const plan = yield* search.service.toPlan(this.control);
    if (plan.cost >= pruner.incumbent) return;
    this.plan = plan;
    pruner.learn(plan.cost);
    this.control.sharedCost?.lowerTo(plan.cost);
  }
}

/** Searches the subtrees until they are exhausted, the work is spent or it is stopped. */
export function explore(exploration: Exploration, control: Control): Steps<TreeReport> {
  return new Explorer(exploration, control).run();
}
