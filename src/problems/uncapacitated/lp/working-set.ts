import { sortRowsBelow } from "../../../costs/rows-below.js";
import { scopeWith } from "../../../costs/scope.js";
import type { SortedRows } from "../../../costs/sorted-rows.js";
import type { Rows } from "../../../loops/rows.js";
import type { OpeningRule } from "../../../model/count.js";
import type { Control } from "../../../runtime/control.js";
import { positions, positionsWhere } from "../../../runtime/memory.js";
import type { Steps } from "../../../runtime/steps.js";
import { type LimitPricer, pricerFor } from "../../limits/pricer.js";
import { isOptional, type Problem } from "../../problem.js";
import { forEachClient } from "../sorting.js";
import type { Relaxation } from "./relaxation.js";

/** A client rises by at most this factor in a sweep. Else the first ones would reach across the whole map. */
const RISE = 1.15;
/** Row entries that one sweep allows P(x) to add for each client. An x that opens too little would take whole rows. */
const PRIMAL_ENTRIES = 4;
/** About the length of the first rows. Room that is not used costs no memory. */
const FIRST_ENTRIES = 24;
/** Few clients need more of their row after any one sweep. */
const CLIENTS_PER_STEP = 10_000;

/** The relaxation on a few of the facilities. Its P(x) holds for the whole problem, and its L(z) only for the few. */
export class WorkingSet implements Relaxation {
  rows!: Rows;
  facilities: Int32Array = new Int32Array(0);
  readonly clients: Int32Array;
  readonly opening: Float64Array;
  readonly rule: OpeningRule | undefined;
  readonly pricer: LimitPricer | undefined;
  readonly ceiling: Float64Array;
  readonly constant: number;
  readonly top: Float64Array;
  private sorted!: SortedRows;
  private entriesLeft = 0;

  constructor(private readonly problem: Problem) {
    this.clients = positions(problem.instance.clients);
    this.opening = problem.opening;
    this.rule = problem.rule;
    this.pricer = pricerFor(problem.rule, problem.instance.facilities);
    this.ceiling = problem.ceiling;
    this.constant = problem.constant;
    this.top = new Float64Array(this.clients.length);
  }

  /** Takes the marked facilities as the set, with rows a little beyond z. Returns false if it was stopped. */
  *become(isMember: Uint8Array, z: Float64Array, control: Control): Steps<boolean> {
    const { problem, top, ceiling } = this;
    if (control.stop !== undefined) return false;
    const expected = this.sorted === undefined ? FIRST_ENTRIES : Math.ceil(entriesBelow(this.rows, top) / top.length);
    this.facilities = positionsWhere(isMember.length, (u) => isMember[u] === 1 && isOptional(problem, u));
    top.set(z.map((level, v) => Math.min(ceiling[v], RISE * level)));
    const scope = scopeWith(problem.instance, this.facilities);
    const sorted = yield* sortRowsBelow({ scope, limit: top, expected }, control, this.rows);
    if (sorted === undefined) return false;
    this.sorted = sorted;
    this.rows = sorted.rows;
    this.entriesLeft = PRIMAL_ENTRIES * top.length;
    return true;
  }

  lengthen(v: number): void {
    const length = this.rows.end[v] - this.rows.first[v];
    // Going a little farther is several times quicker than finding where the next few entries lie.
    const added = this.sorted.extendTo(v, Math.min(this.ceiling[v], RISE * RISE * this.rows.limit[v]));
    if (added === 0) this.sorted.extend(v, 4 + (length >> 1), this.ceiling[v]);
    this.rows = this.sorted.rows;
    this.entriesLeft -= this.rows.end[v] - this.rows.first[v] - length;
  }

  mayLengthen(): boolean {
    return this.entriesLeft > 0;
  }

  *raiseTops(z: Float64Array, control: Control): Steps<void> {
    const { top, ceiling } = this;
    this.entriesLeft = PRIMAL_ENTRIES * z.length;
    yield* forEachClient(
      this.sorted,
      control,
      (v) => {
        if (z[v] >= top[v] && top[v] < ceiling[v]) this.raiseTop(v, z[v]);
      },
      CLIENTS_PER_STEP,
    );
  }

  /** By the usual factor, or as far as the next facility if that is farther. */
  private raiseTop(v: number, level: number): void {
    const { sorted } = this;
    const wanted = Math.min(this.ceiling[v], RISE * level);
    if (sorted.rows.limit[v] <= wanted) sorted.extendTo(v, Math.min(this.ceiling[v], RISE * wanted));
    const { first, end, cost } = sorted.rows;
    if (end[v] === first[v] || cost[end[v] - 1] <= level) sorted.extend(v, 2, this.ceiling[v]);
    this.rows = sorted.rows;
    let next = this.rows.first[v];
    while (this.rows.cost[next] <= level) next++;
    this.top[v] = Math.min(this.rows.limit[v], Math.max(wanted, this.rows.cost[next]));
  }
}

function entriesBelow({ first, cost }: Rows, levels: Float64Array): number {
  let count = 0;
  for (let v = 0; v < levels.length; v++) for (let k = first[v]; cost[k] < levels[v]; k++) count++;
  return count;
}
