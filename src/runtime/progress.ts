// What a running job tells of itself, for progress bars, reports and the profiler.

export type Phase = "sort" | "ascent" | "check" | "plan" | "tree";

/** What is known of a running job. Its bound is a running figure; only a result's bound is proved. */
export interface Progress {
  /** The orderings evaluated so far. */
  orderings?: number;
  /** In a batch or a stack, the instances finished so far. */
  instances?: number;
  /** The nodes of the tree bounded so far. */
  nodes?: number;
  /** An estimate of the share of the tree that is searched. */
  treeDone?: number;
  /** The best bound so far. */
  bound?: number;
  /** The cost of the best plan so far. */
  upperBound?: number;
  /** The relative distance to the optimum of the relaxation that is proved so far. */
  lpGap?: number;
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
  /** Beside a search that keeps all its bounds: that of the method `lp`. */
  lpBound?: number;
  /** Seconds in each phase that the job went through. */
  phases: Partial<Record<Phase, number>>;
}
