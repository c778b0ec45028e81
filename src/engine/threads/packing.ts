// The arrays of a task's items, in memory that its thread shares. A message would carry the whole buffer of each view.

import { createColumns } from "../../model/result-columns.js";
import { type Place, sharedCopy, withArrays } from "../../runtime/memory.js";
import type { BatchRequest, Item, Outcome } from "../batch/item.js";
import type { Loan } from "./store.js";

/** Small arrays share a block of this size, since each buffer in a message costs as much as copying thousands of cells. */
const BLOCK_BYTES = 2 ** 22;

export function placeIn(loan: Loan): Place {
  let [block, used]: [ArrayBufferLike | undefined, number] = [undefined, 0];
  return (bytes) => {
    if (bytes > BLOCK_BYTES / 2) return loan.allocate(bytes);
    if (block === undefined || used + bytes > BLOCK_BYTES) [block, used] = [loan.allocate(BLOCK_BYTES), 0];
    const part = new Uint8Array(block, used, bytes);
    used += 8 * Math.ceil(bytes / 8);
    return part;
  };
}

/** The items as a thread is to get them. A range comes with the columns that it writes to. */
export function packed(items: readonly Item[], batchRequest: BatchRequest, place: Place): Item[] {
  const known = new Map<unknown, unknown>();
  return items.map((item) => {
    const { source } = item;
    if (source.kind !== "instance" && !("stack" in source)) return item;
    const own = withArrays(source, (values) => sharedCopy(values, place), known);
    if (own.kind === "range") own.columns = createColumns(own.stack, own.settings, batchRequest.keep, place);
    return { ...item, source: own };
  });
}

/** An outcome that outlasts the loan. */
export function unpacked(outcome: Outcome): Outcome {
  const hasViews = outcome.kind === "range" || (outcome.kind === "done" && outcome.details !== undefined);
  return hasViews ? withArrays(outcome, (values) => values.slice()) : outcome;
}
