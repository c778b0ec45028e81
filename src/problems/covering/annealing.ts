// Simulated annealing for covers that may leave clients out. A move swaps an open site for another, mostly a neighbour.

import FlatQueue from "flatqueue";
import { Bag } from "../../runtime/bag.js";
import type { Control, Work } from "../../runtime/control.js";
import { Random } from "../../runtime/random.js";
import { sumOf } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import { recombine } from "./recombine.js";
import { type CoverSets, type Lists, lengthOf, rowOf } from "./sets.js";

/** The first and last temperatures, as shares of what a usual open site covers alone. */
const HOTTEST = 0.04;
const COLDEST = 0.0005;
/** This share of the moves takes a site to a client that is uncovered, however far away. */
const FAR_MOVES = 0.2;
const MOVES_PER_STAGE = 1000;

export interface PartialAim {
  /** What each client of the sets weighs. */
  weights: Float64Array;
  start: readonly number[];
  /** If given: the cheapest sites that leave out no more weight. Else: as many sites, that leave out the least. */
  maxUncovered?: number;
  work: number;
  seed: number;
}

class Annealing {
  work = 0;
  cost = 0;
  lacking: number;
  readonly open: Bag;
  private readonly uncovered: Bag;
  private readonly count: Int32Array;
  /** The XOR of each client's open sites, and the weight that each open site covers alone. */
  private readonly only: Int32Array;
  readonly loss: Float64Array;

  constructor(
    private readonly sets: CoverSets,
    private readonly weights: Float64Array,
    private readonly random: Random,
  ) {
    this.open = new Bag(sets.sites.length);
    this.uncovered = new Bag(weights.length);
    for (let v = 0; v < weights.length; v++) if (lengthOf(sets.sitesOf, v) > 0) this.uncovered.add(v);
    this.count = new Int32Array(weights.length);
    this.only = new Int32Array(weights.length);
    this.loss = new Float64Array(sets.sites.length);
    this.lacking = sumOf(weights);
  }

  toggle(u: number): void {
    const { count, only, loss, weights, uncovered } = this;
    const opens = !this.open.has(u);
    loss[u] = 0;
    for (const v of rowOf(this.sets.clientsOf, u)) {
      if (!opens) only[v] ^= u;
      const others = opens ? count[v]++ : --count[v];
      if (others === 1) loss[only[v]] += opens ? -weights[v] : weights[v];
      if (opens) only[v] ^= u;
      if (others > 0) continue;
      loss[u] += weights[v];
      if (opens) uncovered.remove(v);
      else uncovered.add(v);
    }
    this.lacking += opens ? -loss[u] : loss[u];
    this.cost += opens ? this.sets.costs[u] : -this.sets.costs[u];
    if (opens) this.open.add(u);
    else this.open.remove(u);
  }

  /** The heaviest of a few. */
  private heavyUncovered(): number {
    const { uncovered, weights, random } = this;
    let heaviest = uncovered.any(random);
    for (let tries = random.below(16); tries > 0; tries--) {
      const other = uncovered.any(random);
      if (weights[other] > weights[heaviest]) heaviest = other;
    }
    return heaviest;
  }

  /** Makes one swap, if it loses less than chance allows at this temperature, and the cost stays `below`. */
  trySwap(temperature: number, below: number): void {
    const { random, open, uncovered, loss, count, only, weights } = this;
    const { sitesOf, clientsOf, costs } = this.sets;
    const anyOf = (lists: Lists, i: number): number => lists.member[lists.first[i] + random.below(lengthOf(lists, i))];
    let out = open.any(random);
    const isFar = uncovered.size > 0 && (lengthOf(clientsOf, out) === 0 || random.unit() < FAR_MOVES);
    for (let tries = 0; isFar && tries < 8; tries++) {
      const other = open.any(random);
      if (loss[other] < loss[out]) out = other;
    }
    this.work += 20;
    if (!isFar && lengthOf(clientsOf, out) === 0) return;
    const into = anyOf(sitesOf, isFar ? this.heavyUncovered() : anyOf(clientsOf, out));
    if (open.has(into) || this.cost + costs[into] - costs[out] >= below) return;
    let gain = -loss[out];
    const { first, member } = clientsOf;
    for (let k = first[into], end = first[into + 1]; k < end; k++) {
      const v = member[k];
      gain += weights[v] * (+(count[v] === 0) | (+(count[v] === 1) & +(only[v] === out)));
    }
    this.work += first[into + 1] - first[into];
    // About an exponential variate, from + − × ÷ alone.
    const chance = random.unit();
    if (gain < (-temperature * chance) / (1.05 - chance) / 2) return;
    this.toggle(out);
    this.toggle(into);
    this.work += 8 * lengthOf(clientsOf, into);
  }
}

/** Opens the site that covers most for its cost, again and again, while `goesOn` says so. */
export function greedySites(
  sets: CoverSets,
  weights: Float64Array,
  goesOn: (lacking: number, sites: number) => boolean,
): number[] {
  const left = weights.slice();
  const queue = new FlatQueue<number>();
  const open: number[] = [];
  const keyOf = (u: number): number =>
    -rowOf(sets.clientsOf, u).reduce((sum, v) => sum + left[v], 0) / (sets.costs[u] || 1);
  for (let u = 0; u < sets.sites.length; u++) queue.push(u, keyOf(u));
  // Gains only fall, so a site whose gain is still the best when it is looked at again is the best.
  for (let lacking = sumOf(weights); queue.length > 0 && goesOn(lacking, open.length); ) {
    const u = queue.pop() as number;
    if (keyOf(u) > (queue.peekValue() ?? Infinity)) queue.push(u, keyOf(u));
    else {
      open.push(u);
      for (const v of rowOf(sets.clientsOf, u)) [lacking, left[v]] = [lacking - left[v], 0];
    }
  }
  return open;
}

/** The best sites that it meets, which may be those of the start. */
export function* anneal(
  sets: CoverSets,
  { weights, start, maxUncovered, work, seed }: PartialAim,
  control: Control,
): Steps<number[]> {
  const state = new Annealing(sets, weights, new Random(seed));
  const { open, loss } = state;
  for (const u of start) state.toggle(u);
  const usual = Float64Array.from(start, (u) => loss[u]).sort()[start.length >> 1];
  let [best, least, below] = [[...start], state.lacking, Infinity];
  while (state.work < work && open.size > 0 && control.stop === undefined) {
    const left = 1 - state.work / work;
    const temperature = usual * (COLDEST + HOTTEST * left * left);
    for (let move = 0; move < MOVES_PER_STAGE && !(state.lacking <= (maxUncovered ?? -1)); move++)
      state.trySwap(temperature, below);
    if (maxUncovered === undefined ? state.lacking < least : state.lacking <= maxUncovered) {
      [best, least] = [open.list(), state.lacking];
      if (maxUncovered === undefined) continue;
      below = state.cost;
      state.toggle(best.reduce((worst, u) => (loss[u] / sets.costs[u] < loss[worst] / sets.costs[worst] ? u : worst)));
    }
    yield;
  }
  // Even a cover that is worse as a whole has regions that are better.
  return maxUncovered === undefined ? recombine(sets, weights, best, open.list()) : best;
}

export const ANNEALING: Work<{ sets: CoverSets; aim: PartialAim }, number[]> = {
  name: "annealing",
  run: ({ sets, aim }, control) => anneal(sets, aim, control),
};
