export type StopReason = "time" | "work" | "gap" | "interrupt";

export type Phase = "sort" | "ascent" | "check" | "plan" | "tree";

/** What is known of a running job. Its bound is a running figure; only a result's bound is proved. */
export interface Progress {
  orderings?: number;
  nodes?: number;
  bound?: number;
  upperBound?: number;
  lpGap?: number;
}

/**
 * A computation that pauses often. Whoever drives it owns the clock, and may set `Control.stop` at a pause;
 * the computation then hurries to return the best that it has.
 */
export type Steps<Value> = Generator<void, Value, void>;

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

export interface Control {
  stop?: StopReason;
  sharedCost?: SharedCost;
  readonly progress: Progress;
  /** Told when a phase begins. Only the profiler and reports set it. */
  onPhase?: (phase: Phase) => void;
  /** Filled in as the job goes, if a report is wanted. */
  history?: History;
}

/** Matrix cells to visit between pauses: enough to hide the cost of pausing. */
export const CELLS_PER_STEP = 100_000;

/** How many items of `cells` cells each to take between pauses. */
export function itemsPerStep(cells: number): number {
  return Math.ceil(CELLS_PER_STEP / cells);
}
