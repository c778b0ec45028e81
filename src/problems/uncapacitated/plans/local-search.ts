import type { RowSource } from "../../../costs/by-facility.js";
import { type Arena, arrayIn } from "../../../loops/arena.js";
import type { Moves } from "../../../loops/moves.js";
import { NONE } from "../../../loops/portable.js";
import type { Control } from "../../../runtime/control.js";
import { positions, positionsWhere } from "../../../runtime/memory.js";
import { roundingFloor, totalSize } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Plan } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";
import { Service } from "./service.js";

/** A round's later moves were priced before its earlier ones were made; give up once misses have cost this many passes. */
const MISSES_PER_ROUND = 4;
/** Cells that may still be read once stopped: a bound cut short deserves a fair plan, but promptly. */
const CELLS_AFTER_STOP = 20_000_000;

function emptyMoves(problem: Problem, hidden: Uint8Array | undefined, arena: Arena | undefined): Moves {
  const { facilities, clients } = problem.instance;
  const bareGain = arrayIn(arena, Float64Array, facilities);
  for (let u = 0; u < facilities; u++)
    bareGain[u] = isOptional(problem, u) && !hidden?.[u] ? -problem.opening[u] : -Infinity;
  return {
    bareGain,
    gain: arrayIn(arena, Float64Array, facilities),
    loss: arrayIn(arena, Float64Array, facilities).fill(Infinity),
    recovered: arrayIn(arena, Float64Array, facilities),
    touched: arrayIn(arena, Int32Array, facilities + 1),
    firstServed: arrayIn(arena, Int32Array, facilities),
    nextServed: arrayIn(arena, Int32Array, clients),
    added: arrayIn(arena, Int32Array, 2 * facilities),
    dropped: arrayIn(arena, Int32Array, 2 * facilities),
    saving: arrayIn(arena, Float64Array, 2 * facilities),
    work: arrayIn(arena, Float64Array, 1),
  };
}

/** Rounds of add, drop and swap moves. Each round prices all of them, and then makes those that still save. */
export class LocalSearch {
  readonly service: Service;
  /** Cells read so far. */
  work = 0;
  /** In the round in hand: the least saving that is more than rounding, and the cells left for moves that miss. */
  private floor = 0.5;
  private missesLeft = 0;
  private readonly moves: Moves;

  /** `hidden` marks facilities that the rows lack, and that no move is to add. */
  constructor(
    problem: Problem,
    private readonly source: RowSource,
    hidden?: Uint8Array,
  ) {
    this.service = new Service(problem, source);
    this.moves = emptyMoves(problem, hidden, this.service.arena);
  }

  /** Moves until no move saves anything. */
  *descend(control: Control): Steps<void> {
    // A round may have to read the whole matrix, so an interrupt leaves a huge one no round at all.
    const cells = this.source.columns?.client.length ?? this.service.problem.instance.store.size;
    const affordable = Math.round(CELLS_AFTER_STOP / cells);
    for (let late = 0; late < (control.stop === "interrupt" ? affordable : affordable + 2) && this.improve(); ) {
      yield;
      if (control.stop !== undefined) late++;
    }
  }

  /** One round. Returns whether it made a move. */
  private improve(): boolean {
    const { service, moves } = this;
    const { clients, facilities, bestCost, isOpen, isMatrix } = service.serving;
    this.floor = roundingFloor(clients, totalSize(bestCost));
    this.missesLeft = MISSES_PER_ROUND * clients;
    if (!isMatrix) this.work += 8 * (clients + facilities);
    let made = 0;
    for (const move of this.rankMoves()) {
      const [added, dropped] = [moves.added[move], moves.dropped[move]];
      if ((added !== NONE && isOpen[added]) || (dropped !== NONE && !isOpen[dropped])) continue;
      if (service.allows(added, dropped)) made += +this.tryMove(added, dropped);
      if (this.missesLeft <= 0) break;
    }
    return made + (service.problem.rule ? this.swapAfar() : 0) > 0;
  }

  /** The places in `moves` of those that save, the best first. */
  private rankMoves(): Int32Array {
    const { service, moves } = this;
    this.lengthenRows();
    const { run, struct } = service.loops;
    moves.work[0] = 0;
    const [mayAdd, mayDrop] = [+service.allowsChange(1), +service.allowsChange(-1)];
    const count = run.findMoves(struct(service.serving), struct(this.source.rows), struct(moves), mayAdd, mayDrop);
    this.work += moves.work[0];
    return positions(count).sort((a, b) => moves.saving[b] - moves.saving[a] || a - b);
  }

  private tryMove(added: number, dropped: number): boolean {
    const { service } = this;
    const saving = service.saving(added, dropped);
    const size = dropped === NONE ? 0 : Math.abs(service.problem.opening[dropped]);
    this.work += service.looked;
    // A saving within rounding could be made for ever, back and forth.
    const saves = saving > this.floor + roundingFloor(service.serving.clients, size);
    if (saves) service.move(added, dropped);
    else this.missesLeft -= service.looked;
    return saves;
  }

  /** Under a rule, pairs the best facilities to add with the cheapest to drop, however far apart. Returns how many. */
  private swapAfar(): number {
    const { service } = this;
    const { gain, loss } = this.moves;
    const { isOpen, clients } = service.serving;
    const drops = service
      .listOpen()
      .filter((u) => loss[u] < Infinity)
      .sort((a, b) => loss[a] - loss[b] || a - b);
    const adds = positionsWhere(gain.length, (u) => !isOpen[u] && gain[u] > loss[drops[0]]);
    adds.sort((a, b) => gain[b] - gain[a] || a - b);
    this.missesLeft = MISSES_PER_ROUND * clients;
    let made = 0;
    for (let i = 0, k = 0; gain[adds[i]] > loss[drops[k]] && this.missesLeft > 0; ) {
      const isMade = service.allows(adds[i], drops[k]) && this.tryMove(adds[i], drops[k]);
      made += +isMade;
      const isDropStale = !isMade && service.saving(NONE, drops[k]) < -loss[drops[k]] - this.floor;
      if (isMade || isDropStale) k++;
      if (!isDropStale) i++;
    }
    return made;
  }

  /** Sorts as far as each second-best cost, but not where that is so far that reading the matrix is as quick. */
  private lengthenRows(): void {
    const { source } = this;
    const { secondCost, ceiling, facilities } = this.service.serving;
    if (source.lengthen === undefined) return;
    for (let v = 0; v < secondCost.length; v++) {
      while (source.rows.limit[v] < secondCost[v] && source.rows.end[v] - source.rows.first[v] < facilities / 4) {
        source.lengthen(v, ceiling[v]);
      }
    }
  }
}

export function* planFrom(search: LocalSearch, open: readonly number[], control: Control): Steps<Plan> {
  search.service.reset(open);
  do yield* search.descend(control);
  while (control.stop === undefined && search.service.openLone());
  return yield* search.service.toPlan(control);
}
