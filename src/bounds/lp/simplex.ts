import { arrayIn, type Loops, loopsIn } from "../../loops/arena.js";
import { scratch } from "../../model/memory.js";
import { CELLS_PER_STEP, type Control, type Steps } from "../../model/steps.js";
import { chooseSlacks, dualValue, type Relaxation } from "./relaxation.js";

/** A smaller gain for a unit of movement is taken for rounding. */
const LEAST_GAIN = 1e-11;
/** A pivot takes the best among this many clients, if any of them gains. */
const CLIENTS_PER_LOOK = 24;
const NONE = -1;

/**
 * The simplex method on L(z), from any z. It ends in a few pivots for each tight facility, where sweeps only creep.
 *
 * The variables are the z_v, then a slack for each listed facility, then λ; and each facility has the equation
 * load_u + slack_u − λ = f_u. L is linear while each z_v stays between two cost levels, and each of the others keeps its
 * sign. So a basic variable is confined to such a stretch, and the others rest anywhere. The equations' multipliers are x.
 *
 * Nothing here guards against cycles or drift: the work is limited, and the bracket judges what comes out.
 */
export class Simplex {
  readonly z: Float64Array;
  readonly x: Float64Array;
  /** Cells read so far. */
  work = 0;
  private readonly relaxation: Relaxation;
  /** Of every variable; of a basic one, as it entered. */
  private readonly value: Float64Array;
  private readonly isBasic: Uint8Array;
  /** Each facility's place in the list, or NONE. */
  private readonly slotOf: Int32Array;
  /** The length of a column: the number of equations, padded for the loops. */
  private readonly size: number;
  /** The basis's inverse, with a column for each slot. */
  private readonly inverse: Float64Array;
  /** For each position in the basis: its variable, the ends of that one's stretch, and how far it is from them. */
  private readonly basic: Int32Array;
  private readonly bottom: Float64Array;
  private readonly top: Float64Array;
  private readonly below: Float64Array;
  private readonly above: Float64Array;
  /** Of the variable that is about to enter: its column times the inverse, its stretch, the gain of a rise, and its step. */
  private readonly column: Float64Array;
  private low = 0.5;
  private high = 0.5;
  private readonly gain: Float64Array;
  private readonly step: Float64Array;
  private nextClient = 0;

  constructor(relaxation: Relaxation, z: Float64Array) {
    const { arena, facilities, opening } = relaxation;
    const doubles = (length: number): Float64Array => arrayIn(arena, Float64Array, length);
    const size = 4 * Math.ceil(facilities.length / 4);
    this.relaxation = relaxation;
    this.size = size;
    this.value = doubles(z.length + facilities.length + 1);
    this.z = this.value.subarray(0, z.length);
    this.x = doubles(opening.length);
    this.isBasic = arrayIn(arena, Uint8Array, this.value.length);
    this.slotOf = arrayIn(arena, Int32Array, opening.length).fill(NONE);
    this.inverse = doubles(size * facilities.length);
    this.basic = scratch(Int32Array, size);
    this.bottom = scratch(Float64Array, size);
    this.top = scratch(Float64Array, size);
    this.below = doubles(size);
    this.above = doubles(size);
    this.column = doubles(size);
    this.gain = doubles(1);
    this.step = doubles(1);
    this.startAt(z, doubles(opening.length));
  }

  /** Returns whether it reached the optimum within that much work. */
  *run(mostWork: number, control: Control): Steps<boolean> {
    let entering = this.choose();
    for (let pause = CELLS_PER_STEP; entering !== NONE; entering = this.choose()) {
      if (!this.enter(entering) || this.work > mostWork || control.stop !== undefined) break;
      if (this.work < pause) continue;
      pause = this.work + CELLS_PER_STEP;
      yield;
    }
    this.readBasics();
    return entering === NONE;
  }

  /** With the slacks as the basis. */
  private startAt(z: Float64Array, load: Float64Array): void {
    const { relaxation, value } = this;
    const { facilities, opening, ceiling, count } = relaxation;
    value.set(z);
    for (let v = 0; v < z.length; v++) {
      while (relaxation.rows.limit[v] <= z[v] && relaxation.rows.limit[v] < ceiling[v]) relaxation.lengthen(v);
    }
    dualValue(relaxation, this.z, load);
    const price = count ? -chooseSlacks(relaxation, load).displaced : 0;
    value[value.length - 1] = price;
    for (let slot = 0; slot < facilities.length; slot++) {
      const u = facilities[slot];
      const slack = opening[u] + price - load[u];
      this.slotOf[u] = slot;
      this.inverse[slot * this.size + slot] = 1;
      this.x[u] = +(slack < 0);
      this.setSide(slack >= 0);
      this.makeBasic(slot, z.length + slot, slack);
    }
  }

  private get loops(): Loops {
    const { arena, rows } = this.relaxation;
    return loopsIn(arena, rows.cost);
  }

  /** A variable whose movement gains, or NONE at the optimum. */
  private choose(): number {
    const { z, x, gain, isBasic } = this;
    const { ceiling, rows } = this.relaxation;
    const { run, at } = this.loops;
    const other = this.chooseBesideClients();
    for (let seen = 0; seen < z.length; ) {
      const from = this.nextClient;
      const to = Math.min(z.length, from + CLIENTS_PER_LOOK);
      this.nextClient = to % z.length;
      seen += to - from;
      this.work += 32 * (to - from);
      const v = run.bestClient(
        from,
        to,
        at(isBasic),
        at(z),
        at(ceiling),
        at(x),
        at(gain),
        at(rows.first),
        at(rows.cost),
        at(rows.facility),
      );
      if (v !== NONE) return v;
      if (other !== NONE) break;
    }
    return other;
  }

  /** The slack or λ that gains most, or NONE. A slack that is not basic is 0. */
  private chooseBesideClients(): number {
    const { x, gain, isBasic, value } = this;
    const { facilities, count } = this.relaxation;
    const clients = this.z.length;
    let best = NONE;
    let most = LEAST_GAIN;
    let opened = 0;
    gain[0] = LEAST_GAIN;
    for (let slot = 0; slot < facilities.length; slot++) {
      const share = x[facilities[slot]];
      opened += share;
      if ((-share <= most && share - 1 <= most) || isBasic[clients + slot]) continue;
      best = clients + slot;
      gain[0] = share < 0 ? -share : 1 - share;
      most = Math.abs(gain[0]);
    }
    const price = value.length - 1;
    if (count === undefined || isBasic[price]) return best;
    const rising = opened - (value[price] >= 0 ? count.most : count.least);
    const falling = opened - (value[price] > 0 ? count.most : count.least);
    if (rising <= most && -falling <= most) return best;
    gain[0] = rising > most ? rising : falling;
    return price;
  }

  /** Moves it until it or a basic variable reaches the end of its stretch. Returns false if none ever does. */
  private enter(variable: number): boolean {
    const { value, column, size, step, below, above, basic } = this;
    const { facilities } = this.relaxation;
    const gain = this.gain[0];
    const rises = gain > 0;
    if (variable < this.z.length) this.loadClient(variable, rises);
    else this.loadOther(variable, rises);
    const { run, at } = this.loops;
    step[0] = rises ? this.high - value[variable] : value[variable] - this.low;
    const position = run.moveBasics(at(column), size, Math.sign(gain), at(below), at(above), at(step));
    this.work += 8 * size;
    if (step[0] === Infinity) return false;
    if (position === NONE) {
      value[variable] = rises ? this.high : this.low;
      return true;
    }
    value[basic[position]] = gain * column[position] > 0 ? this.bottom[position] : this.top[position];
    this.isBasic[basic[position]] = 0;
    this.makeBasic(position, variable, value[variable] + Math.sign(gain) * step[0]);
    this.work +=
      size *
      run.exchange(position, at(column), gain, at(this.inverse), size, at(this.x), at(facilities), facilities.length);
    return true;
  }

  private loadClient(v: number, rises: boolean): void {
    const { relaxation, column, size } = this;
    const { first, limit, cost, facility } = relaxation.rows;
    const level = this.z[v];
    const ceiling = relaxation.ceiling[v];
    let end = first[v];
    while (cost[end] < level || (rises && cost[end] === level)) end++;
    if (cost[end] === Infinity && limit[v] < ceiling) {
      relaxation.lengthen(v);
      this.loadClient(v, rises);
      return;
    }
    this.low = end > first[v] ? cost[end - 1] : -Infinity;
    this.high = Math.min(cost[end], ceiling);
    const { run, at } = this.loops;
    column.fill(0);
    run.addColumns(at(column), at(this.inverse), size, at(this.slotOf), at(facility), first[v], end);
    this.work += size * (end - first[v]);
  }

  private loadOther(variable: number, rises: boolean): void {
    const { column, inverse, size, value } = this;
    const slot = variable - this.z.length;
    this.setSide(rises ? value[variable] >= 0 : value[variable] > 0);
    if (variable < value.length - 1) {
      for (let i = 0; i < size; i++) column[i] = inverse[slot * size + i];
      return;
    }
    column.fill(0);
    for (let at = 0; at < inverse.length; at += size) for (let i = 0; i < size; i++) column[i] -= inverse[at + i];
    this.work += inverse.length;
  }

  private setSide(isPositive: boolean): void {
    this.low = isPositive ? 0 : -Infinity;
    this.high = isPositive ? Infinity : 0;
  }

  private makeBasic(position: number, variable: number, value: number): void {
    this.basic[position] = variable;
    this.isBasic[variable] = 1;
    this.bottom[position] = this.low;
    this.top[position] = this.high;
    this.below[position] = value - this.low;
    this.above[position] = this.high - value;
  }

  /** Each from the nearer end of its stretch, since the other may be a big M. */
  private readBasics(): void {
    const { z, x, basic, bottom, top, below, above } = this;
    const { facilities } = this.relaxation;
    for (let i = 0; i < facilities.length; i++) {
      if (basic[i] < z.length)
        z[basic[i]] = below[i] < above[i] ? bottom[i] + Math.max(0, below[i]) : top[i] - Math.max(0, above[i]);
      x[facilities[i]] = x[facilities[i]] > LEAST_GAIN ? Math.min(1, x[facilities[i]]) : 0;
    }
  }
}
