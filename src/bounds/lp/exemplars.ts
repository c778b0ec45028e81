// V8 forgets a class's shape when a full collection finds no object of it, and drops all code that was compiled for it.
// A small bound then takes twice as long for hundreds of calls. So one object of each class stays alive.

import type { SortedRows } from "../../costs/sorted-rows.js";
import type { Problem } from "../problem.js";

/** They keep their instance alive too. */
const MOST_CELLS = 2 ** 16;

const exemplars = new Map<unknown, object>();

/** For objects that worked on this problem and these rows, and all that they refer to. */
export function keepExemplars({ instance }: Problem, { arena }: SortedRows, ...objects: object[]): void {
  if (!arena?.isSmall) exemplars.clear();
  else if (instance.store.size <= MOST_CELLS) for (const object of objects) exemplars.set(object.constructor, object);
}
