import type { History, Phase } from "../runtime/progress.js";
import type { Settings } from "./options.js";
import type { FromReference, Status } from "./result.js";
import type { Served } from "./served.js";

export const PROFILE_VERSION = 1;

/** Seconds over repeated runs. */
export interface Spread {
  median: number;
  min: number;
  max: number;
}

/** One timed run. Both times leave out the plan of a method of `bound`. */
export interface Repeat {
  seconds: number;
  /** Of the whole process, so with the compiler's and the garbage collector's threads. */
  cpuSeconds: number;
}

/** What a time is beside that of an earlier profile. */
export interface FromBaseline {
  seconds: Spread;
  bound: number;
  /** This median over the earlier one. */
  ratio: number;
  verdict: "faster" | "slower" | "within the noise" | "too few repeats";
}

/** What the figures were measured with. */
export interface Environment {
  dualoc: string;
  node: string;
  processor: string;
  cores: number;
  platform: string;
}

export interface MethodProfile extends FromReference {
  label: string;
  method: Settings["method"];
  status: Status;
  options: Settings;
  /** The same for all methods that answer one question about the same data. */
  problem: string;
  bound: number;
  /** Absent where no plan was asked for, or none was found. */
  upperBound?: number;
  /** Of a method of `bound`, without the plan. */
  seconds: Spread;
  cpuSeconds: Spread;
  runs: Repeat[];
  baseline?: FromBaseline;
  sweeps?: number;
  nodes?: number;
  phases: Partial<Record<Phase, Spread>>;
  orderings?: number;
  orderingsPerSecond?: number;
  /** An update is one step of one client's z. */
  updatesPerSecond?: number;
  /** The running bound against time, in one run. */
  curve: [seconds: number, bound: number][];
}

export interface ThreadProfile {
  threads: number;
  orderings: number;
  seconds: Spread;
  speedUp: number;
}

/** What `dualoc profile` measures for one instance, and writes as one line of JSON. */
export interface Profile {
  version: number;
  instance: string;
  facilities: number;
  clients: number;
  repeats: number;
  environment: Environment;
  read: Spread;
  poolStart: Spread;
  methods: MethodProfile[];
  threads: ThreadProfile[];
  /** The process's largest resident size so far. */
  peakMemoryBytes: number;
  warnings?: readonly string[];
}

/** What only the HTML report shows. */
export interface ProfileExtras {
  chains: History["chains"];
  /** The best plan of any method. */
  served?: Served;
}

export interface Measured {
  profile: Profile;
  extras: ProfileExtras;
}

export function spreadOf(samples: readonly number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return { median, min: sorted[0], max: sorted[sorted.length - 1] };
}

/** The cost of the best plan of any method that answers the same question as this one, or Infinity. */
export function bestPlanFor(one: MethodProfile, methods: readonly MethodProfile[]): number {
  return Math.min(
    ...methods.filter(({ problem }) => problem === one.problem).map(({ upperBound = Infinity }) => upperBound),
  );
}
