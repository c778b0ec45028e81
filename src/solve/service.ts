import type { Problem } from "../bounds/problem.js";
import { isOptional } from "../bounds/problem.js";
import type { RowSource } from "../costs/columns.js";
import { type MatrixStore, storeOf } from "../costs/store.js";
import { type Arena, arrayIn, type Loops, loopsIn, movedTo } from "../loops/arena.js";
import { NONE } from "../loops/portable.js";
import { allowsMove, LOOKED, OPEN_COUNT, type Serving } from "../loops/serve.js";
import { UNSERVED } from "../model/instance.js";
import { positions, positionsWhere, toList } from "../model/memory.js";
import { sumOf } from "../model/rounding.js";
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

function emptyServing(problem: Problem, { columns }: RowSource, arena: Arena | undefined): Serving {
  const { facilities, clients } = problem.instance;
  const client = columns?.client ?? movedTo(arena, positions(clients));
  return {
    facilities,
    clients,
    least: problem.count?.least ?? 0,
    most: problem.count?.most ?? facilities,
    opening: movedTo(arena, problem.opening),
    ceiling: movedTo(arena, problem.ceiling),
    isMatrix: +(columns === undefined),
    firstPair: columns?.first ?? client,
    client,
    cells: columns?.cost ?? arena?.matrix ?? (storeOf(problem.instance) as MatrixStore).cells,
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
  readonly problem: Problem;
  readonly serving: Serving;
  /** Only one that holds the matrix. */
  readonly arena: Arena | undefined;
  private readonly source: RowSource;

  constructor(problem: Problem, source: RowSource) {
    this.problem = problem;
    this.source = source;
    this.arena = source.arena?.matrix && source.arena;
    this.serving = emptyServing(problem, source, this.arena);
  }

  get loops(): Loops {
    return loopsIn(this.arena, this.source.rows.cost);
  }

  get size(): number {
    return this.serving.counts[OPEN_COUNT];
  }

  /** The clients that the last `saving` looked at. */
  get looked(): number {
    return this.serving.counts[LOOKED];
  }

  listOpen(): number[] {
    return toList(this.serving.open.subarray(0, this.size));
  }

  /** Under a count, those that come first are preferred. */
  reset(wanted: readonly number[]): void {
    const { serving } = this;
    const open = fitToCount(this.problem, wanted);
    serving.isOpen.fill(0);
    serving.open.set(open);
    serving.counts[OPEN_COUNT] = open.length;
    for (let place = 0; place < open.length; place++) {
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
    return cost + sumOf(bestCost);
  }

  /** Whether the count allows this move. Either facility may be NONE. */
  allows(added: number, dropped: number): boolean {
    return allowsMove(this.serving, added, dropped) === 1;
  }

  saving(added: number, dropped: number): number {
    const { run, struct } = this.loops;
    return run.savingOf(struct(this.serving), added, dropped);
  }

  move(added: number, dropped: number): void {
    const { run, struct } = this.loops;
    run.makeMove(struct(this.serving), struct(this.source.rows), added, dropped);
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
