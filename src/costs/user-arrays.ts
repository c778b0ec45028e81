// The arrays of a library's user, which may be ndarrays, typed arrays, or lists nested to any depth.

import type { NdArray } from "ndarray";
import { quote } from "../model/errors.js";
import { invalidInstance } from "../model/instance.js";
import { isList } from "../model/option-types.js";
import { shapeText, sizeOf } from "../model/shapes.js";
import type { Numbers, Stacked } from "../model/stack.js";

/** Any ndarray of numbers, whatever its storage. */
export type NumberView = Pick<NdArray, "shape" | "get">;

export function isView(value: unknown): value is NumberView {
  const view = value as NumberView | null | undefined;
  return Array.isArray(view?.shape) && typeof view.get === "function";
}

/** Of nested lists, only the first at each depth is looked at. */
export function shapeOf(value: unknown): number[] {
  if (isView(value)) return value.shape;
  return isList(value) ? [value.length, ...shapeOf(value[0])] : [];
}

/** All values in one array, with the last axis changing fastest. A `null` is Infinity, and `true` is 1. */
export function gathered(array: unknown, name: string): Float64Array {
  const shape = shapeOf(array);
  const values = new Float64Array(sizeOf(shape));
  const index: number[] = [];
  const fault = (expected: string, found: unknown): Error =>
    invalidInstance(
      `${name}${index.map((i) => `[${i}]`).join("")}: expected ${expected}, found ${isList(found) ? found.length : quote(found)}`,
    );
  let filled = 0;
  const visit = (part: unknown): void => {
    const length = shape[index.length];
    if (length === undefined) {
      const value = (isView(array) ? array.get(...index) : part) ?? (part === null ? Infinity : undefined);
      if (!["number", "boolean", "bigint"].includes(typeof value)) throw fault("a number", value);
      values[filled++] = Number(value);
      return;
    }
    if (!isView(array) && !(isList(part) && part.length === length))
      throw fault(`a list of ${length}, as the first is`, part);
    for (let i = 0; i < length; i++) {
      index.push(i);
      visit((part as ArrayLike<unknown> | undefined)?.[i]);
      index.pop();
    }
  };
  visit(array);
  return values;
}

/** An array whose first axis holds the items. It is copied only if an item's values do not lie side by side. */
export function asStacked(array: unknown, name: string): Stacked {
  const [length, ...shape] = shapeOf(array);
  const size = sizeOf(shape);
  const { data, stride = [], offset = 0 } = array as Partial<NdArray>;
  const isPacked = shape.every((count, axis) => count === 1 || stride[axis + 1] === sizeOf(shape.slice(axis + 1)));
  if (!(ArrayBuffer.isView(data) && typeof (data as Numbers)[0] === "number" && isPacked && stride[0] >= 0))
    return { values: gathered(array, name), size, step: size };
  const needed = offset + (length - 1) * stride[0] + size;
  if (needed > data.length)
    throw invalidInstance(
      `${name}: the shape ${shapeText([length, ...shape])} needs ${needed} numbers, and its data has ${data.length}`,
    );
  return { values: (data as Numbers).subarray(offset, needed), size, step: stride[0] };
}
