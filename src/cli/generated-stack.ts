// Random instances as one stack, in a .npz file.

import { givenForm } from "../costs/traits.js";
import { type ArrayToWrite, textArray, writeNpz } from "../engine/output/npz-file.js";
import type { Instance } from "../model/instance.js";

/** The arrays that make this instance again, each with its shape. */
function arraysOf(instance: Instance): Record<string, [Float64Array | undefined, number[]]> {
  const { facilities, clients, openingCosts, demands, capacities } = instance;
  const { places, cells } = givenForm(instance);
  return {
    connectionCosts: [cells, [clients, facilities]],
    clientPoints: [places?.clients, [clients, 2]],
    facilityPoints: [places?.facilities, [facilities, 2]],
    openingCosts: [openingCosts, [facilities]],
    demands: [demands, [clients]],
    capacities: [capacities, [facilities]],
  };
}

/** Without a `count` it is one ordinary instance. The instances are made anew for each array, so that none is held. */
export function writeGenerated(path: string, make: (k: number) => Instance, count: number | undefined): Promise<void> {
  const first = make(0);
  function* valuesOf(name: string): Generator<Float64Array> {
    for (let k = 0; k < (count ?? 1); k++) yield arraysOf(make(k))[name][0] as Float64Array;
  }
  const arrays = Object.entries(arraysOf(first))
    .filter(([, [values]]) => values !== undefined)
    .map(
      ([name, [, shape]]): ArrayToWrite => ({
        name,
        type: "<f8",
        shape: count === undefined ? shape : [count, ...shape],
        values: valuesOf(name),
      }),
    );
  const { rate, round } = givenForm(first).weights;
  if (rate !== 1) arrays.push({ name: "costPerDistance", type: "<f8", shape: [], values: [Float64Array.of(rate)] });
  if (round !== "none") arrays.push(textArray("round", [round], []));
  return writeNpz(path, arrays);
}
