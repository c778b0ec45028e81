import { FlipSearch } from "./flip-search.js";

// The knapsack, in fractions and in whole items. It serves each facility's load, and the choice of facilities.
/** The verifier stops its own search within 1e-13 of a load. Ours is raised by more, so that theirs confirms it. */
export const WHOLE_MARGIN = 3e-13;
/** The price seldom moves by more than this share from one step of an ascent to the next. */
const USUAL_DRIFT = 0.08;

/** The caller writes the items' ratios and demands. `order` then lists the items, those that are taken first. */
export class Knapsack {
  /** Value ÷ size. */
  readonly ratio: Float64Array;
  readonly size: Float64Array;
  readonly order: Int32Array;
  /** So many are taken whole, and this part of the next. */
  taken = 0;
  part = 0.5;
  /** The ratio of that next item, which is what a unit of room is worth; or 0 if all fit. */
  price = 0.5;
  private count = 0;
  /** The room that the whole ones leave. */
  private spare = 0.5;
  private readonly search = new FlipSearch();

  constructor(items: number) {
    this.ratio = new Float64Array(items + 1);
    this.size = new Float64Array(items + 1);
    this.order = new Int32Array(items + 1);
  }

  /** Takes the best ratios until the room is full, by quickselect. A good `guess` at the price spares most of the work. */
  fill(count: number, room: number, guess: number): void {
    const { ratio, size, order } = this;
    for (let i = 0; i < count; i++) order[i] = i;
    let low = 0;
    let high = count;
    let spare = room;
    for (let round = 0, pivot = guess; low < high; round++) {
      const isGuess = round < (count > 16 ? 2 : 1) && guess !== 0;
      if (!isGuess) pivot = ratio[order[(low + high) >> 1]];
      // Without a branch, since no predictor could guess it.
      let above = low;
      let aboveSize = 0;
      for (let i = low; i < high; i++) {
        const item = order[i];
        const isAbove = +(ratio[item] > pivot);
        order[i] = order[above];
        order[above] = item;
        above += isAbove;
        aboveSize += isAbove * size[item];
      }
      if (aboveSize > spare) {
        high = above;
        pivot += USUAL_DRIFT * Math.abs(pivot);
        continue;
      }
      spare -= aboveSize;
      low = above;
      for (let i = low; i < high && !isGuess; i++) {
        const item = order[i];
        if (ratio[item] < pivot) continue;
        order[i] = order[low];
        order[low] = item;
        if (size[item] > spare) high = low;
        else spare -= size[order[low++]];
      }
      pivot -= USUAL_DRIFT * Math.abs(pivot);
    }
    this.count = count;
    this.taken = low;
    this.spare = spare;
    this.part = low < count ? spare / size[order[low]] : 0;
    this.price = low < count ? ratio[order[low]] : 0;
  }

  /**
   * After `fill`: the best whole items, within the room or, if they must `reach` it, at least filling it. Returns the
   * value that this loses. If the search is too long, it leaves the fractions, and returns 0.
   */
  makeWhole(reach: boolean): number {
    const { ratio, size, order, count, search, price } = this;
    if (this.part === 0) return 0;
    const inside = this.taken + +reach;
    search.begin(reach ? size[order[this.taken]] - this.spare : this.spare, Math.abs(price), count);
    for (let i = 0; i < count; i++) {
      const item = order[i];
      search.offer(i, Math.abs(ratio[item] - price), i < inside === reach ? -size[item] : size[item]);
    }
    const flipped = search.run();
    if (flipped === undefined) return 0;
    this.taken = inside;
    this.part = 0;
    // Those that leave go first, from the last, so that no move disturbs an item that is yet to be moved.
    flipped.sort((a, b) => a - b);
    for (let at = flipped.length - 1; at >= 0; at--) if (flipped[at] < inside) this.swap(flipped[at], --this.taken);
    for (const i of flipped) if (i >= inside) this.swap(i, this.taken++);
    return search.leastLoss;
  }

  private swap(one: number, other: number): void {
    const item = this.order[one];
    this.order[one] = this.order[other];
    this.order[other] = item;
  }
}
