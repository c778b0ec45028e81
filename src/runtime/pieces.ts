// Work that divides. How it is cut depends only on the instance, so no result depends on who runs which piece.

import type { Control, Part, Work } from "./control.js";
import { partOf, schedule } from "./scheduler.js";
import type { Steps } from "./steps.js";

/** More and smaller pieces spread better over threads, and cost more messages. */
const MOST_PIECES = 64;
const LEAST_PIECE = 8192;

export interface Piece {
  index: number;
  count: number;
}

/** Work that takes one piece of an input. It changes nothing that another piece reads. */
export type Divisible<Input, Output> = Work<Input & { piece: Piece }, Output>;

/** A power of two. */
export function pieceCount(items: number): number {
  let count = 1;
  while (count < MOST_PIECES && items >= 2 * count * LEAST_PIECE) count *= 2;
  return count;
}

/** The piece's share of so many items. */
export function rangeOf({ index, count }: Piece, items: number): [from: number, to: number] {
  return [Math.floor((items * index) / count), Math.floor((items * (index + 1)) / count)];
}

/** Runs every piece, even after a stop, and hands the outputs to `absorb` in order. */
export function* divide<Input, Output>(
  work: Divisible<Input, Output>,
  input: Input,
  count: number,
  control: Control,
  absorb: (output: Output) => void,
): Steps<void> {
  const helpers = count > 1 ? control.helpers : undefined;
  const shared = helpers?.lend(input);
  const early = new Map<number, Output>();
  let [begun, absorbed] = [0, 0];
  const pieceAt = (index: number): Part =>
    partOf(work, { ...(shared?.input ?? input), piece: { index, count } }, (output) => {
      for (early.set(index, output); early.has(absorbed); early.delete(absorbed++))
        absorb(early.get(absorbed) as Output);
    });
  try {
    yield* schedule({ hasParts: () => begun < count, nextPart: () => pieceAt(begun++) }, control, helpers);
  } finally {
    shared?.end();
  }
}
