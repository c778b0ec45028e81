import { invalidOption } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import { isList, type WarmStart } from "../model/option-types.js";

function checkVector(values: unknown, field: string, length: number): void {
  if (!isList(values) || values.length !== length) {
    const found = isList(values) ? values.length : "none";
    throw invalidOption(`start: expected a result whose ${field} has ${length} numbers, found ${found}`);
  }
  for (let i = 0; i < length; i++) {
    if (!Number.isFinite(values[i])) throw invalidOption(`start: ${field}[${i}] is not a finite number`);
  }
}

export function checkWarmStart(
  instance: InstanceData,
  { z, x }: WarmStart,
): { z: ArrayLike<number>; x?: ArrayLike<number> } {
  checkVector(z, "z", instance.clients);
  if (x !== undefined) checkVector(x, "x", instance.facilities);
  return { z: z as ArrayLike<number>, x };
}
