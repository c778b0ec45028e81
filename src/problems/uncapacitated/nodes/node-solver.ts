import { Arena, arrayIn } from "../../../loops/arena.js";
import { FREE, openIn } from "../../../model/selection.js";
import type { Control, Work } from "../../../runtime/control.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Candidate } from "../../../tree/branching.js";
import type { Exploration, NodeSolver, TreeReport } from "../../../tree/contract.js";
import { explore } from "../../../tree/explore.js";
import type { Pruner } from "../../../tree/pruning.js";
import type { TreeTerms } from "../../../tree/state.js";
import type { NodeStart, Point } from "../../../tree/subtree.js";
import { pricerFor } from "../../limits/pricer.js";
import type { Plan } from "../../plan.js";
import { primalValue } from "../lp/relaxation.js";
import { roundedFacilities } from "../plans/find-plan.js";
import { LocalSearch } from "../plans/local-search.js";
import { NodeBounder, type SharedRows } from "./node-bound.js";
import { type Inherited, inheritedAtRoot, NodeRows } from "./node-rows.js";

/** Local search may read this many cells for each unit of the bounds' work. */
const PLAN_SHARE = 0.008;
/** Each level of a dive copies the rows, so a part on long rows dives less deep. */
const LEVEL_ENTRIES = 32_000_000;
/** The x at which a facility is most worth branching on, before anything is measured. */
const BRANCHING_TARGET = 0.7;

/** The free facilities with an x above 0. If there is none, the nearest to tight. */
function candidatesAt(node: NodeRows, state: Uint8Array, x: Float64Array, load: Float64Array): Candidate[] {
  const { facilities, opening, rule } = node;
  const candidates: Candidate[] = [];
  let tightest = -1;
  for (let i = 0; i < facilities.length; i++) {
    const u = facilities[i];
    if (state[u] !== FREE) continue;
    if (tightest < 0 || opening[u] - load[u] < opening[tightest] - load[tightest]) tightest = u;
    const share = Math.min(1, x[u]);
    const doubt = Math.min(share / BRANCHING_TARGET, (1 - share) / (1 - BRANCHING_TARGET));
    if (share > 0) candidates.push({ facility: u, share, stake: doubt * (rule ? load[u] : opening[u]) });
  }
  if (candidates.length === 0) return tightest < 0 ? [] : [{ facility: tightest, share: 0, stake: 0 }];
  return candidates;
}

/** Bounds by the soft ascent, and plans by rounding its x and searching locally. */
class UncapacitatedNodes implements NodeSolver<Plan> {
  readonly mostLevels: number;
  readonly usesStrongBranching: boolean;
  readonly prices: Float64Array;
  readonly point: Point;
  private node: NodeRows;
  private readonly levels: NodeRows[];
  private readonly inherited: Inherited;
  private readonly bounder: NodeBounder;
  private readonly search: LocalSearch;
  private readonly whole: Float64Array;
  private readonly lack: Float64Array;

  constructor(
    private readonly shared: SharedRows,
    terms: TreeTerms,
    private readonly pruner: Pruner,
    private readonly arena: Arena | undefined,
    private readonly control: Control,
  ) {
    const { problem, rows } = shared;
    this.mostLevels = LEVEL_ENTRIES / rows.cost.length;
    this.usesStrongBranching = shared.usesStrongBranching;
    this.node = new NodeRows(problem, arena, pricerFor(problem.rule, problem.instance.facilities));
    this.levels = [this.node];
    this.bounder = new NodeBounder(shared, terms, this.node, pruner);
    this.prices = this.bounder.bestZ;
    this.point = this.bounder.ascent;
    this.search = new LocalSearch(problem, shared);
    this.whole = arrayIn(arena, Float64Array, problem.instance.facilities);
    this.lack = arrayIn(arena, Float64Array, problem.instance.clients);
    this.inherited = inheritedAtRoot(rows, problem.instance, arena);
  }

  get work(): number {
    return this.bounder.work;
  }

  get limitPrices(): Float64Array | undefined {
    return this.node.pricer?.prices;
  }

  /** Once every client is settled, a count takes the cheapest facilities. Limits still leave a choice. */
  get isLeaf(): boolean {
    const { clients, facilities, pricer } = this.node;
    return clients.length === 0 && (pricer === undefined || facilities.length === 0);
  }

  bound(start: NodeStart, level: number, parentLevel?: number): Steps<number> {
    this.levels[level] ??= new NodeRows(this.shared.problem, this.arena, this.node.pricer);
    this.node = this.levels[level];
    const parent = parentLevel === undefined ? this.inherited : this.levels[parentLevel];
    return this.bounder.bound(this.node, parent, start, this.control);
  }

  visitFlips(bound: number, visit: (u: number, side: number, flippedBound: number) => void): void {
    this.bounder.visitFlips(this.node, bound, visit);
  }

  candidates({ state, x }: NodeStart): Candidate[] {
    const { load, z } = this.bounder.ascent;
    const candidates = candidatesAt(this.node, state, x, load);
    if (this.usesStrongBranching || candidates.length < 2) return candidates;
    // A choice that many clients pay towards moves the bound most.
    const payers = this.node.payersAt(z);
    for (const candidate of candidates) candidate.stake *= payers[candidate.facility];
    return candidates;
  }

  *findPlan(state: Uint8Array): Steps<Plan | undefined> {
    const { search, pruner, node, isLeaf } = this;
    if (!isLeaf && search.work > PLAN_SHARE * this.work && !this.roundsWell(node)) return undefined;
    const fixedOpen = openIn(state);
    const open = fixedOpen.concat(roundedFacilities(this.point.x, isLeaf ? [] : node.facilities));
    search.service.reset(open, this.point.x);
    search.work += Math.min(
      open.length * search.service.serving.clients,
      this.shared.columns?.client.length ?? Infinity,
    );
    yield* search.descend(this.control);
    const plan = search.service.cost() < pruner.incumbent ? yield* search.service.toPlan(this.control) : undefined;
    return plan && plan.cost < pruner.incumbent ? plan : undefined;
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
}

export const SUBTREES: Work<{ shared: SharedRows; exploration: Exploration }, TreeReport<Plan>> = {
  name: "uncapacitated subtrees",
  *run({ shared, exploration }, control): Steps<TreeReport<Plan>> {
    const arena = Arena.for(shared.problem.instance);
    const solverFor = (pruner: Pruner): NodeSolver<Plan> =>
      new UncapacitatedNodes(shared, exploration.terms, pruner, arena, control);
    const report = yield* explore(exploration, solverFor, control);
    arena?.release();
    return report;
  },
};
