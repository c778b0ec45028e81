import { primalValue } from "../bounds/lp/relaxation.js";
import { CLOSED, FREE, OPEN, settleCount } from "../bounds/problem.js";
import { positions, positionsWhere, toList } from "../model/memory.js";
import type { Control, Steps } from "../model/steps.js";
import { roundedFacilities } from "./find-plan.js";
import { LocalSearch } from "./local-search.js";
import { NodeBounder } from "./node-bound.js";
import { type Inherited, NodeRows } from "./node-rows.js";
import type { Plan } from "./plan.js";
import { Pruner } from "./pruning.js";
import type { Root, Subtree } from "./root.js";

/** The x at which a facility is most worth branching on. */
const BRANCHING_TARGET = 0.75;
/** Local search may read this many cells for each unit of the bounds' work. */
const PLAN_SHARE = 0.1;
const LEAST_NODES = 16;
/** Each level of a dive copies the rows, so a part on long rows dives less deep. */
const LEVEL_ENTRIES = 32_000_000;

export interface Exploration {
  root: Root;
  subtrees: Subtree[];
  incumbent: number;
  /** When to hand back what is left, in `NodeBounder.work`. */
  work: number;
}

export interface TreeReport {
  left: Subtree[];
  nodes: number;
  leastDropped: number;
  /** Only if it beats the incumbent. */
  plan?: Plan;
}

interface Pending {
  subtree: Subtree;
  /** Where the node's own rows go, and whose rows they come from. */
  level: number;
  parent: Inherited;
}

/** Depth-first search of some subtrees, for a limited amount of work. */
class Explorer {
  nodes = 0;
  plan: Plan | undefined;
  readonly stack: Pending[];
  readonly pruner: Pruner;
  readonly bounder: NodeBounder;
  private readonly root: Root;
  private readonly control: Control;
  private readonly levels: NodeRows[] = [];
  private readonly search: LocalSearch;
  private readonly whole: Float64Array;

  constructor({ root, subtrees, incumbent }: Exploration, control: Control) {
    const { instance } = root.problem;
    const parent = { rows: root.rows, members: positions(instance.clients), settled: 0, settledSize: 0 };
    this.root = root;
    this.control = control;
    this.stack = subtrees.map((subtree) => ({ subtree, level: 0, parent })).reverse();
    this.pruner = new Pruner(root.integral, root.gap, incumbent, root.limit);
    this.bounder = new NodeBounder(root, this.level(0), this.pruner);
    this.search = new LocalSearch(root.problem, root);
    this.whole = new Float64Array(instance.facilities);
  }

  /** Bounds the top node, and drops it or puts its children in its place. */
  *visit(): Steps<void> {
    const { pruner, bounder } = this;
    const { subtree, level, parent } = this.stack.pop() as Pending;
    pruner.learn(this.control.sharedCost?.read() ?? Infinity);
    if (pruner.drops(subtree.bound)) return;

    const { count } = this.root.problem;
    const left = count && settleCount(count, subtree.state);
    if (left !== undefined && left.least > left.most) return;

    this.nodes++;
    const node = this.level(level);
    node.count = left;
    node.derive(parent, subtree.state, this.root.problem.constant);
    const ownBound = yield* bounder.bound(node, subtree, this.control);
    const bound = Math.max(subtree.bound, ownBound);
    if (pruner.drops(bound)) return;

    const isLeaf = node.clients.length === 0;
    if (isLeaf || this.roundsWell(node) || this.search.work <= PLAN_SHARE * bounder.work) {
      yield* this.tryPlan(node, subtree.state);
    }
    if (isLeaf) pruner.drop(bound);
    if (isLeaf || pruner.drops(bound)) return;

    const state = subtree.state.slice();
    bounder.fixByReducedCost(node, state, ownBound);
    const { z, x } = bounder.ascent;
    const child = { state, z: z.slice(), x: x.slice(), bound, depth: subtree.depth + 1 };
    // The closed branch comes last, so it can take over this node's rows.
    this.stack.push({ subtree: child, level, parent: node });
    const chosen = this.chooseFacility(node, state);
    if (chosen < 0) return;
    const opened = { ...child, state: state.slice() };
    opened.state[chosen] = OPEN;
    state[chosen] = CLOSED;
    this.stack.push({ subtree: opened, level: level + 1, parent: node });
  }

  private level(level: number): NodeRows {
    this.levels[level] ??= new NodeRows(this.root.problem);
    return this.levels[level];
  }

  /** The free facility with the most cost at stake: its opening cost, times how undecided its x is. */
  private chooseFacility({ facilities, opening, count }: NodeRows, state: Uint8Array): number {
    const { x, load } = this.bounder.ascent;
    const price = this.bounder.ascent.price?.value ?? 0;
    let chosen = -1;
    let greatest = -Infinity;
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const share = Math.min(1, x[u]);
      const doubt = Math.min(share / BRANCHING_TARGET, (1 - share) / (1 - BRANCHING_TARGET));
      // Where x is 0, the nearest to tight comes first.
      const stake = count ? load[u] : opening[u];
      const score = share > 0 ? doubt * stake : Math.min(1, load[u] / (opening[u] + price) || 0) - 2;
      if (state[u] !== FREE || (chosen >= 0 && score <= greatest)) continue;
      chosen = u;
      greatest = score;
    }
    return chosen;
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
    return distance < 2 && primalValue(node, this.whole) <= this.pruner.cutoff;
  }

  private *tryPlan(node: NodeRows, state: Uint8Array): Steps<void> {
    const { search, pruner } = this;
    const open = toList(positionsWhere(state.length, (u) => state[u] === OPEN)).concat(
      roundedFacilities(this.bounder.ascent.x, node.clients.length > 0 ? node.facilities : []),
    );
    search.service.reset(open);
    search.work += Math.min(open.length * search.service.best.length, this.root.columns?.client.length ?? Infinity);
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
export function* explore(exploration: Exploration, control: Control): Steps<TreeReport> {
  const explorer = new Explorer(exploration, control);
  const { stack, bounder, pruner } = explorer;
  const leastNodes = Math.min(LEAST_NODES, LEVEL_ENTRIES / exploration.root.rows.cost.length);
  while (
    stack.length > 0 &&
    control.stop === undefined &&
    (bounder.work < exploration.work || explorer.nodes < leastNodes)
  ) {
    yield* explorer.visit();
    yield;
  }
  const left = stack.map(({ subtree }) => subtree);
  return { left, nodes: explorer.nodes, leastDropped: pruner.leastDropped, plan: explorer.plan };
}
