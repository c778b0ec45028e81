import type { Problem } from "../bounds/problem.js";
import { isOptional } from "../bounds/problem.js";
import type { Bidder, RowSource } from "../costs/links.js";
import { Links, NONE } from "../costs/links.js";
import { UNSERVED } from "../model/instance.js";
import { positionsWhere, scratch, toList } from "../model/memory.js";
import type { Control, Steps } from "../model/steps.js";
import { type Plan, pricePlan } from "./plan.js";

/** The optional ones among these facilities, cut to the count or filled up to it with the cheapest others. */
export function fitToCount(problem: Problem, wanted: readonly number[]): number[] {
  const { count, opening } = problem;
  const open = wanted.filter((u) => isOptional(problem, u));
  if (count === undefined || open.length >= count.least) return open.slice(0, count?.most);
  const taken = new Set(open);
  const others = positionsWhere(opening.length, (u) => isOptional(problem, u) && !taken.has(u));
  others.sort((a, b) => opening[a] - opening[b] || a - b);
  return open.concat(toList(others.subarray(0, count.least - open.length)));
}

/**
 * A set of open facilities, with each client's best and second-best among them.
 *
 * A client can always be served at its ceiling, by opening a facility for it alone or by leaving it out. That makes every set feasible
 * and every cost finite, and it stands in for the facilities that are free to open.
 */
export class Service implements Bidder {
  readonly problem: Problem;
  readonly isOpen: Uint8Array;
  open: number[] = [];
  readonly best: Int32Array;
  readonly bestCost: Float64Array;
  readonly secondCost: Float64Array;
  /** Marks the open facilities some of whose clients have had a change, until someone clears it. */
  readonly isStirred: Uint8Array;
  /** The clients that the last `saving` looked at. */
  looked = 0;
  private readonly second: Int32Array;
  private readonly placeInOpen: Int32Array;
  private readonly links: Links;
  /** The last trial in which each client was counted. */
  private readonly countedIn: Int32Array;
  private trial = 0;

  constructor(problem: Problem, source: RowSource) {
    const { facilities, clients } = problem.instance;
    this.problem = problem;
    this.links = new Links(problem.instance, source);
    this.countedIn = scratch(Int32Array, clients);
    this.placeInOpen = scratch(Int32Array, facilities);
    this.isStirred = scratch(Uint8Array, facilities);
    this.isOpen = scratch(Uint8Array, facilities);
    this.best = scratch(Int32Array, clients);
    this.second = scratch(Int32Array, clients);
    this.bestCost = scratch(Float64Array, clients);
    this.secondCost = scratch(Float64Array, clients);
  }

  /** Under a count, those that come first are preferred. */
  reset(open: readonly number[]): void {
    this.open = fitToCount(this.problem, open);
    this.isOpen.fill(0);
    this.open.forEach((u, place) => {
      this.isOpen[u] = 1;
      this.placeInOpen[u] = place;
    });
    for (let v = 0; v < this.best.length; v++) this.reassign(v);
  }

  /** Whether the count allows this move. */
  allows(added: number, dropped: number): boolean {
    const { count } = this.problem;
    const size = this.open.length + +(added !== NONE) - +(dropped !== NONE);
    return count === undefined || (size >= count.least && size <= count.most);
  }

  cost(): number {
    const { bestCost } = this;
    let cost = this.problem.constant;
    for (const u of this.open) cost += this.problem.opening[u];
    for (let v = 0; v < bestCost.length; v++) cost += bestCost[v];
    return cost;
  }

  /** What opening `added` and closing `dropped` would save. Either may be NONE. */
  saving(added: number, dropped: number): number {
    const { best, bestCost, secondCost, countedIn, links } = this;
    const { client, cost, stride } = links;
    const { opening } = this.problem;
    const trial = ++this.trial;
    let saving = (dropped === NONE ? 0 : opening[dropped]) - (added === NONE ? 0 : opening[added]);
    this.looked = 0;
    if (added !== NONE) {
      const { from, at, count } = links.seek(added);
      for (let i = 0; i < count; i++) {
        const v = client[from + i];
        const kept = best[v] === dropped ? secondCost[v] : bestCost[v];
        const offered = cost[at + i * stride];
        saving += bestCost[v] - (offered < kept ? offered : kept);
        countedIn[v] = trial;
      }
      this.looked = count;
    }
    if (dropped === NONE || this.looked === best.length) return saving;
    const { from, count } = links.seek(dropped);
    for (let i = from; i < from + count; i++) {
      const v = client[i];
      if (best[v] === dropped && countedIn[v] !== trial) saving += bestCost[v] - secondCost[v];
    }
    this.looked += count;
    return saving;
  }

  move(added: number, dropped: number): void {
    const { best, second, secondCost, links, open } = this;
    const { client, cost, stride } = links;
    if (added !== NONE) {
      this.isOpen[added] = 1;
      this.placeInOpen[added] = open.push(added) - 1;
      const { from, at, count } = links.seek(added);
      for (let i = 0; i < count; i++) {
        const v = client[from + i];
        if (cost[at + i * stride] < secondCost[v]) this.offer(v, added, cost[at + i * stride]);
      }
    }
    if (dropped !== NONE) {
      const last = open.pop() as number;
      this.isOpen[dropped] = 0;
      this.placeInOpen[last] = this.placeInOpen[dropped];
      if (last !== dropped) open[this.placeInOpen[last]] = last;
      const { from, count } = links.seek(dropped);
      for (let i = from; i < from + count; i++) {
        if (best[client[i]] === dropped || second[client[i]] === dropped) this.reassign(client[i]);
      }
    }
  }

  toggle(u: number): void {
    if (this.isOpen[u]) this.move(NONE, u);
    else this.move(u, NONE);
  }

  /** The real plan, which costs no more than `cost()`. */
  toPlan(control: Control): Steps<Plan> {
    const chosen = this.isOpen.slice();
    const { lone } = this.problem;
    for (let v = 0; v < lone.length; v++) if (this.best[v] === NONE && lone[v] !== UNSERVED) chosen[lone[v]] = 1;
    return pricePlan(this.problem, chosen, control);
  }

  private reassign(v: number): void {
    this.best[v] = NONE;
    this.second[v] = NONE;
    this.bestCost[v] = this.problem.ceiling[v];
    this.secondCost[v] = this.problem.ceiling[v];
    this.links.offerOpen(v, this);
  }

  /** Takes in a facility that beats client v's second-best. */
  offer(v: number, u: number, cost: number): void {
    const isBest = cost < this.bestCost[v];
    this.second[v] = isBest ? this.best[v] : u;
    this.secondCost[v] = isBest ? this.bestCost[v] : cost;
    if (this.best[v] !== NONE) this.isStirred[this.best[v]] = 1;
    if (!isBest) return;
    this.isStirred[u] = 1;
    this.best[v] = u;
    this.bestCost[v] = cost;
  }
}
