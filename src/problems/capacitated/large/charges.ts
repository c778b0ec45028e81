import { withRoom } from "../../../runtime/memory.js";
import { allowanceOf, type Cut, type CutPool } from "./cuts.js";

/** The cuts that one facility meets, and which of its groups each has. A group is known by its place in the facility's list. */
export class Charges {
  /** What the facility takes from each cut's clients, beyond its allowance. */
  readonly beyond: Float64Array;
  /** The price that it is charged by each cut. The caller sets these. */
  readonly price: Float64Array;
  private readonly allowance: Float64Array;
  /** Cut j lists its groups from `first[j]` to `first[j + 1]`; or, if they are most, all the others. */
  private readonly first: Int32Array;
  private readonly listsOthers: Uint8Array;
  private readonly listed: Int32Array;

  /** `cuts` are some of those that `pool.metBy` has just given for these groups. */
  constructor(
    pool: CutPool,
    readonly cuts: readonly Cut[],
    private readonly groups: readonly number[],
    room: number,
  ) {
    pool.scratch = withRoom(pool.scratch, groups.length * cuts.length + 1);
    const { scratch } = pool;
    this.first = new Int32Array(cuts.length + 1);
    this.listsOthers = new Uint8Array(cuts.length);
    let end = 0;
    for (let j = 0; j < cuts.length; j++) {
      const { has, met } = cuts[j];
      const others = +(2 * met > groups.length);
      for (let at = 0; at < groups.length && met < groups.length; at++) {
        scratch[end] = at;
        end += has[groups[at]] ^ others;
      }
      this.first[j + 1] = end;
      this.listsOthers[j] = others;
    }
    this.listed = scratch.slice(0, end);
    this.beyond = new Float64Array(cuts.length);
    this.price = new Float64Array(cuts.length);
    this.allowance = this.price.map((_, j) => allowanceOf(cuts[j], room));
  }

  /** Sets `rate` to `base` and what a unit of each group's demand is charged. Returns what the allowances are worth. */
  setRates(rate: Float64Array, base: number): number {
    const { first, listed, listsOthers, price, allowance, groups } = this;
    let [refund, common] = [0, base];
    for (let j = 0; j < price.length; j++) {
      refund += price[j] * allowance[j];
      common += price[j] * listsOthers[j];
    }
    for (let at = 0; at < groups.length; at++) rate[at] = common;
    for (let j = 0; j < price.length; j++) {
      const change = listsOthers[j] ? -price[j] : price[j];
      if (change !== 0) for (let k = first[j], end = first[j + 1]; k < end; k++) rate[listed[k]] += change;
    }
    return refund;
  }

  /** Sets `beyond`, from what the facility takes of each group and how far it is open. */
  measure(flow: Float64Array, opening: number): void {
    const { first, listed, listsOthers, beyond, allowance, groups } = this;
    let total = 0;
    for (let at = 0; at < groups.length; at++) total += flow[at];
    for (let j = 0; j < beyond.length; j++) {
      let sum = 0;
      for (let k = first[j], end = first[j + 1]; k < end; k++) sum += flow[listed[k]];
      beyond[j] = (listsOthers[j] ? total - sum : sum) - allowance[j] * opening;
    }
  }
}
