import { PRICING } from "../bounds/lp/pricing.js";
import { TILE } from "../bounds/lp/tiles.js";
import { runChain, type Search } from "../bounds/pass/search.js";
import type { Problem } from "../bounds/problem.js";
import { COVER } from "../costs/cover.js";
import { LOADS } from "../costs/loads.js";
import { MINIMA } from "../costs/minima.js";
import type { InstanceData } from "../model/instance.js";
import type { Allocate } from "../model/memory.js";
import type { Settings, WarmStart } from "../model/options.js";
import type { Piece, Work } from "../model/pieces.js";
import type { Result } from "../model/result.js";
import type { Control, Steps } from "../model/steps.js";
import { type Polish, polishPlan } from "../solve/find-plan.js";
import type { ProofFrame } from "../solve/proof-lines.js";
import { type Exploration, explore } from "../solve/tree.js";

/** What to compute for each instance. */
export interface Request {
  settings: Settings;
  start?: WarmStart;
  /** Leave the long lists out of the result. */
  summaryOnly?: boolean;
  /** Run only the chains first, first + stride and so on, and end with a checkpoint in place of a result. */
  share?: { first: number; stride: number };
  /** Search a tree only this long, and end with a checkpoint and perhaps the lines of a proof. */
  slice?: { seconds: number; withProof: boolean };
}

/** A piece of a job that any thread can run. It holds all that it needs, and changes none of it. */
export type Part =
  | { kind: "chain"; search: Search; chain: number }
  | { kind: "tree"; exploration: Exploration }
  | { kind: "polish"; polish: Polish }
  | { kind: "piece"; work: string; input: unknown; piece: Piece };

/** What a part gives back: a `ChainReport`, a `TreeReport`, a `Plan`, or the output of a piece of work. */
export type Report = unknown;

const WORKS: readonly Work<never, unknown>[] = [MINIMA, COVER, LOADS, PRICING, TILE];

export const LIST_NAMES = ["z", "x", "slack", "order", "assignment"] as const;
type ListName = (typeof LIST_NAMES)[number];

/** What a method found. The rest of a result describes the instance and the call. */
export interface Findings {
  summary: Omit<Result, "version" | "method" | "options" | "seconds" | ListName>;
  lists: Partial<Record<ListName, ArrayLike<number>>>;
  warning?: string;
}

export interface JobContext extends Request {
  instance: InstanceData;
  problem: Problem;
  control: Control;
  /** For whatever the parts share. */
  allocate?: Allocate;
  /** Facilities that serve every client within the count, where that is not a matter of course. */
  cover?: number[];
  /** For `solve`: only a plan of at most this cost is wanted, and any such will do. */
  limit?: number;
  /** How its prices go into a proof that is about another problem. */
  lift?: ProofFrame["lift"];
}

/** Parts that may run side by side. */
export interface Parts {
  /** Whether a part is ready now. Absorbing a report may bring more. */
  hasParts(): boolean;
  nextPart(): Part;
  absorb(part: Part, report: Report): void;
}

/** The work on one instance: a beginning, any number of parts, and an end. */
export interface Job extends Parts {
  /** `saved` is what `save` returned for the same instance and settings, perhaps on another thread. */
  begin(saved?: unknown): Steps<void>;
  /** The state between parts, while none is running. */
  save(): unknown;
  finish(): Steps<Findings>;
  /** The share of the time limit that the parts may use. */
  readonly partsShare: number;
}

export function runPart(part: Part, control: Control): Steps<Report> {
  switch (part.kind) {
    case "chain":
      return runChain(part.search, part.chain, control);
    case "tree":
      return explore(part.exploration, control);
    case "polish":
      return polishPlan(part.polish, control);
    case "piece":
      return (WORKS.find(({ name }) => name === part.work) as Work<unknown, unknown>).run(
        part.input,
        part.piece,
        control,
      );
  }
}

/** Whether a job of these settings can have more than one part. */
export function isDivisible({ method, search }: Settings): boolean {
  return method === "solve" || search !== undefined;
}
