// How a job is stopped, limited and helped.

import type { History, Phase, Progress } from "./progress.js";
import type { Steps } from "./steps.js";

export type StopReason = "time" | "work" | "gap" | "cutoff" | "interrupt" | "memory";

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
  lend<Input>(input: Input): { input: Input; end(): void };
}

export interface Control {
  stop?: StopReason;
  sharedCost?: SharedCost;
  helpers?: PieceHelpers;
  /** Threads that may search for plans while this one bounds. */
  spareThreads?: Helpers;
  /** When the stage in hand must stop, on the clock of `now`. */
  deadline?: number;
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
