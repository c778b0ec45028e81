import { finderOf, scopeWith } from "../../costs/scope.js";
import { UNSERVED } from "../../model/instance.js";
import { withRoom } from "../../runtime/memory.js";
import type { CapacitatedProblem } from "./problem.js";

// The pairs among some open facilities that a plan is likely to use, by client.
/** Arc a serves `client[a]` from `open[site[a]]`. The site after the last stands for all that is not listed. */
export class Arcs {
  open: readonly number[] = [];
  /** Client v's stand from `first[v]` to `first[v + 1]`. */
  readonly first: Int32Array;
  site = new Int32Array(64);
  client = new Int32Array(64);
  cost = new Float64Array(64);
  /** No pair that is not listed costs less. Where it is the cost of leaving the client out, the last arc does that. */
  readonly limit: Float64Array;
  private readonly siteOf: Int32Array;

  constructor(private readonly problem: CapacitatedProblem) {
    const { facilities, clients } = problem.instance;
    this.first = new Int32Array(clients + 1);
    this.limit = new Float64Array(clients);
    this.siteOf = new Int32Array(facilities);
  }

  get count(): number {
    return this.first[this.limit.length];
  }

  /** Whether the arc only stands in for pairs that are not listed. */
  isStandIn(arc: number): boolean {
    const v = this.client[arc];
    return this.site[arc] === this.open.length && this.limit[v] < this.problem.dearest[v];
  }

  /** The facility of an arc, or UNSERVED. */
  facilityOf(arc: number): number {
    return this.open[this.site[arc]] ?? UNSERVED;
  }

  /** Lists the pairs below the limits. */
  list(open: readonly number[]): void {
    const { first, limit, siteOf } = this;
    const { instance, dearest, demandUnits, capacityUnits, isSingleSource } = this.problem;
    const finder = finderOf(scopeWith(instance, open));
    this.open = open;
    for (const [site, u] of open.entries()) siteOf[u] = site;
    let at = 0;
    for (let v = 0; v < limit.length; v++) {
      limit[v] = Math.min(limit[v], dearest[v]);
      const count = open.length > 0 ? finder.select(v, -Infinity, limit[v]) : 0;
      if (count === open.length) limit[v] = dearest[v];
      if (at + count >= this.site.length) this.reserve(at + count + 1);
      const { site, client, cost } = this;
      first[v] = at;
      for (let i = 0; i < count; i++) {
        const u = finder.facility[i];
        site[at] = siteOf[u];
        client[at] = v;
        cost[at] = finder.cost[i];
        at += +(!isSingleSource || demandUnits[v] <= capacityUnits[u]);
      }
      site[at] = open.length;
      client[at] = v;
      cost[at] = limit[v];
      at += +(limit[v] < Infinity);
    }
    first[limit.length] = at;
  }

  private reserve(arcs: number): void {
    this.site = withRoom(this.site, arcs);
    this.client = withRoom(this.client, arcs);
    this.cost = withRoom(this.cost, arcs);
  }
}

/** The arcs in use at each site, as doubly linked lists. */
export class ArcLists {
  head = new Int32Array(0);
  next = new Int32Array(0);
  private previous = new Int32Array(0);

  clear(sites: number, arcs: number): void {
    this.head = withRoom(this.head, sites).fill(-1, 0, sites);
    this.next = withRoom(this.next, arcs);
    this.previous = withRoom(this.previous, arcs);
  }

  add(site: number, arc: number): void {
    const { head, next, previous } = this;
    next[arc] = head[site];
    previous[arc] = -1;
    if (head[site] >= 0) previous[head[site]] = arc;
    head[site] = arc;
  }

  remove(site: number, arc: number): void {
    const { head, next, previous } = this;
    if (previous[arc] < 0) head[site] = next[arc];
    else next[previous[arc]] = next[arc];
    if (next[arc] >= 0) previous[next[arc]] = previous[arc];
  }
}
