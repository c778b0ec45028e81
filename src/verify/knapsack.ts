import { Exact } from "./exact.js";

// Upper bounds on a knapsack, in exact arithmetic. For any price π ≥ 0 on a unit of room, no choice of items is worth
// more than π × room + Σ max(0, value − π × size). Floating point only picks the price, and cannot make that untrue.
/** Whole items are searched to within this share of the value, and for so many states, beyond which fractions must do. */
const TOLERANCE = 1e-13;
const MOST_STATES = 3_000_000;

/** Sizes are whole numbers. Values, demands and room all below 0 stand for the cheapest items that fill a need. */
export interface KnapsackItem {
  value: Exact;
  size: number;
  /** About value ÷ size. */
  ratio: number;
}

/** The ratio at which the items, from the best down, no longer fit; moved a hair to the side where it costs least. */
export function priceOfRoom(items: readonly KnapsackItem[], room: number): number {
  const way = room < 0 ? -1 : 1;
  let left = Math.abs(room);
  for (const { size, ratio } of items.toSorted((a, b) => way * (b.ratio - a.ratio) || 0)) {
    left -= Math.abs(size);
    if (left < 0 || (left === 0 && way < 0)) return Math.min(Number.MAX_VALUE, ratio * (1 + 8 * way * Number.EPSILON));
  }
  return 0;
}

interface Choices {
  spare: number;
  /** What the flips so far have lost, and that with the spare room at its price. */
  flipped: Exact;
  lost: Exact;
}

/** At most what whole items must lose against the bound, by flipping them one by one, those nearest the price first. */
function leastLoss(
  flips: readonly { loss: Exact; change: number }[],
  spare: number,
  price: number,
  tolerance: Exact,
): Exact {
  const unit = Exact.of(price);
  const gapOf = ({ loss, change }: (typeof flips)[number]): number =>
    (loss.approximately() / Math.abs(change)) * (1 - 1e-14);
  const sorted = flips
    .map((flip) => ({ ...flip, gap: Math.min(Number.MAX_VALUE, gapOf(flip)) }))
    .sort((a, b) => a.gap - b.gap);
  let states: Choices[] = [{ spare, flipped: Exact.ZERO, lost: unit.times(spare) }];
  let goal = spare >= 0 ? states[0].lost.minus(tolerance) : undefined;
  let met = 0;
  for (const { loss, change, gap } of sorted) {
    if (goal && !loss.isBelow(goal)) continue;
    const [buying, wasting] = [Exact.of(gap), Exact.of(Math.min(gap, price))];
    states = states.filter(
      (one) => !goal || one.flipped.plus((one.spare < 0 ? buying : wasting).times(Math.abs(one.spare))).isBelow(goal),
    );
    met += states.length;
    if (met > MOST_STATES) return Exact.ZERO;
    if (states.length === 0) break;
    const added = loss.plus(unit.times(change));
    const moved = states.map((one) => ({
      spare: one.spare + change,
      flipped: one.flipped.plus(loss),
      lost: one.lost.plus(added),
    }));
    const merged = [...states, ...moved].sort((a, b) => b.spare - a.spare);
    states = [];
    for (const one of merged)
      if (states.length === 0 || one.lost.isBelow(states[states.length - 1].lost)) states.push(one);
    const best = states.findLast((one) => one.spare >= 0)?.lost.minus(tolerance);
    if (best && !goal?.isBelow(best)) goal = best;
  }
  return goal && Exact.ZERO.isBelow(goal) ? goal : Exact.ZERO;
}

/** No choice of the items, in fractions or whole, that fits the room is worth more. */
export function mostValue(items: readonly KnapsackItem[], room: number, areWhole: boolean): Exact {
  const price = priceOfRoom(items, room);
  const unit = Exact.of(price);
  let [most, spare] = [unit.times(room), room];
  const flips = items.flatMap(({ value, size, ratio }) => {
    if (!areWhole && size > 0 && price > 1e-290 && ratio < 0.99 * price) return [];
    const surplus = value.minus(unit.times(size));
    const isTaken = Exact.ZERO.isBelow(surplus);
    if (isTaken) [most, spare] = [most.plus(surplus), spare - size];
    return areWhole && size !== 0 ? { loss: surplus.abs(), change: isTaken ? size : -size } : [];
  });
  if (!areWhole || price === 0) return most;
  return most.minus(leastLoss(flips, spare, price, Exact.of(TOLERANCE * Math.abs(most.approximately()))));
}
