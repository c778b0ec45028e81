import type { ProofFrame } from "./proof-lines.js";
import { type Packed, type Point, stateBytes } from "./subtree.js";

/** Whatever else a problem's nodes start from, and the limits' prices at the root. A checkpoint keeps it. */
export type Tuning = Record<string, number | Float64Array>;

/** What the root's bound leaves for the tree. With the instance, that is enough to go on anywhere. */
export interface RootState extends Point {
  bound: number;
  /** How far the first plan was above the bound. */
  gap: number;
  /** Marks the facilities that no subtree holds free. */
  ruledOut: Uint8Array;
  /** The version of the proof that was begun with it. Its later lines must keep to that. */
  proofVersion: number;
  tuning: Tuning;
}

/** What every part of one tree is told. */
export interface TreeTerms {
  root: RootState;
  isIntegral: boolean;
  /** The relative gap that is asked for. */
  gap: number;
  /** Only a plan of at most this cost is wanted. */
  limit: number;
  seed: number;
  proof: ProofFrame | undefined;
}

/** As much of a plan as it takes to make it again. */
export interface PlanOutline {
  open: number[];
  /** Each client's facility, where that does not follow from those that are open. */
  chosen?: number[];
}

/** A tree between its parts. Places are in the order of their index here. */
export interface TreeState extends PlanOutline {
  root: RootState;
  /** Of the best plan, whose outline this has. */
  cost: number;
  waiting: Packed[];
  nodes: number;
  leastDropped: number;
  nextId: number;
  pseudoCosts: Float32Array;
  polishes: number;
  lastUsefulPolish: number;
}

/** For a state that came from a file or another machine. */
export function hasShape({ root, open, chosen, waiting, pseudoCosts }: TreeState, facilities: number): boolean {
  const clients = root.z.length;
  return (
    (chosen === undefined || (chosen.length === clients && chosen.every((u) => u < facilities))) &&
    waiting.every(({ pairs = [] }) => pairs.every(([v, u]) => v < clients && u < facilities)) &&
    [root.x, root.ruledOut].every(({ length }) => length === facilities) &&
    (waiting.length === 0 || pseudoCosts.length === 2 * facilities) &&
    open.every((u) => u < facilities) &&
    waiting.every(({ data }) => data.length >= stateBytes(facilities) && data.length % 4 === 0)
  );
}
