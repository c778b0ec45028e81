import { Bag } from "../../runtime/bag.js";
import type { Control } from "../../runtime/control.js";
import { Random } from "../../runtime/random.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import { OpenSites } from "./open-sites.js";
import { type CoverSets, lengthOf, rowOf } from "./sets.js";

// Local search for a cheap cover, with a weight on each client (Gao, Yao, Weise and Li). It keeps sites that cost less
// than the best cover, swaps one in for a client that is uncovered, and makes those that stay uncovered weigh more.

/** A site that was closed stays so for this many steps, and a few more by chance. */
const TABU_STEPS = 2;

export interface CoverAim {
  /** Sites to begin with. They need not cover everyone. */
  start: readonly number[];
  /** Only a cover that costs less is wanted, and one that costs `enough` ends the search. */
  below: number;
  enough: number;
  /** The clients' weights from an earlier search, which this one changes. Default: 1 each. */
  weights?: Float64Array;
  /** Whether a site that was just closed may open again at once. That finds better covers of towns, and worse of random sets. */
  reopens?: boolean;
  /** Entries to read. */
  work: number;
  seed: number;
}

class WeightedSearch {
  work = 0;
  cost = 0;
  readonly open: OpenSites;
  readonly uncovered: Bag;
  private step = TABU_STEPS + 3;
  /** The weight that a closed site would cover, or that an open one covers alone. */
  private readonly score: Float64Array;
  private readonly changedAt: Float64Array;
  /** How many open sites each client has, and the XOR of them, which is the site where there is one. */
  private readonly count: Int32Array;
  private readonly only: Int32Array;

  constructor(
    private readonly sets: CoverSets,
    private readonly random: Random,
    private readonly weight: Float64Array = new Float64Array(sets.clients.length).fill(1),
  ) {
    const [clients, sites] = [sets.clients.length, sets.sites.length];
    this.uncovered = new Bag(clients);
    for (let v = 0; v < clients; v++) this.uncovered.add(v);
    this.score = sets.costs.map((_, u) => rowOf(sets.clientsOf, u).reduce((sum, v) => sum + weight[v], 0));
    this.changedAt = new Float64Array(sites);
    this.open = new OpenSites(this.score, sets.costs, this.changedAt);
    this.count = new Int32Array(clients);
    this.only = new Int32Array(clients);
  }

  toggle(u: number): void {
    const { count, only, score, weight, uncovered } = this;
    const { first, member } = this.sets.clientsOf;
    const opens = !this.open.has(u);
    const own = score[u];
    for (let k = first[u], end = first[u + 1]; k < end; k++) {
      const v = member[k];
      if (!opens) only[v] ^= u;
      const others = opens ? count[v]++ : --count[v];
      if (others === 1) score[only[v]] += opens ? -weight[v] : weight[v];
      if (others === 1) this.open.touch(only[v]);
      if (opens) only[v] ^= u;
      if (others > 0) continue;
      this.addToSites(v, opens ? -weight[v] : weight[v]);
      if (opens) uncovered.remove(v);
      else uncovered.add(v);
    }
    score[u] = own;
    this.cost += opens ? this.sets.costs[u] : -this.sets.costs[u];
    this.changedAt[u] = this.step;
    if (opens) this.open.add(u);
    else this.open.remove(u);
    this.work += 2 * (first[u + 1] - first[u]) + 60;
  }

  /** The site that covers most for its cost, of those that cover some client who is uncovered. Of equals, the oldest. */
  bestToOpen(reopens = false): number {
    const { score, changedAt } = this;
    const { costs, sitesOf } = this.sets;
    const v = this.uncovered.any(this.random);
    const latest = reopens ? Infinity : this.step - TABU_STEPS - this.random.below(3);
    let [best, most] = [sitesOf.member[sitesOf.first[v] + this.random.below(lengthOf(sitesOf, v))], -1];
    for (let k = sitesOf.first[v]; k < sitesOf.first[v + 1]; k++) {
      const u = sitesOf.member[k];
      const gain = score[u] / costs[u];
      if (gain < most || changedAt[u] > latest || (gain === most && changedAt[u] >= changedAt[best])) continue;
      best = u;
      most = gain;
    }
    return best;
  }

  weighUncovered(): void {
    const { items, size } = this.uncovered;
    for (let i = 0; i < size; i++) {
      this.weight[items[i]]++;
      this.addToSites(items[i], 1);
    }
    this.step++;
  }

  private addToSites(v: number, amount: number): void {
    const { score } = this;
    const { first, member } = this.sets.sitesOf;
    for (let k = first[v], end = first[v + 1]; k < end; k++) score[member[k]] += amount;
    this.work += first[v + 1] - first[v];
  }
}

/** The cheapest cover that it finds, if any. Every site must cost more than 0, and every client have a site. */
export function* searchCover(sets: CoverSets, aim: CoverAim, control: Control): Steps<number[] | undefined> {
  const search = new WeightedSearch(sets, new Random(aim.seed), aim.weights);
  const { open, uncovered } = search;
  for (const u of new Set(aim.start)) search.toggle(u);
  let best: number[] | undefined;
  let [below, pauseAt] = [aim.below, 0];
  while ((search.work < aim.work && control.stop === undefined) || below === Infinity) {
    const added = uncovered.size > 0 ? search.bestToOpen(aim.reopens) : -1;
    if (added >= 0) search.toggle(added);
    // The margin keeps the rounding of a running sum from passing for a gain.
    while (open.size > 0 && search.cost >= below * (1 - 1e-10)) search.toggle(open.leastNeeded(added));
    if (uncovered.size === 0) [best, below] = [open.list(), search.cost];
    if (best && below <= aim.enough) break;
    if (below < Infinity) search.weighUncovered();
    if (search.work < pauseAt) continue;
    pauseAt = search.work + CELLS_PER_STEP;
    yield;
  }
  return best;
}
