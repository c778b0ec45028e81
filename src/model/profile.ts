import type { History, Phase } from "../runtime/progress.js";
import type { Method } from "./option-types.js";
import type { FromReference } from "./result.js";
import type { Served } from "./served.js";

export const PROFILE_VERSION = 1;

/** Seconds over repeated runs. */
export interface Spread {
  median: number;
  min: number;
  max: number;
}

export interface MethodProfile extends FromReference {
  label: string;
  method: Method;
  bound: number;
  upperBound: number;
  /** Without the plan. */
  seconds: Spread;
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
