import { DualocError } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import type { RootState } from "../solve/root.js";
import type { Packed } from "../solve/subtree.js";
import { stateBytes } from "../solve/subtree.js";

/** A tree between its parts. Places are in the order of their index here. */
export interface TreeState {
  root: RootState;
  /** The best plan. */
  open: number[];
  cost: number;
  waiting: Packed[];
  nodes: number;
  leastDropped: number;
  nextId: number;
  gains: Float32Array;
  polishes: number;
  lastUsefulPolish: number;
}

/** For a state that came from a file or another machine. */
export function checkShape({ root, open, waiting, gains }: TreeState, { facilities, clients }: InstanceData): void {
  const fits =
    root.z.length === clients &&
    [root.x, root.penalty, root.ruledOut].every(({ length }) => length === facilities) &&
    (waiting.length === 0 || gains.length === 2 * facilities) &&
    open.every((u) => u < facilities) &&
    waiting.every(({ data }) => data.length >= stateBytes(facilities) && data.length % 4 === 0);
  if (!fits) throw new DualocError("BAD_INPUT", "the saved tree does not have the shape of this instance");
}
