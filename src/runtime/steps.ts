export type StopReason = "time" | "work" | "gap" | "interrupt" | "memory";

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

/**
 * A computation that pauses often. Whoever drives it owns the clock, and may set `Control.stop` at a pause;
 * the computation then hurries to return the best that it has. It yields a promise only while it waits for helpers.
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

/** Waits for a promise, as a computation that only an asynchronous driver can run. */
export function* awaited<Value>(promise: Promise<Value>): Steps<Value> {
  const values: Value[] = [];
  yield promise.then((value) => void values.push(value));
  return values[0];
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

/** Something that any thread can do, and finds by its name. Its input and output are plain data. */
export interface Work<Input, Output> {
  name: string;
  run(input: Input, control: Control): Steps<Output>;
}

/** Some work on one input, which it must not change, and what its job does with the output. */
export interface Part<Input = unknown, Output = unknown> {
  work: Work<Input, Output>;
  input: Input;
  absorb(output: Output): void;
}

/** Other threads or machines, which run parts for the scheduler. */
export interface Helpers {
  /** Whether the calling thread runs parts as well. */
  readonly callerHelps: boolean;
  /** How long a job that is stopped waits for the parts that are out. Default: to their end. */
  readonly graceMs?: number;
  /** Takes a helper for one call of `run`, if one is free. */
  reserve(): boolean;
  run<Input, Output>(work: Work<Input, Output>, input: Input): Promise<Output>;
}

/** Threads that take the pieces of divisible work. */
export interface PieceHelpers extends Helpers {
  /** The input in memory that they share until the `end`. */
  share<Input>(input: Input): { input: Input; end(): void };
}

export interface Control {
  stop?: StopReason;
  sharedCost?: SharedCost;
  helpers?: PieceHelpers;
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

/** For work on another problem within a job. It shares neither plans nor progress with the job, but stops with it. */
export function apart(control: Control, proof?: Control["proof"]): Control {
  const own = {
    sharedCost: { value: undefined },
    progress: { value: {} },
    onPhase: { value: undefined },
    proof: { value: proof },
  };
  return Object.create(control, own);
}
