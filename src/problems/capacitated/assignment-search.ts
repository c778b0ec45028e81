import type { Control } from "../../runtime/control.js";
import type { Random } from "../../runtime/random.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import { ArcLists } from "./arcs.js";
import type { CapacitatedProblem } from "./problem.js";
import type { Transport } from "./transport.js";

// One site for each client, among fixed sites: a generalised assignment problem. The search may overfill a site, at a
// penalty for each unit, which rises while the site stays overfilled and falls when all fit (Yagiura, Ibaraki and Glover).
/** Larger factors cross between plans that fit and plans that do not in fewer rounds, and see less on the way. */
const PENALTY_RISE = 0.2;
const PENALTY_FALL = 0.4;

export class AssignmentSearch {
  /** The arc of each client in the best plan found. */
  readonly best: Int32Array;
  work = 0;
  private readonly arcOf: Int32Array;
  private readonly used = new ArcLists();
  /** For each site: its room less its load, its penalty, and whether a move from it may have come to pay. */
  private readonly spare: Float64Array;
  private readonly penalty: Float64Array;
  private readonly isStale: Uint8Array;
  private tolerance = 0.5;

  constructor(
    private readonly problem: CapacitatedProblem,
    private readonly transport: Transport,
    private readonly random: Random,
  ) {
    const { facilities, clients } = problem.instance;
    this.best = new Int32Array(clients);
    this.arcOf = new Int32Array(clients);
    this.spare = new Float64Array(facilities + 1);
    this.penalty = new Float64Array(facilities + 1);
    this.isStale = new Uint8Array(facilities + 1);
  }

  /** Starts from the transport's flows. Returns the least serving cost that it found, or Infinity. */
  *run(rounds: number, unitPenalty: number, control: Control): Steps<number> {
    const { spare, penalty, isStale, random, arcOf } = this;
    const { open, cost } = this.transport.arcs;
    let least = Infinity;
    if (!this.begin(unitPenalty)) return least;
    for (let round = 0, pauseAt = this.work + CELLS_PER_STEP; round < rounds && control.stop === undefined; round++) {
      this.descend();
      let fits = true;
      for (let j = 0; j < open.length; j++) {
        if (spare[j] >= 0) continue;
        fits = false;
        penalty[j] *= 1 + 2 * PENALTY_RISE * random.unit();
        isStale[j] = 1;
      }
      if (fits) {
        const total = arcOf.reduce((sum, arc) => sum + cost[arc], 0);
        if (total < least) this.best.set(arcOf);
        least = Math.min(least, total);
        for (let j = 0; j < open.length; j++) penalty[j] *= 1 - 2 * PENALTY_FALL * random.unit();
        isStale.fill(1);
      }
      if (this.work < pauseAt) continue;
      pauseAt = this.work + CELLS_PER_STEP;
      yield;
    }
    return least;
  }

  /** Gives each client the arc that carries most of it. Arcs that only stand in for others are put out of reach. */
  private begin(unitPenalty: number): boolean {
    const { arcs, flow, facilityPrice } = this.transport;
    const { demandUnits, capacityUnits } = this.problem;
    const { open, first, site } = arcs;
    this.used.clear(open.length + 1, arcs.count);
    for (const [j, u] of open.entries()) {
      this.spare[j] = capacityUnits[u];
      this.penalty[j] = facilityPrice[u] + unitPenalty;
    }
    this.spare[open.length] = Infinity;
    this.penalty[open.length] = 0;
    this.isStale.fill(1);
    this.tolerance = 0;
    for (let v = 0; v < demandUnits.length; v++) {
      let most = first[v];
      for (let arc = most; arc < first[v + 1]; arc++) {
        if (flow[arc] > flow[most]) most = arc;
        if (arcs.isStandIn(arc)) arcs.cost[arc] = Infinity;
      }
      this.arcOf[v] = most;
      this.used.add(site[most], most);
      this.spare[site[most]] -= demandUnits[v];
      this.tolerance += 1e-12 * (Math.abs(arcs.cost[most]) + unitPenalty * demandUnits[v]);
    }
    return this.tolerance < Infinity;
  }

  private descend(): void {
    const { isStale, used } = this;
    const sites = this.transport.arcs.open.length + 1;
    for (let j = this.random.below(sites), calm = 0, moves = 0; calm < sites; j = (j + 1) % sites, calm++) {
      if (!isStale[j]) continue;
      isStale[j] = 0;
      for (let arc = used.head[j]; arc >= 0 && !isStale[j]; arc = used.next[arc]) this.improve(arc);
      // Rounding in huge penalties could make moves go round in a circle.
      if (isStale[j] && ++moves < 20 * this.arcOf.length) calm = -1;
    }
  }

  /** The penalty that site j gains when its load grows by this much, which may be below 0. */
  private added(j: number, amount: number): number {
    const spare = this.spare[j];
    return this.penalty[j] * (Math.max(0, amount - spare) - Math.max(0, -spare));
  }

  /** Makes the best move that begins by taking a client off this arc: to another site, which may pass one of its own on. */
  private improve(off: number): void {
    const { first, site, client, cost } = this.transport.arcs;
    const { demandUnits } = this.problem;
    const { head, next } = this.used;
    const [v, a] = [client[off], site[off]];
    const relief = this.added(a, -demandUnits[v]);
    let [least, bestOnto, bestSecond] = [-this.tolerance, -1, -1];
    for (let onto = first[v]; onto < first[v + 1]; onto++) {
      const b = site[onto];
      const start = cost[onto] - cost[off] + relief;
      // A chain that pays can always be entered at a step that pays.
      if (b === a || start >= 0) continue;
      const shift = start + this.added(b, demandUnits[v]);
      if (shift < least) [least, bestOnto, bestSecond] = [shift, onto, -1];
      if (this.spare[b] >= demandUnits[v]) continue;
      for (let out = head[b]; out >= 0; out = next[out]) {
        const w = client[out];
        const middle = start + this.added(b, demandUnits[v] - demandUnits[w]) - cost[out];
        for (let second = first[w], end = first[w + 1]; second < end; second++) {
          const c = site[second];
          if (middle + cost[second] >= least || c === b) continue;
          const change =
            middle +
            cost[second] +
            (c === a ? this.added(a, demandUnits[w] - demandUnits[v]) - relief : this.added(c, demandUnits[w]));
          if (change < least) [least, bestOnto, bestSecond] = [change, onto, second];
        }
        this.work += first[w + 1] - first[w] + 4;
      }
    }
    this.work += first[v + 1] - first[v] + 4;
    if (bestOnto >= 0) this.move(bestOnto);
    if (bestSecond >= 0) this.move(bestSecond);
  }

  private move(onto: number): void {
    const { site, client } = this.transport.arcs;
    const v = client[onto];
    const off = this.arcOf[v];
    this.used.remove(site[off], off);
    this.used.add(site[onto], onto);
    this.spare[site[off]] += this.problem.demandUnits[v];
    this.spare[site[onto]] -= this.problem.demandUnits[v];
    this.isStale[site[off]] = this.isStale[site[onto]] = 1;
    this.arcOf[v] = onto;
  }
}
