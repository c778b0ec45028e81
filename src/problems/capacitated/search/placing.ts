// Loads at sites, with what that costs, kept up to date as loads come and go.

import { UNSERVED } from "../../../model/instance.js";
import { FREE, openIn } from "../../../model/selection.js";
import { Bag } from "../../../runtime/bag.js";
import { RuleTally } from "../../opening-rule.js";
import type { CapacitatedProblem } from "../problem.js";
import type { ClientLoads } from "./near-sites.js";

/** The site of a load that is in hand. One that no site serves has UNSERVED. */
export const IN_HAND = -2;

export class Placing {
  readonly site: Int32Array;
  /** What each load pays: its serving cost, its unserved cost, or its penalty. */
  readonly paid: Float64Array;
  readonly room: Float64Array;
  /** The loads of each site, as doubly linked lists, and their number. */
  readonly head: Int32Array;
  readonly next: Int32Array;
  readonly count: Int32Array;
  /** What a load that goes to each site adds for opening it: 0 once it is open. */
  readonly entry: Float64Array;
  readonly open: Bag;
  /** The loads that must be served, and are not. */
  readonly stranded: Bag;
  readonly tally: RuleTally;
  serving = 0;
  opening = 0;
  private readonly previous: Int32Array;

  constructor(
    private readonly problem: CapacitatedProblem,
    private readonly loads: ClientLoads,
  ) {
    const { instance, fixing, capacityUnits } = problem;
    const { length } = loads.size;
    this.site = new Int32Array(length).fill(IN_HAND);
    this.paid = new Float64Array(length);
    [this.next, this.previous] = [new Int32Array(length), new Int32Array(length)];
    this.room = capacityUnits.slice();
    this.head = new Int32Array(fixing.length).fill(-1);
    this.count = new Int32Array(fixing.length);
    this.entry = instance.openingCosts.slice();
    this.open = new Bag(fixing.length);
    this.stranded = new Bag(length);
    this.tally = new RuleTally(instance.rule, fixing.length);
    for (const u of openIn(fixing)) this.toggle(u, 1);
  }

  put(i: number, u: number, cost: number): void {
    const { head, next, previous } = this;
    this.site[i] = u;
    this.paid[i] = cost;
    this.serving += cost;
    if (u === UNSERVED) {
      if (this.problem.dearest[this.loads.client[i]] === Infinity) this.stranded.add(i);
      return;
    }
    next[i] = head[u];
    previous[i] = -1;
    if (head[u] >= 0) previous[head[u]] = i;
    head[u] = i;
    this.room[u] -= this.loads.size[i];
    if (this.count[u]++ === 0 && this.problem.fixing[u] === FREE) this.toggle(u, 1);
  }

  take(i: number): void {
    const { head, next, previous } = this;
    const u = this.site[i];
    this.site[i] = IN_HAND;
    this.serving -= this.paid[i];
    if (u === UNSERVED) {
      if (this.stranded.has(i)) this.stranded.remove(i);
      return;
    }
    if (previous[i] < 0) head[u] = next[i];
    else next[previous[i]] = next[i];
    if (next[i] >= 0) previous[next[i]] = previous[i];
    this.room[u] += this.loads.size[i];
    if (--this.count[u] === 0 && this.problem.fixing[u] === FREE) this.toggle(u, -1);
  }

  private toggle(u: number, sign: 1 | -1): void {
    const cost = this.problem.instance.openingCosts[u];
    this.opening += sign * cost;
    this.entry[u] = sign > 0 ? 0 : cost;
    this.tally.add(u, sign);
    if (sign > 0) this.open.add(u);
    else this.open.remove(u);
  }
}
