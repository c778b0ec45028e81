// A stack is an instance in which some arrays have one more axis, in front. Along that axis lie its items.

import type { InstanceData } from "./instance.js";
import type { ArrayKey } from "./shapes.js";

/** These say what to do with an item, and are no part of its instance. */
export const ITEM_OPTIONS = ["order", "open", "closed"] as const;

export type Numbers =
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array;

/** Item k has `size` values from position k × `step` on. With a step of 0, all items have the same. */
export interface Stacked {
  values: Numbers;
  size: number;
  step: number;
}

export type StackedKey = ArrayKey | "pairCosts" | "pairDistances";

/** A stack, or a range of its items, as plain data. */
export interface StackData {
  /** All that the items share. In place of each stacked array it has a blank of the right shape. */
  base: InstanceData;
  arrays: Partial<Record<StackedKey, Stacked>>;
  /** The position of its first item in the whole stack. */
  first: number;
  length: number;
  /** The number of items in the whole stack. */
  total: number;
}

export function valuesOf({ values, size, step }: Stacked, k: number): Numbers {
  return values.subarray(k * step, k * step + size);
}

/** It shares its memory with the stack. */
export function someItems(stack: StackData, from: number, length: number): StackData {
  const arrays: StackData["arrays"] = {};
  for (const [key, { values, size, step }] of Object.entries(stack.arrays))
    arrays[key as StackedKey] = { values: values.subarray(from * step, (from + length - 1) * step + size), size, step };
  return { base: stack.base, arrays, first: stack.first + from, length, total: stack.total };
}

function stacksOnly({ arrays }: StackData, keys: readonly StackedKey[]): boolean {
  return Object.keys(arrays).every((key) => keys.includes(key as StackedKey));
}

/** Whether its items are samples of one network: they share its distances, and are not only orderings. */
export function areSamples(stack: StackData): boolean {
  return stacksOnly(stack, ["demands", "openingCosts", "capacities", "handlingCosts", "open", "closed"]);
}

/** Fewer orderings do not repay sorting the rows. */
const LEAST_ORDERINGS = 64;

/** Whether its items are many orderings of one instance. */
export function areOrderings(stack: StackData): boolean {
  return stack.arrays.order !== undefined && stacksOnly(stack, ["order"]) && stack.total >= LEAST_ORDERINGS;
}

/** A range holds about so many cells, which take some milliseconds to solve. */
const RANGE_CELLS = 2 ** 18;
/** A stack is cut into at least so many ranges, so that all threads end at about the same time. */
const LEAST_RANGES = 64;

/** A sample starts from the one before it in its range, so a range has so many even if they are large. */
const SAMPLES_IN_RANGE = 16;

/** It depends on the shape alone, and so is the same on any number of threads. */
export function rangeLength(stack: StackData): number {
  const { base, total } = stack;
  // A pass reads only the start of each row.
  const fitting = RANGE_CELLS / Math.max(256, areOrderings(stack) ? base.clients / 4 : base.store.size);
  const wanted = areSamples(stack) ? Math.max(SAMPLES_IN_RANGE, fitting) : fitting;
  return Math.max(1, Math.floor(Math.min(wanted, total / LEAST_RANGES)));
}

export function* rangesOf(stack: StackData): Generator<StackData> {
  const length = rangeLength(stack);
  for (let from = 0; from < stack.length; from += length)
    yield someItems(stack, from, Math.min(length, stack.length - from));
}

export function itemName({ base, first }: StackData, k: number): string | undefined {
  return base.name === undefined ? undefined : `${base.name}:${first + k}`;
}

/** The stack's name and the position in it, if this is how an item is called. */
export function splitItemName(name: string | undefined): [stack: string, k: number] | undefined {
  const [, stack, k] = /^(.+):(\d+)$/s.exec(name ?? "") ?? [];
  return stack === undefined ? undefined : [stack, Number(k)];
}

/** Stands for a stacked array while all else is checked. Its demands are not 1, since real ones would not be. */
export function blankFor(key: StackedKey, size: number): Float64Array {
  return key === "demands" ? new Float64Array(size).fill(2) : new Float64Array(size);
}
