import type { Certified } from "../bounds/certificate.js";
import type { LpBound } from "../bounds/lp/lp.js";
import { CLOSED, FREE, isOptional, type Problem } from "../bounds/problem.js";
import { forEachClient } from "../bounds/sorting.js";
import type { RowSource } from "../costs/columns.js";
import type { Scope } from "../costs/scope.js";
import { finderOf, scopeOf } from "../costs/scope.js";
import { allocateRows, bytesPerEntry, capacityFor, type Rows, SortedRows } from "../costs/sorted-rows.js";
import { storeOf } from "../costs/store.js";
import type { Allocate } from "../model/memory.js";
import { roundingFloor } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import { memoryOf } from "../model/steps.js";
import type { ProofFrame } from "./proof-lines.js";
import type { Pruner } from "./pruning.js";
import type { Packed, Point } from "./subtree.js";
import { pack } from "./subtree.js";

/** What the root's bound leaves for the tree. With the instance, that is enough to go on anywhere. */
export interface RootState extends Point {
  bound: number;
  penalty: Float64Array;
  rho: number;
  /** Marks the facilities that no subtree holds free. */
  ruledOut: Uint8Array;
  /** How far the first plan was above the bound. */
  gap: number;
}

/** What every subtree starts from. Threads share it, and nobody writes to it. */
export interface Root extends RowSource {
  problem: Problem;
  /** Without the facilities that the root has ruled out. The tree takes each row's limit for the client's ceiling. */
  rows: Rows;
  state: RootState;
  /** Where gaps are many, small and far apart, nodes must be bounded closely and branches tried out. */
  isThorough: boolean;
  integral: boolean;
  /** The relative gap that is asked for. */
  gap: number;
  limit: number | undefined;
  seed: number;
  proof: ProofFrame | undefined;
}

/** After a branching x has far to go in few sweeps, which a stiffer penalty than the root's hastens. */
const STIFFENING = 5;
/** ρ_u × load_u for a thorough tree, whose root has run so long that its own ρ tells nothing. */
const THOROUGH_STIFFNESS = 50;

export function needsThoroughTree({ instance, count }: Problem): boolean {
  const { kind, distances } = storeOf(instance);
  return kind !== "matrix" || (count !== undefined && distances.kind === "places");
}

export function nodePenalties(
  problem: Problem,
  { x, penalty, rho, certified }: LpBound,
): Pick<RootState, "penalty" | "rho"> {
  let [stiffness, opened] = [0, 0];
  for (let u = 0; u < x.length && needsThoroughTree(problem); u++) {
    if (!isOptional(problem, u)) continue;
    stiffness += x[u] * penalty[u] * (problem.opening[u] - certified.slack[u]);
    opened += x[u];
  }
  const wanted = stiffness > 0 ? (THOROUGH_STIFFNESS * opened) / stiffness : STIFFENING;
  const factor = Math.min(1e280, Math.max(1e-295, rho * wanted)) / rho;
  return { penalty: penalty.map((value) => factor * value), rho: factor * rho };
}

/** Marks the facilities that are no choice, or whose slack alone lifts the bound past the best plan. */
export function ruleOut(problem: Problem, { bound, slack, displaced }: Certified, pruner: Pruner): Uint8Array {
  return Uint8Array.from(problem.opening, (cost, u) => {
    if (!isOptional(problem, u)) return 1;
    const size = Math.abs(cost) + Math.abs(displaced) + Math.abs(bound);
    const sureSlack = slack[u] - displaced - roundingFloor(problem.instance.clients, size);
    return +pruner.drops(bound + Math.max(0, sureSlack));
  });
}

/** Rows of places may take this share of the memory, since each level of the tree and the columns hold a copy. */
const ROWS_SHARE_OF_MEMORY = 1 / 40;

function countEntries(scope: Scope, ceiling: Float64Array): number {
  const finder = finderOf(scope);
  return ceiling.reduce((count, top, v) => count + finder.select(v, -Infinity, top), 0);
}

/**
 * A lower ceiling keeps every bound valid. A client that pays z_v and twice the root's `gap` lifts the bound past
 * the best plan, so a row that ends there loses nothing. One that is cut shorter, for lack of memory, may.
 */
function* sortPlaceRows(
  problem: Problem,
  scope: Scope,
  z: Float64Array,
  gap: number,
  control: Control,
): Steps<RootRows> {
  const { instance } = problem;
  const needed = problem.ceiling.map((ceiling, v) => Math.min(ceiling, z[v] + 2 * gap));
  const affordable = (ROWS_SHARE_OF_MEMORY * memoryOf(control)) / bytesPerEntry(instance.facilities);
  const length = Math.max(8, Math.floor(affordable / instance.clients));
  const sorted = new SortedRows(scope, allocateRows(instance, capacityFor(instance, length)));
  yield* forEachClient(sorted, control, (v) => sorted.fill(v, length, needed[v]));
  const { rows, used } = sorted;
  const areCut = needed.some((limit, v) => rows.limit[v] < limit);
  return { rows: { ...rows, cost: rows.cost.subarray(0, used), facility: rows.facility.subarray(0, used) }, areCut };
}

export interface RootRows {
  rows: Rows;
  areCut: boolean;
}

export function* sortRootRows(
  problem: Problem,
  { z, gap, ruledOut }: RootState,
  control: Control,
  allocate?: Allocate,
): Steps<RootRows> {
  const { instance, ceiling } = problem;
  control.onPhase?.("sort");
  const scope = scopeOf(instance, ruledOut);
  if (instance.store.kind === "places") return yield* sortPlaceRows(problem, scope, z, gap, control);
  const capacity = countEntries(scope, ceiling) + instance.clients + 1;
  const sorted = new SortedRows(scope, allocateRows(instance, capacity, allocate));
  yield* forEachClient(sorted, control, (v) => sorted.extend(v, instance.facilities, ceiling[v]));
  return { rows: sorted.rows, areCut: false };
}

export function wholeTree(root: RootState, id: number): Packed {
  const { ruledOut, z, x, bound } = root;
  return pack({ id, bound, share: 1, state: ruledOut.map((out) => (out ? CLOSED : FREE)), z, x }, root);
}
