import type { Allocate } from "./memory.js";

export type StopReason = "time" | "work" | "gap" | "interrupt" | "memory";

export type Phase = "sort" | "ascent" | "check" | "plan" | "tree";

/** What is known of a running job. Its bound is a running figure; only a result's bound is proved. */
export interface Progress {
  orderings?: number;
  nodes?: number;
  /** An estimate of the share of the tree that is searched. */
  treeDone?: number;
  bound?: number;
  upperBound?: number;
  lpGap?: number;
}

/**
 * A computation that pauses often. Whoever drives it owns the clock, and may set `Control.stop` at a pause;
 * the computation then hurries to return the best that it has. It yields a promise only while it waits for a crew.
 */
export type Steps<Value> = Generator<Promise<void> | undefined, Value, void>;

/** Runs to the end, and calls `watch` at every pause. */
export function runSteps<Value>(steps: Steps<Value>, watch?: () => void): Value {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    watch?.();
  }
}

/** The bounds that one chain of a search met. */
export interface ChainHistory {
  chain: number;
  evaluated: number;
  /** Evenly spaced. */
  samples: number[];
  /** Each that beat all before it in the chain. */
  records: [step: number, bound: number][];
}

export interface History {
  timeline: (Progress & { seconds: number })[];
  chains: ChainHistory[];
  /** Seconds in each phase that the job went through. */
  phases: Partial<Record<Phase, number>>;
}

/** The cost of the best plan that any thread has found. */
export interface SharedCost {
  read(): number;
  lowerTo(cost: number): void;
}

/** Other threads, which run the pieces of some work that they know by its name. Outputs are absorbed in order. */
export interface Crew {
  /** Memory that they share until the run ends. Input that lies there is not copied. */
  allocate: Allocate;
  run(work: string, input: unknown, pieces: number, absorb: (output: unknown, piece: number) => void): Promise<void>;
}

export interface Control {
  stop?: StopReason;
  sharedCost?: SharedCost;
  crew?: Crew;
  /** Bytes that the work on places or pairs may take, beyond which it stops. */
  memory?: number;
  readonly progress: Progress;
  /** Told when a phase begins. Only the profiler and reports set it. */
  onPhase?: (phase: Phase) => void;
  /** Takes the lines of a tree's proof, if one is wanted. */
  proof?: (lines: string) => void;
  /** Filled in as the job goes, if a report is wanted. */
  history?: History;
}

/** Matrix cells to visit between pauses: enough to hide the cost of pausing. */
export const CELLS_PER_STEP = 100_000;

/** How many items of `cells` cells each to take between pauses. */
export function itemsPerStep(cells: number): number {
  return Math.ceil(CELLS_PER_STEP / cells);
}

/** The control of work that nobody watches or stops. */
export function unwatched(): Control {
  return { progress: {} };
}

const DEFAULT_MEMORY = 2 ** 32;
const LEAST_MEMORY = 2 ** 25;

export function memoryOf({ memory = DEFAULT_MEMORY }: Control): number {
  return Math.max(memory, LEAST_MEMORY);
}
