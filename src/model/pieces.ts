// Work that divides. How it is cut depends only on the instance, so no result depends on who runs which piece.
import type { Control, Steps } from "./steps.js";

const MOST_PIECES = 64;
const LEAST_PIECE = 8192;

export interface Piece {
  index: number;
  count: number;
}

/** Its input and output are plain data, and it changes no input that another piece reads. */
export interface Work<Input, Output> {
  name: string;
  run(input: Input, piece: Piece, control: Control): Steps<Output>;
}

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

/** Runs every piece, with the crew if there is one, and hands the outputs to `absorb` in order. */
export function* divide<Input, Output>(
  work: Work<Input, Output>,
  input: Input,
  count: number,
  control: Control,
  absorb: (output: Output, index: number) => void,
): Steps<void> {
  if (count > 1 && control.crew !== undefined) {
    yield control.crew.run(work.name, input, count, (output, index) => absorb(output as Output, index));
    return;
  }
  for (let index = 0; index < count; index++) absorb(yield* work.run(input, { index, count }, control), index);
}
