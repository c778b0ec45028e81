import FlatQueue from "flatqueue";
import type { Control } from "../../runtime/control.js";
import { withRoom } from "../../runtime/memory.js";
import { sumOf } from "../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import { ArcLists, Arcs } from "./arcs.js";
import { type CapacitatedProblem, scalesOf } from "./problem.js";

// The best flows to a set of open facilities: a transportation problem, solved by successive shortest paths.
// Each site has a price for a unit of its room, and each client uses only the arcs that are cheapest at those prices.
// Paths run from site to site, by moving a part of some client. The site after the last is the sink, where all ends.
/** At first a client lists the pairs up to this many times its scale above its price. */
const FIRST_REACH = 0.7;
/** A client whose list proves too short gets it this many times as far, and after a few rounds, all of it. */
const WIDENING = 3;
const MOST_WIDENINGS = 5;

/** With more clients to a site than this, prices are guessed first, since each path moves only one client. */
const CROWDED = 40;
const GUESSES = 25;

/** Clients whose demand is more than the facilities that they reach can hold. */
export interface Shortage {
  clients: number[];
  facilities: number[];
}

export class Transport {
  readonly arcs: Arcs;
  /** The units on each arc. A client of size 0 has 1 on the arc that it uses. */
  flow = new Float64Array(64);
  /** Each facility's last price, from which the next set starts. */
  readonly facilityPrice: Float64Array;
  /** Why the last set had no flows, if it had none. */
  shortage: Shortage | undefined;
  work = 0;
  private readonly used = new ArcLists();
  private readonly queue = new FlatQueue<number>();
  private readonly perUnit: Float64Array;
  // For each site.
  private readonly price: Float64Array;
  private readonly room: Float64Array;
  /** What it passes on to the sink, and what it has taken in beyond that, which may be below 0. */
  private readonly sent: Float64Array;
  private readonly excess: Float64Array;
  /** The cheapest ways out, each as the arc left, the arc taken and the cost of a unit. Undefined until needed. */
  private exits: (number[] | undefined)[] = [];
  private readonly exitTo: Int32Array;
  // The tree of shortest paths: a site is reached `from` another, by moving a client off one arc and `onto` one.
  private readonly distance: Float64Array;
  private readonly from: Int32Array;
  private readonly off: Int32Array;
  private readonly onto: Int32Array;
  private readonly reached: number[] = [];
  private readonly isSettled: Uint8Array;

  constructor(private readonly problem: CapacitatedProblem) {
    const sites = problem.instance.facilities + 1;
    this.arcs = new Arcs(problem);
    this.perUnit = problem.demandUnits.map((size) => 1 / size);
    this.facilityPrice = new Float64Array(sites);
    this.price = new Float64Array(sites);
    this.room = new Float64Array(sites);
    this.sent = new Float64Array(sites);
    this.excess = new Float64Array(sites);
    this.distance = new Float64Array(sites).fill(Infinity);
    this.from = new Int32Array(sites);
    this.exitTo = new Int32Array(sites);
    this.off = new Int32Array(sites);
    this.onto = new Int32Array(sites);
    this.isSettled = new Uint8Array(sites);
  }

  /**
   * About the least cost of these facilities and their flows. Infinity if there are none, if they cost more than
   * `most`, or if it was stopped. `z` only hints at which pairs matter.
   */
  *solve(open: readonly number[], z: Float64Array, most: number, control: Control): Steps<number> {
    const { arcs, problem } = this;
    const scale = scalesOf(problem, z);
    const opening = open.reduce((sum, u) => sum + problem.instance.openingCosts[u], 0);
    for (let v = 0; v < z.length; v++) arcs.limit[v] = z[v] + FIRST_REACH * scale[v];
    for (let round = 0; ; round++) {
      arcs.list(open);
      this.work += 4 * arcs.count + z.length * Math.min(open.length, 100);
      if (z.length > CROWDED * open.length) this.guessPrices(sumOf(scale) / sumOf(problem.demandUnits), most - opening);
      const serving = yield* this.balance(most - opening, control);
      if (serving === Infinity) return serving;
      let isShort = false;
      for (let arc = this.used.head[open.length]; arc >= 0; arc = this.used.next[arc]) isShort ||= arcs.isStandIn(arc);
      if (!isShort) return opening + serving;
      const prices = this.clientPrices();
      for (let v = 0; v < z.length; v++) {
        const reach = round < MOST_WIDENINGS ? WIDENING ** (round + 1) * scale[v] : Infinity;
        if (!(prices[v] < arcs.limit[v] - 0.5 * FIRST_REACH * scale[v])) arcs.limit[v] += reach;
      }
    }
  }

  /** After `solve`: the prices z at which L(z), with these facilities fixed, is the cost of the flows. */
  clientPrices(): Float64Array {
    const { first, site, cost } = this.arcs;
    return this.problem.demandUnits.map((size, v) => {
      let least = Infinity;
      for (let arc = first[v]; arc < first[v + 1]; arc++)
        least = Math.min(least, cost[arc] + this.price[site[arc]] * size);
      return least;
    });
  }

  /** Moves each price against its site's excess, by a step that grows while the sign stays, and halves when it turns. */
  private guessPrices(usualPrice: number, most: number): void {
    const { excess, facilityPrice } = this;
    const { open } = this.arcs;
    const step = new Float64Array(open.length);
    let [best, bestPrices] = [-Infinity, step];
    for (let guess = 0; guess < GUESSES && best <= most && usualPrice < Infinity; guess++) {
      const value = this.assignAll();
      if (value > best) [best, bestPrices] = [value, this.price.slice(0, open.length)];
      open.forEach((u, j) => {
        const sign = Math.sign(excess[j]);
        const size = Math.abs(step[j]) || 0.02 * usualPrice;
        if (sign !== 0) step[j] = sign * size * (sign * step[j] < 0 ? 0.5 : 1.3);
        if (sign !== 0) facilityPrice[u] = Math.max(0, facilityPrice[u] + step[j]);
      });
    }
    for (const [j, u] of open.entries()) facilityPrice[u] = bestPrices[j];
  }

  /** Puts each client on its cheapest arc at the prices. Returns the dual value, or Infinity if one has no arc. */
  private assignAll(): number {
    const { arcs, price, room, sent, excess, used } = this;
    const { open, first, site, cost } = arcs;
    const { demandUnits, capacityUnits } = this.problem;
    const sink = open.length;
    this.flow = withRoom(this.flow, arcs.count).fill(0, 0, arcs.count);
    const { flow } = this;
    used.clear(sink + 1, arcs.count);
    excess.fill(0, 0, sink + 1);
    for (let j = 0; j <= sink; j++) price[j] = j < sink ? this.facilityPrice[open[j]] : 0;
    this.work += arcs.count;
    let value = 0;
    for (let v = 0; v < demandUnits.length; v++) {
      let [best, least] = [-1, Infinity];
      for (let arc = first[v]; arc < first[v + 1]; arc++) {
        const priced = cost[arc] + price[site[arc]] * demandUnits[v];
        if (priced >= least) continue;
        best = arc;
        least = priced;
      }
      if (best < 0) this.shortage = { clients: [v], facilities: [] };
      if (best < 0) return Infinity;
      value += least;
      flow[best] = demandUnits[v] || 1;
      excess[site[best]] += demandUnits[v];
      used.add(site[best], best);
    }
    for (let j = 0; j < sink; j++) {
      room[j] = capacityUnits[open[j]];
      // Room has a price only where it is all used.
      sent[j] = price[j] > 0 ? room[j] : Math.min(room[j], excess[j]);
      excess[j] -= sent[j];
      value -= price[j] * room[j];
    }
    excess[sink] = 0;
    for (let j = 0; j < sink; j++) excess[sink] -= excess[j];
    return value;
  }

  /** Moves flow until no site has an excess. Returns its cost, which only rises on the way. */
  private *balance(most: number, control: Control): Steps<number> {
    const { price, excess, arcs } = this;
    const sink = arcs.open.length;
    this.shortage = undefined;
    this.exits = new Array(sink + 1);
    let value = this.assignAll();
    if (value === Infinity) return value;
    let pauseAt = this.work + CELLS_PER_STEP;
    for (let source = 0; source <= sink && value <= most; source++) {
      const before = price[source];
      while (excess[source] > 0 && value <= most) {
        const target = this.findPath(source);
        if (target < 0) return Infinity;
        value += (price[source] - before) * this.push(source, target);
        if (this.work < pauseAt) continue;
        pauseAt = this.work + CELLS_PER_STEP;
        yield;
        if (control.stop !== undefined) return Infinity;
      }
    }
    if (!(value <= most && value < Infinity)) return Infinity;
    for (let j = 0; j <= sink; j++) price[j] = Math.max(0, price[j] - price[sink]);
    for (let j = 0; j < sink; j++) this.facilityPrice[arcs.open[j]] = price[j];
    let cost = 0;
    for (let arc = 0; arc < arcs.count; arc++)
      if (this.flow[arc] > 0)
        cost += arcs.cost[arc] * (this.flow[arc] / (this.problem.demandUnits[arcs.client[arc]] || 1));
    return cost;
  }

  /** Dijkstra's method, as far as the nearest site that lacks flow. Raises the prices so that the path costs nothing. */
  private findPath(source: number): number {
    const { queue, distance, reached, isSettled, price, excess } = this;
    let target = -1;
    this.reach(source, 0, -1, -1, -1);
    while (target < 0 && queue.length > 0) {
      const j = queue.pop() as number;
      if (isSettled[j]) continue;
      isSettled[j] = 1;
      if (excess[j] < 0) target = j;
      else this.leave(j);
    }
    if (target < 0) this.shortage = this.shortageAt(reached);
    const length = target < 0 ? 0 : distance[target];
    for (const j of reached) {
      if (isSettled[j] && target >= 0) price[j] += length - distance[j];
      isSettled[j] = 0;
      distance[j] = Infinity;
    }
    reached.length = 0;
    queue.clear();
    return target;
  }

  private reach(j: number, length: number, from: number, off: number, onto: number): void {
    if (this.distance[j] === Infinity) this.reached.push(j);
    this.distance[j] = length;
    this.from[j] = from;
    this.off[j] = off;
    this.onto[j] = onto;
    this.queue.push(j, length);
  }

  /** Tries every way out of site i. Rounding may put a step a hair below 0, which counts as 0. */
  private leave(i: number): void {
    const { distance, price, sent } = this;
    const { site, open } = this.arcs;
    const [sink, here] = [open.length, distance[i]];
    const start = here - price[i];
    this.exits[i] ??= this.bestExits(i);
    const exits = this.exits[i];
    for (let at = 0; at < exits.length; at += 3) {
      const j = site[exits[at + 1]];
      const length = Math.max(here, start + exits[at + 2] + price[j]);
      if (length < distance[j]) this.reach(j, length, i, exits[at], exits[at + 1]);
    }
    this.work += exits.length;
    for (let j = i < sink ? sink : 0; j < sink + +(i < sink); j++) {
      const length = Math.max(here, start + price[j]);
      if ((i < sink ? sent[i] < this.room[i] : sent[j] > 0) && length < distance[j]) this.reach(j, length, i, -1, -1);
    }
    this.work += 20;
  }

  private bestExits(i: number): number[] {
    const { head, next } = this.used;
    const exits: number[] = [];
    for (let off = head[i]; off >= 0; off = next[off]) this.addExits(exits, off);
    return exits;
  }

  /** Keeps the cheapest way to each other site, now that the client of this arc is among those that could move. */
  private addExits(exits: number[], off: number): void {
    const { first, site, client, cost } = this.arcs;
    const { exitTo } = this;
    const v = client[off];
    const perUnit = this.perUnit[v];
    for (let onto = first[v], end = first[v + 1]; onto < end && perUnit < Infinity; onto++) {
      const j = site[onto];
      const change = (cost[onto] - cost[off]) * perUnit;
      // `exitTo` may still hold a place in the list of another site.
      const isListed = exitTo[j] < exits.length && site[exits[exitTo[j] + 1]] === j;
      if (onto === off || (isListed && exits[exitTo[j] + 2] <= change)) continue;
      const at = isListed ? exitTo[j] : exits.length;
      exitTo[j] = at;
      exits[at] = off;
      exits[at + 1] = onto;
      exits[at + 2] = change;
    }
    this.work += first[v + 1] - first[v] + 2;
  }

  /** Sends as much as the path takes, and returns that. */
  private push(source: number, target: number): number {
    const { from, off, onto, flow, sent, room, excess, used } = this;
    const sink = this.arcs.open.length;
    // A client that only passes through a site goes straight on. Else a crumb of it there would limit every push.
    for (let j = target; j !== source; j = from[j])
      while (off[j] >= 0 && off[j] === onto[from[j]]) [off[j], from[j]] = [off[from[j]], from[from[j]]];
    let amount = Math.min(excess[source], -excess[target]);
    for (let j = target; j !== source; j = from[j])
      amount = Math.min(amount, off[j] >= 0 ? flow[off[j]] : j === sink ? room[from[j]] - sent[from[j]] : sent[j]);
    for (let j = target; j !== source; j = from[j]) {
      if (off[j] >= 0) {
        const exits = this.exits[j];
        if (flow[onto[j]] === 0) used.add(j, onto[j]);
        for (let at = 0; exits && at < exits.length; at += 3) this.exitTo[this.arcs.site[exits[at + 1]]] = at;
        if (exits) this.addExits(exits, onto[j]);
        flow[onto[j]] += amount;
        flow[off[j]] -= amount;
        if (flow[off[j]] > 0) continue;
        used.remove(from[j], off[j]);
        this.exits[from[j]] = undefined;
      } else if (j === sink) sent[from[j]] += amount;
      else sent[j] -= amount;
    }
    excess[source] -= amount;
    excess[target] += amount;
    return amount;
  }

  /** No path leaves these sites, so they are the least cut. */
  private shortageAt(sites: readonly number[]): Shortage {
    const { arcs, used } = this;
    const clients = new Set<number>();
    for (const j of sites) for (let arc = used.head[j]; arc >= 0; arc = used.next[arc]) clients.add(arcs.client[arc]);
    const rising = (list: number[]): number[] => list.sort((a, b) => a - b);
    return {
      clients: rising([...clients].filter((v) => this.problem.demandUnits[v] > 0)),
      facilities: rising(sites.map((j) => arcs.open[j])),
    };
  }
}
