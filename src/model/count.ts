// How many facilities may be open.

import { invalidOption } from "./check-options.js";
import { counted } from "./errors.js";
import type { CountOptions } from "./options.js";
import type { Fixings } from "./selection.js";

export interface Count {
  least: number;
  /** Infinity where there is no limit. */
  most: number;
}

export function countOf({ openCount, minOpen, maxOpen }: CountOptions): Count | undefined {
  if ((openCount ?? minOpen ?? maxOpen) === undefined) return undefined;
  return { least: openCount ?? minOpen ?? 0, most: openCount ?? maxOpen ?? Infinity };
}

export function countText({ least, most }: Count): string {
  if (least === most) return `exactly ${least}`;
  if (most === Infinity) return `at least ${least}`;
  return least === 0 ? `at most ${most}` : `${least} to ${most}`;
}

export function checkCountOptions({ openCount, minOpen, maxOpen }: CountOptions): void {
  if (openCount !== undefined && (minOpen ?? maxOpen) !== undefined)
    throw invalidOption("openCount does not apply to a run with a least or a greatest count; give one or the other");
  if ((minOpen ?? 0) > (maxOpen ?? Infinity))
    throw invalidOption(`minOpen: expected at most the greatest count, ${maxOpen}, found ${minOpen}`);
}

/** Refuses a count that the size or the fixings contradict. */
export function checkCount(count: Count, facilities: number, { open, closed }: Fixings): void {
  const wanted = `the count asks for ${countText(count)} open`;
  if (open.length > count.most) throw invalidOption(`${wanted}, but ${open.length} facilities are fixed open`);
  if (facilities - closed.length >= count.least) return;
  const others = closed.length > 0 ? `, with ${closed.length} fixed closed` : "";
  throw invalidOption(`${wanted}, but the instance has ${counted(facilities, "facility", "facilities")}${others}`);
}

export function countRefusal(method: string): Error {
  return invalidOption(
    `${method} cannot keep to a count of open facilities; use the method lp, without an ordering, or solve`,
  );
}
