// Ruin and recreate, under simulated annealing (after Christiaens and Vanden Berghe). A move takes some neighbouring
// loads off their sites, and puts each back where it costs least. So sites close as they empty, and open as they are needed.

import { costAt } from "../../../costs/lookup.js";
import { hasFreeTravel } from "../../../costs/scenario.js";
import { UNSERVED } from "../../../model/instance.js";
import { FREE } from "../../../model/selection.js";
import type { Random } from "../../../runtime/random.js";
import { sumOf } from "../../../runtime/rounding.js";
import type { CapacitatedProblem } from "../problem.js";
import type { ClientLoads, NearSites } from "./near-sites.js";
import { IN_HAND, Placing } from "./placing.js";

/** The chances that a move empties a site, and then bars it; and that it treats a closed site as free to open. */
const EMPTYING = 0.45;
const BARRING = 0.8;
const FAVOURING = 0.75;
/** A site with more loads than this is emptied less often, since that takes longer. */
const USUAL_LOADS = 20;
const FAVOURED_RANKS = 12;
const MOST_NEIGHBOURS = 20;
/** The chance of passing over a site. */
const BLINK = 0.02;
/** A load that stays stranded costs this share more each time, which moves the search on. */
const PENALTY_GROWTH = 0.002;
const NONE = -3;

export class RuinAndRecreate {
  /** Entries read. */
  work = 0;
  readonly placing: Placing;
  /**
   * Where travel is free, all plans with the same sites tie, and no move gains until the very last load leaves a site.
   * So the sites must cost less than this, and the search strands as little as it can.
   */
  private below = Infinity;
  private readonly isFree: boolean;
  /** What a load pays if no site serves it. */
  private readonly penalty: Float64Array;
  /** What a site costs that the rule needs, and that serves nobody. */
  private readonly idleCost: number;
  /** The loads in hand, and where they were. */
  private readonly taken: Int32Array;
  private readonly oldSite: Int32Array;
  private readonly oldCost: Float64Array;
  private count = 0;
  /** The least that the loads in hand cost, from each on. */
  private readonly rest: Float64Array;
  private readonly meanSize: number;

  constructor(
    private readonly problem: CapacitatedProblem,
    private readonly loads: ClientLoads,
    private readonly near: NearSites,
    private readonly random: Random,
  ) {
    const { instance, dearest, noPlanAbove } = problem;
    const { size, client, share } = loads;
    this.placing = new Placing(problem, loads);
    this.isFree = isCoverWithCapacities(problem);
    this.idleCost = this.isFree ? 0 : instance.openingCosts.reduce((most, cost) => Math.max(most, cost), 0);
    const [mean, stake] = [
      sumOf(size) / size.length || 1,
      this.isFree ? 1 : this.idleCost + noPlanAbove / dearest.length,
    ];
    this.penalty = size.map((own, i) =>
      dearest[client[i]] < Infinity ? share[i] * dearest[client[i]] : stake * (0.2 + own / mean),
    );
    [this.taken, this.oldSite] = [new Int32Array(size.length), new Int32Array(size.length)];
    this.oldCost = new Float64Array(size.length);
    this.rest = new Float64Array(size.length + 1);
    this.meanSize = mean;
  }

  /** What the search makes least. */
  get value(): number {
    const { serving, opening, tally } = this.placing;
    return serving + (this.isFree ? 0 : opening + this.idleCost * tally.lacking);
  }

  /** Puts a load where it was in an earlier part. */
  restore(i: number, u: number): void {
    const { loads, problem } = this;
    this.placing.put(
      i,
      u,
      u === UNSERVED ? this.penalty[i] : loads.share[i] * costAt(problem.instance, loads.client[i], u),
    );
  }

  /** Puts a load at its cheapest site with room. It passes over the `barred` site, and takes the `favoured` one as open. */
  place(i: number, barred = NONE, favoured = NONE): void {
    const { placing, random } = this;
    const { room, entry, open, tally } = placing;
    const { site, cost, width, end } = this.near;
    const [v, size, share] = [this.loads.client[i], this.loads.size[i], this.loads.share[i]];
    let [best, least, paid] = [UNSERVED, this.problem.dearest[v] * share, this.penalty[i]];
    let k = width * v;
    for (const last = end[v]; k < last && share * cost[k] < least; k++) {
      const u = site[k];
      const total = share * cost[k] + (u === favoured ? 0 : entry[u]);
      if (total >= least || room[u] < size || u === barred) continue;
      if (!open.has(u) && !(tally.mayOpen(u) && placing.opening + entry[u] < this.below)) continue;
      if (random.unit() < BLINK) continue;
      best = u;
      least = total;
      paid = share * cost[k];
    }
    this.work += k - width * v + 12;
    if (best === UNSERVED && k === width * (v + 1)) this.placeAfar(i, barred, least);
    else placing.put(i, best, paid);
  }

  /** For a load whose list is too short: any open site that has room, and costs less than `limit`. */
  private placeAfar(i: number, barred: number, limit: number): void {
    const { placing, loads } = this;
    let [best, least] = [UNSERVED, limit];
    for (let at = 0; at < placing.open.size; at++) {
      const u = placing.open.items[at];
      if (placing.room[u] < loads.size[i] || u === barred) continue;
      const cost = loads.share[i] * costAt(this.problem.instance, loads.client[i], u);
      if (cost < least) [best, least] = [u, cost];
    }
    this.work += 8 * placing.open.size;
    placing.put(i, best, best === UNSERVED ? this.penalty[i] : least);
  }

  /** From now on the sites must cost less than this. While they do not, it empties one that has little load. */
  keepBelow(cost: number): void {
    const { placing, problem, random } = this;
    this.below = cost - 1e-10 * Math.abs(cost);
    while (placing.opening >= this.below) {
      const load = (u: number): number => (problem.capacityUnits[u] - placing.room[u]) * (0.5 + random.unit());
      const free = placing.open.list().filter((u) => problem.fixing[u] === FREE);
      if (free.length === 0) return;
      const [[emptied]] = free.map((u) => [u, load(u)]).sort((a, b) => a[1] - b[1]);
      this.count = 0;
      this.empty(emptied);
      for (let at = 0; at < this.count; at++) this.place(this.taken[at], emptied, NONE);
    }
  }

  /** Makes one move, and undoes it if it costs more than chance allows at this temperature. */
  move(temperature: number): void {
    const { placing, random, taken, near, loads } = this;
    const { stranded } = placing;
    const isRescue = stranded.size > 0 && random.unit() < 0.5;
    const seed = isRescue ? stranded.any(random) : random.below(taken.length);
    if (isRescue && this.isFree) this.raisePenalty(seed);
    // About an exponential variate, from + − × ÷ alone.
    const chance = random.unit();
    const allowed = this.value + (temperature * chance) / (1.05 - chance) / 2;
    const [own, from] = [placing.site[seed], near.width * loads.client[seed]];
    const listed = near.end[loads.client[seed]] - from;
    this.count = 0;
    this.work += 20;
    this.takeOff(seed);
    const empties = own >= 0 && random.unit() * Math.max(USUAL_LOADS, placing.count[own]) < EMPTYING * USUAL_LOADS;
    if (empties) this.empty(own);
    const barred = empties && random.unit() < BARRING ? own : NONE;
    const favours = listed > 0 && random.unit() < FAVOURING;
    const centre = listed > 0 ? near.site[from + random.below(Math.min(listed, favours ? FAVOURED_RANKS : 3))] : NONE;
    if (centre !== NONE) this.takeNeighbours(centre);
    this.arrange();
    let placed = 0;
    for (
      ;
      placed < this.count && this.value + this.rest[placed] <= allowed + this.idleCost * placing.tally.lacking;
      placed++
    )
      this.place(taken[placed], barred, favours ? centre : NONE);
    if (placed < this.count || this.value > allowed) this.undo(placed);
  }

  private raisePenalty(i: number): void {
    this.penalty[i] += PENALTY_GROWTH * (1 + this.loads.size[i] / this.meanSize);
    this.placing.take(i);
    this.placing.put(i, UNSERVED, this.penalty[i]);
  }

  private takeOff(i: number): void {
    const { placing } = this;
    this.oldSite[i] = placing.site[i];
    this.oldCost[i] = placing.paid[i];
    this.taken[this.count++] = i;
    placing.take(i);
  }

  private empty(u: number): void {
    const { head } = this.placing;
    while (head[u] >= 0) this.takeOff(head[u]);
  }

  /** Some of the loads near a site: all of the nearest, or a thinner choice from a wider circle. */
  private takeNeighbours(u: number): void {
    const { random, placing } = this;
    const { neighbour, neighbourCount, depth, spread } = this.near;
    let wanted = 1 + random.below(MOST_NEIGHBOURS);
    const circle = Math.min(neighbourCount[u], wanted + random.below(spread));
    for (; wanted > 0 && circle > 0; wanted--) {
      const i = neighbour[depth * u + random.below(circle)];
      if (placing.site[i] !== IN_HAND) this.takeOff(i);
    }
  }

  /** In random order, or the largest first. */
  private arrange(): void {
    const { taken, count, random, rest } = this;
    const { size, client, share } = this.loads;
    random.shuffle(taken, 0, count);
    if (count <= 4 * USUAL_LOADS && random.unit() < 0.5)
      for (let at = 1; at < count; at++) {
        const i = taken[at];
        let to = at;
        for (; to > 0 && size[taken[to - 1]] < size[i]; to--) taken[to] = taken[to - 1];
        taken[to] = i;
      }
    rest[count] = 0;
    for (let at = count - 1; at >= 0; at--)
      rest[at] = rest[at + 1] + share[taken[at]] * this.problem.cheapest[client[taken[at]]];
    this.work += 12 * count;
  }

  private undo(placed: number): void {
    const { placing, taken, oldSite, oldCost } = this;
    for (let at = 0; at < placed; at++) placing.take(taken[at]);
    for (let at = 0; at < this.count; at++) placing.put(taken[at], oldSite[taken[at]], oldCost[taken[at]]);
  }
}

/** Whether only the sites cost anything, and all clients must be served. */
export function isCoverWithCapacities({ instance }: CapacitatedProblem): boolean {
  return hasFreeTravel(instance) && instance.unservedCosts === undefined;
}
