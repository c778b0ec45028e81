// A search over orderings is cut into independent chains, so that its result does not depend on who runs which.

import { guarded } from "../../../costs/rows-below.js";
import { SortedRows } from "../../../costs/sorted-rows.js";
import type { Rows } from "../../../loops/rows.js";
import type { OrderRule, SearchKind } from "../../../model/option-types.js";
import type { Control, Work } from "../../../runtime/control.js";
import type { ChainHistory } from "../../../runtime/progress.js";
import { Random } from "../../../runtime/random.js";
import { itemsPerStep, type Steps } from "../../../runtime/steps.js";
import { openScope, type Problem } from "../../problem.js";
import { certify } from "../certificate.js";
import { IndexAscent } from "../erlenkotter.js";
import { type Passes, sortedPasses } from "./dualoc.js";
import { orderByRule } from "./orderings.js";
import { PassBound } from "./pass-bound.js";
import { simdPasses } from "./simd-pass.js";

/** A guided search tries these after the given order. */
const GUIDING_RULES: readonly OrderRule[] = ["index", "regret", "costliest", "cheapest", "reverse", "natural"];
/** The share of a guided chain that is spent on random starts. */
const SAMPLING_SHARE = 0.05;
/** Short first chains soon give every thread a result. Later ones grow, since long chains climb higher. */
const FIRST_OPEN_ENDED_LENGTH = 1000;
const SAMPLES_PER_CHAIN = 250;

export interface Search {
  problem: Problem;
  rows: Rows;
  method: "dualoc" | "erlenkotter";
  kind: SearchKind;
  /** Undefined for a search that goes on until it is stopped. */
  orderings: number | undefined;
  seed: number;
  firstOrder: Int32Array;
  /** Whether chains report their history. */
  observed: boolean;
  /** Whether they report the bound of every ordering. */
  keepsBounds: boolean;
  /** A chain ends with the first bound above this. */
  cutoff: number;
}

export interface BestOrdering {
  chain: number;
  /** Σ z_v as the kernel summed it: good for ranking, but not yet a proved bound. */
  value: number;
  order: Int32Array;
  z: Float64Array;
}

export interface ChainReport {
  best?: BestOrdering;
  evaluated: number;
  history?: ChainHistory;
  /** By chain: the true bound of each ordering, in the order tried. */
  bounds?: Record<number, number[]>;
  isOutOfMemory?: boolean;
}

/** Eight chains as soon as each has something to do, and more only when they stay long enough to climb. */
export function chainCount(orderings: number | undefined): number {
  if (orderings === undefined) return Infinity;
  let count = 1;
  while (count < 8 && orderings >= 16 * count) count *= 2;
  while (count < 1024 && orderings >= 10_000 * count) count *= 2;
  return count;
}

function chainLength(orderings: number | undefined, chain: number): number {
  if (orderings === undefined) return FIRST_OPEN_ENDED_LENGTH << Math.min(8, chain >> 1);
  const count = chainCount(orderings);
  return Math.floor(orderings / count) + +(chain < orderings % count);
}

/** The higher value wins, and ties go to the lower chain. */
export function betterOrdering(
  one: BestOrdering | undefined,
  other: BestOrdering | undefined,
): BestOrdering | undefined {
  if (one === undefined || other === undefined) return one ?? other;
  return other.value > one.value || (other.value === one.value && other.chain < one.chain) ? other : one;
}

/** Proposes a chain's orderings one after another, and learns from their values. */
class Chain {
  readonly order: Int32Array;
  private readonly random: Random;
  /** How many orderings are prescribed, and how many come before the climb. */
  private readonly prescribed: number;
  private readonly starts: number;
  private readonly bestStart: Int32Array;
  private value = -Infinity;
  private front = 0;
  private back = 0;

  constructor(
    private readonly search: Search,
    chain: number,
    length: number,
  ) {
    this.random = new Random(search.seed, chain);
    this.order = search.firstOrder.slice();
    this.bestStart = search.firstOrder.slice();
    const guided = search.kind === "guided";
    this.prescribed = chain > 0 ? 0 : 1 + (guided ? GUIDING_RULES.length : 0);
    this.starts = guided ? this.prescribed + Math.ceil(SAMPLING_SHARE * length) : length;
  }

  propose(step: number): void {
    const { order, random, search } = this;
    if (step >= this.starts) {
      if (step === this.starts) order.set(this.bestStart);
      // The first clients take most of the slack, so every scale of "near the front" is equally likely.
      const scale = random.below(32 - Math.clz32(order.length));
      this.front = random.below(order.length >> scale);
      this.back = random.below(order.length);
      this.swap();
    } else if (step >= this.prescribed) {
      random.shuffle(order);
    } else if (step > 0) {
      order.set(orderByRule(search.problem, GUIDING_RULES[step - 1], search.seed));
    }
  }

  judge(step: number, value: number): void {
    if (value >= this.value) {
      this.value = value;
      if (step < this.starts) this.bestStart.set(this.order);
    } else if (step >= this.starts) {
      this.swap();
    }
  }

  private swap(): void {
    const { order, front, back } = this;
    const client = order[front];
    order[front] = order[back];
    order[back] = client;
  }
}

function observe(history: ChainHistory, bound: number, length: number): void {
  const step = history.evaluated++;
  if (step % Math.ceil(length / SAMPLES_PER_CHAIN) === 0) history.samples.push(bound);
  if (bound > (history.records.at(-1)?.[1] ?? -Infinity)) history.records.push([step, bound]);
}

function kernelFor({ method, problem, rows }: Search, length: number, control: Control): IndexAscent | Passes {
  if (method === "dualoc") return simdPasses(problem, rows, length) ?? sortedPasses(problem, rows);
  const scope = openScope(problem);
  return new IndexAscent(problem, guarded(new SortedRows(scope, rows).freeze(), scope, control));
}

/** Runs one chain. Only the search's very first ordering is evaluated even when stopped, as far as it gets. */
function* runChain(search: Search, chainIndex: number, control: Control): Steps<ChainReport> {
  const { problem } = search;
  const { instance } = problem;
  const length = chainLength(search.orderings, chainIndex);
  const chain = new Chain(search, chainIndex, length);
  const kernel = kernelFor(search, length, control);
  const { z } = kernel;
  const isStepwise = kernel instanceof IndexAscent;
  const best: BestOrdering = { chain: chainIndex, value: -Infinity, order: chain.order.slice(), z: z.slice() };
  const perStep = isStepwise ? 1 : itemsPerStep(instance.store.size / 8);
  const { progress } = control;
  const history: ChainHistory | undefined = search.observed
    ? { chain: chainIndex, evaluated: 0, samples: [], records: [] }
    : undefined;

  const passBound = search.keepsBounds && !isStepwise ? new PassBound(problem) : undefined;
  const bounds: number[] = [];
  const enough = search.cutoff - problem.constant;
  let step = 0;
  while (step < length && best.value <= enough && (control.stop === undefined || step + chainIndex === 0)) {
    chain.propose(step);
    const value = isStepwise ? yield* kernel.run(chain.order, control) : kernel.run(chain.order);
    if (control.stop !== undefined && step + chainIndex > 0) break;
    chain.judge(step++, value);
    if (search.keepsBounds) bounds.push(passBound?.of(value, z) ?? (yield* certify(problem, z, control)).bound);
    if (value > best.value) {
      best.value = value;
      best.order.set(chain.order);
      best.z.set(z);
      progress.bound = Math.max(progress.bound ?? -Infinity, value + problem.constant);
    }
    progress.orderings = (progress.orderings ?? 0) + 1;
    if (history !== undefined) observe(history, value + problem.constant, length);
    if (step % perStep === 0) yield;
  }
  if (!isStepwise) kernel.release?.();
  return {
    best: step > 0 ? best : undefined,
    evaluated: step,
    history,
    bounds: search.keepsBounds ? { [chainIndex]: bounds } : undefined,
    isOutOfMemory: control.stop === "memory",
  };
}

/** How far a search has come. */
export interface SearchState extends ChainReport {
  nextChain: number;
}

export const CHAIN: Work<{ search: Search; chain: number }, ChainReport> = {
  name: "chain",
  run: ({ search, chain }, control) => runChain(search, chain, control),
};
