import type { RowSource } from "../../../costs/by-facility.js";
import { cellsOf } from "../../../costs/traits.js";
import { type Arena, arrayIn, type Loops, loopsIn, movedTo } from "../../../loops/arena.js";
import { NONE } from "../../../loops/portable.js";
import { LOOKED, type Serving, SIZE } from "../../../loops/serve.js";
import { UNSERVED } from "../../../model/instance.js";
import { CLOSED, FREE } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { positions, positionsWhere, toList } from "../../../runtime/memory.js";
import { sumOf } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { nearestSet } from "../../limits/nearest-set.js";
import { keepsRule, nearestSize, RuleTally } from "../../opening-rule.js";
import { type Plan, pricePlan } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";

/** The optional ones among these facilities, cut to the rule or filled up to it with the cheapest others. Under limits, x tells which to change. */
export function fitToRule(problem: Problem, wanted: readonly number[], x?: Float64Array): number[] {
  const { rule, opening } = problem;
  const open = wanted.filter((u) => isOptional(problem, u));
  if (rule?.limits && !keepsRule(rule, open)) {
    const isWanted = new Set(open);
    const state = problem.fixing.map((side) => (side === FREE ? FREE : CLOSED));
    const wish = (u: number): number => (+isWanted.has(u) + Math.min(1, x?.[u] ?? +isWanted.has(u))) / 2;
    const nearest = nearestSet({ rule, state, wish, openingCosts: problem.instance.openingCosts });
    if (nearest) return nearest;
  }
  const size = nearestSize(rule, open.length);
  if (size <= open.length) return open.slice(0, size);
  const taken = new Set(open);
  const others = positionsWhere(opening.length, (u) => isOptional(problem, u) && !taken.has(u));
  others.sort((a, b) => opening[a] - opening[b] || a - b);
  return open.concat(toList(others.subarray(0, size - open.length)));
}

function emptyServing(problem: Problem, { columns }: RowSource, arena: Arena | undefined): Serving {
  const { facilities, clients } = problem.instance;
  const client = columns?.client ?? movedTo(arena, positions(clients));
  return {
    facilities,
    clients,
    opening: movedTo(arena, problem.opening),
    ceiling: movedTo(arena, problem.ceiling),
    isMatrix: +(columns === undefined),
    firstPair: columns?.first ?? client,
    client,
    cells: columns?.cost ?? arena?.matrix ?? (cellsOf(problem.instance) as Float64Array),
    isOpen: arrayIn(arena, Uint8Array, facilities),
    open: arrayIn(arena, Int32Array, facilities),
    placeInOpen: arrayIn(arena, Int32Array, facilities),
    best: arrayIn(arena, Int32Array, clients),
    second: arrayIn(arena, Int32Array, clients),
    bestCost: arrayIn(arena, Float64Array, clients),
    secondCost: arrayIn(arena, Float64Array, clients),
    isStirred: arrayIn(arena, Uint8Array, facilities),
    countedIn: arrayIn(arena, Int32Array, clients),
    counts: arrayIn(arena, Int32Array, LOOKED + 1),
  };
}

/**
 * A set of open facilities, with each client's best and second-best among them.
 *
 * A client can always be served at its ceiling, by opening a facility for it alone or by leaving it out. That makes every set feasible
 * and every cost finite, and it stands in for the facilities that are free to open.
 */
export class Service {
  readonly serving: Serving;
  /** Only one that holds the matrix. */
  readonly arena: Arena | undefined;
  private readonly tally: RuleTally;

  constructor(
    readonly problem: Problem,
    private readonly source: RowSource,
  ) {
    this.arena = source.arena?.matrix && source.arena;
    this.serving = emptyServing(problem, source, this.arena);
    this.tally = new RuleTally(problem.rule, problem.instance.facilities);
  }

  get loops(): Loops {
    return loopsIn(this.arena, this.source.rows.cost);
  }

  get size(): number {
    return this.serving.counts[SIZE];
  }

  /** The clients that the last `saving` looked at. */
  get looked(): number {
    return this.serving.counts[LOOKED];
  }

  listOpen(): number[] {
    return toList(this.serving.open.subarray(0, this.size));
  }

  /** Under a rule, those that come first are preferred. */
  reset(wanted: readonly number[], x?: Float64Array): void {
    const { serving, tally } = this;
    const open = fitToRule(this.problem, wanted, x);
    tally.clear();
    serving.isOpen.fill(0);
    serving.open.set(open);
    serving.counts[SIZE] = open.length;
    for (let place = 0; place < open.length; place++) {
      tally.add(open[place], 1);
      serving.isOpen[open[place]] = 1;
      serving.placeInOpen[open[place]] = place;
    }
    const { run, struct } = this.loops;
    run.reassignAll(struct(serving), struct(this.source.rows));
  }

  cost(): number {
    const { open, opening, bestCost } = this.serving;
    let cost = this.problem.constant;
    for (let i = 0; i < this.size; i++) cost += opening[open[i]];
    return this.tally.lacking > 0 ? Infinity : cost + sumOf(bestCost);
  }

  /** Whether the rule allows this move. Either facility may be NONE. */
  allows(added: number, dropped: number): boolean {
    return this.tally.allows(added, dropped);
  }

  /** Whether the rule allows so many more open facilities. */
  allowsChange(more: number): boolean {
    return this.tally.allowsChange(more);
  }

  saving(added: number, dropped: number): number {
    const { run, struct } = this.loops;
    return run.savingOf(struct(this.serving), added, dropped);
  }

  move(added: number, dropped: number): void {
    const { run, struct } = this.loops;
    this.tally.move(added, dropped);
    run.makeMove(struct(this.serving), struct(this.source.rows), added, dropped);
  }

  /** Makes these the open facilities, by single moves. */
  moveTo(open: readonly number[]): void {
    for (const u of open) if (!this.serving.isOpen[u]) this.move(u, NONE);
    const kept = new Set(open);
    for (const u of this.listOpen()) if (!kept.has(u)) this.move(NONE, u);
  }

  toggle(u: number): void {
    if (this.serving.isOpen[u]) this.move(NONE, u);
    else this.move(u, NONE);
  }

  /** Opens the facilities behind the ceilings that clients pay, which brings new moves in reach. Returns whether there were any. */
  openLone(): boolean {
    const { problem, serving, size } = this;
    problem.lone.forEach((u, v) => {
      if (serving.best[v] === NONE && u !== UNSERVED && !serving.isOpen[u] && isOptional(problem, u))
        this.move(u, NONE);
    });
    return this.size > size;
  }

  /** The real plan, which costs no more than `cost()`. */
  toPlan(control: Control): Steps<Plan> {
    const chosen = this.serving.isOpen.slice();
    const { lone } = this.problem;
    for (let v = 0; v < lone.length; v++)
      if (this.serving.best[v] === NONE && lone[v] !== UNSERVED) chosen[lone[v]] = 1;
    return pricePlan(this.problem, chosen, control);
  }
}
