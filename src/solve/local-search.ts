import type { Problem } from "../bounds/problem.js";
import { isOptional } from "../bounds/problem.js";
import type { Finder } from "../costs/finder.js";
import type { RowSource } from "../costs/links.js";
import { NONE } from "../costs/links.js";
import { finderOf } from "../costs/scope.js";
import { positionsWhere, scratch } from "../model/memory.js";
import { roundingFloor, totalSize } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import { Service } from "./service.js";

/** A round's later moves were priced before its earlier ones were made; give up once misses have cost this many passes. */
const MISSES_PER_ROUND = 4;
/** Cells that may still be read once stopped: a bound cut short deserves a fair plan, but promptly. */
const CELLS_AFTER_STOP = 20_000_000;

interface Move {
  added: number;
  dropped: number;
  saving: number;
}

/**
 * Add, drop and swap moves. One round prices all of them from the costs below each client's second-best:
 * the saving of a swap is gain(added) − loss(dropped) + what the added facility wins back of that loss.
 */
export class LocalSearch {
  readonly service: Service;
  /** Cells read so far. */
  work = 0;
  /** In the round in hand: the least saving that is more than rounding, and the cells left for moves that miss. */
  private floor = 0.5;
  private missesLeft = 0;
  private readonly source: RowSource;
  /** For what a row lacks. Absent where the rows are all that counts. */
  private readonly finder: Finder | undefined;
  private readonly gain: Float64Array;
  /** For each open facility, what dropping it would cost. */
  private readonly loss: Float64Array;
  private readonly recovered: Float64Array;
  private readonly touched: Int32Array;
  /** Linked lists of the clients that each facility serves. */
  private readonly firstServed: Int32Array;
  private readonly nextServed: Int32Array;

  /** Where a row of a matrix is too short and cannot be lengthened, the matrix is read instead, with the same result. */
  constructor(problem: Problem, source: RowSource) {
    const { facilities, clients } = problem.instance;
    this.service = new Service(problem, source);
    this.finder = source.columns === undefined ? finderOf(problem.instance) : undefined;
    this.source = source;
    this.gain = scratch(Float64Array, facilities);
    this.loss = scratch(Float64Array, facilities).fill(Infinity);
    this.recovered = scratch(Float64Array, facilities);
    this.touched = scratch(Int32Array, facilities + 1);
    this.firstServed = scratch(Int32Array, facilities);
    this.nextServed = scratch(Int32Array, clients);
  }

  /** Moves until no move saves anything. */
  *descend(control: Control): Steps<void> {
    // A round may have to read the whole matrix, so an interrupt leaves a huge one no round at all.
    const affordable = Math.round(CELLS_AFTER_STOP / this.service.problem.instance.store.size);
    for (let late = 0; late < (control.stop === "interrupt" ? affordable : affordable + 2) && this.improve(); ) {
      yield;
      if (control.stop !== undefined) late++;
    }
  }

  /** One round. Returns whether it made a move. */
  private improve(): boolean {
    const { service } = this;
    const clients = service.best.length;
    this.floor = roundingFloor(clients, totalSize(service.bestCost));
    this.missesLeft = MISSES_PER_ROUND * clients;
    if (this.finder === undefined) this.work += 8 * (clients + this.gain.length);
    let made = 0;
    for (const { added, dropped } of this.findMoves().sort((a, b) => b.saving - a.saving)) {
      if ((added !== NONE && service.isOpen[added]) || (dropped !== NONE && !service.isOpen[dropped])) continue;
      if (service.allows(added, dropped)) made += +this.tryMove(added, dropped);
      if (this.missesLeft <= 0) break;
    }
    return made + (service.problem.count ? this.swapAfar() : 0) > 0;
  }

  private tryMove(added: number, dropped: number): boolean {
    const { service } = this;
    const saving = service.saving(added, dropped);
    const size = dropped === NONE ? 0 : Math.abs(service.problem.opening[dropped]);
    this.work += service.looked;
    // A saving within rounding could be made for ever, back and forth.
    const saves = saving > this.floor + roundingFloor(service.best.length, size);
    if (saves) service.move(added, dropped);
    else this.missesLeft -= service.looked;
    return saves;
  }

  /** Under a count, pairs the best facilities to add with the cheapest to drop, however far apart. Returns how many. */
  private swapAfar(): number {
    const { service, gain, loss } = this;
    const drops = service.open.filter((u) => loss[u] < Infinity).sort((a, b) => loss[a] - loss[b] || a - b);
    const adds = positionsWhere(gain.length, (u) => !service.isOpen[u] && gain[u] > loss[drops[0]]);
    adds.sort((a, b) => gain[b] - gain[a] || a - b);
    this.missesLeft = MISSES_PER_ROUND * service.best.length;
    let made = 0;
    for (let i = 0, k = 0; gain[adds[i]] > loss[drops[k]] && this.missesLeft > 0; ) {
      const isMade = this.tryMove(adds[i], drops[k]);
      made += +isMade;
      const isDropStale = !isMade && service.saving(NONE, drops[k]) < -loss[drops[k]] - this.floor;
      if (isMade || isDropStale) k++;
      if (!isDropStale) i++;
    }
    return made;
  }

  private findMoves(): Move[] {
    const { service, gain, firstServed, nextServed } = this;
    this.lengthenRows();
    this.sumGains();
    firstServed.fill(NONE);
    for (let v = 0; v < nextServed.length; v++) {
      if (service.best[v] === NONE) continue;
      nextServed[v] = firstServed[service.best[v]];
      firstServed[service.best[v]] = v;
    }
    const moves: Move[] = [];
    for (const dropped of service.open) {
      // Where moves are local, a facility whose clients are as they were has no new move either, or hardly ever.
      if (this.finder === undefined && !service.isStirred[dropped]) continue;
      const move = this.bestMoveDropping(dropped);
      service.isStirred[dropped] = +(move.saving > 0);
      if (move.saving > 0) moves.push(move);
    }
    const hasRoom = service.open.length < (service.problem.count?.most ?? Infinity);
    for (let u = 0; hasRoom && u < gain.length; u++)
      if (gain[u] > 0) moves.push({ added: u, dropped: NONE, saving: gain[u] });
    return moves;
  }

  /** Sorts as far as each second-best cost, but not where that is so far that reading the matrix is as quick. */
  private lengthenRows(): void {
    const { source } = this;
    const { secondCost, problem } = this.service;
    if (source.lengthen === undefined) return;
    const longest = problem.instance.facilities / 4;
    for (let v = 0; v < secondCost.length; v++) {
      while (source.rows.limit[v] < secondCost[v] && source.rows.end[v] - source.rows.first[v] < longest) {
        source.lengthen(v, problem.ceiling[v]);
      }
    }
  }

  /** gain_u = Σ_v max(0, best_v − c_vu) − f_u. */
  private sumGains(): void {
    const { gain, finder } = this;
    const { bestCost, problem } = this.service;
    const { facilities } = problem.instance;
    const { first, limit, cost, facility } = this.source.rows;
    for (let u = 0; u < facilities; u++) gain[u] = isOptional(problem, u) ? -problem.opening[u] : -Infinity;
    for (let v = 0; v < bestCost.length; v++) {
      const paid = bestCost[v];
      if (paid <= limit[v] || finder === undefined) {
        for (let k = first[v]; cost[k] < paid; k++) gain[facility[k]] += paid - cost[k];
        continue;
      }
      const count = finder.select(v, -Infinity, paid);
      for (let i = 0; i < count; i++) gain[finder.facility[i]] += paid - finder.cost[i];
    }
  }

  /** Adds what each facility would win back for client v, and lists those that had nothing yet from `count` on. */
  private sumRecovery(v: number, count: number): number {
    const { recovered, touched, finder } = this;
    const { rows } = this.source;
    const paid = this.service.bestCost[v];
    const fallback = this.service.secondCost[v];
    const isSorted = fallback <= rows.limit[v] || finder === undefined;
    const from = isSorted ? rows.first[v] : 0;
    const end = isSorted ? rows.end[v] : finder.select(v, -Infinity, fallback);
    const { cost, facility } = isSorted ? rows : finder;
    let k = from;
    for (; k < end && cost[k] < fallback; k++) {
      const u = facility[k];
      touched[count] = u;
      count += +(recovered[u] === 0);
      recovered[u] += fallback - (cost[k] > paid ? cost[k] : paid);
    }
    this.work += isSorted ? k - from : finder.cellsPerRow;
    return count;
  }

  private bestMoveDropping(dropped: number): Move {
    const { service, gain, recovered, touched, nextServed } = this;
    let loss = -service.problem.opening[dropped];
    let count = 0;
    for (let v = this.firstServed[dropped]; v !== NONE; v = nextServed[v]) {
      if (service.secondCost[v] === service.bestCost[v]) continue;
      loss += service.secondCost[v] - service.bestCost[v];
      count = this.sumRecovery(v, count);
    }
    this.loss[dropped] = loss;
    let added = NONE;
    let benefit = service.allows(NONE, dropped) ? 0 : -Infinity;
    for (let i = 0; i < count; i++) {
      const u = touched[i];
      const offered = gain[u] + recovered[u];
      recovered[u] = 0;
      if (service.isOpen[u] || offered < benefit || (offered === benefit && u > added)) continue;
      added = u;
      benefit = offered;
    }
    return { added, dropped, saving: benefit - loss };
  }
}
