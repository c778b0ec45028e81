// How time is shared out: a decent plan first, then the bound and the plan by turns, and more for whichever still gains.
// Turns go by the clock, so only a run with a time limit takes them. Any other stays repeatable.

import { now } from "./clock.js";
import type { Control, Helpers, Part } from "./control.js";
import type { Progress } from "./progress.js";
import { partOf, runPart } from "./scheduler.js";
import type { Steps } from "./steps.js";

export type Pursuit = "bound" | "plan";

/** A side that gains nothing counts as closing this share of the gap in all the time so far. */
const LEAST_GAIN = 0.01;
/** Gains are forgotten over this share of the time so far. */
const MEMORY = 0.3;
/** A first bound needs this share of the time, however the plan gains. */
const LEAST_ROOT_SHARE = 0.3;

export class Turns {
  /** The milliseconds of all turns so far. */
  private elapsed = 1e-3;
  /** For each side: the share of the gap that it has lately closed, and the milliseconds that this took. */
  private readonly closed = { bound: 0, plan: 0 };
  private readonly spent = { bound: 0, plan: 0 };
  private readonly seen: Progress = {};
  /** The milliseconds that the plan is owed, and those of its last turn. */
  private owed = 0;
  private lastTurn = 0;

  /** Each side gets at least so much of the time. */
  constructor(
    private readonly progress: Progress,
    private readonly least = { bound: 0, plan: 0 },
  ) {}

  isPlansTurn(): boolean {
    return this.owed > this.lastTurn / 2;
  }

  /** The same part, whose time and gain count for a side. */
  timed(side: Pursuit, part: Part): Part {
    const [began, expected] = [now(), side === "plan" ? this.lastTurn : 0];
    // Else every idle thread would take the same turn.
    this.owed -= expected;
    return partOf(part.work, part.input, (output) => {
      part.absorb(output);
      this.owed += expected;
      this.note(side, now() - began);
    });
  }

  note(side: Pursuit, milliseconds: number): void {
    const { closed, spent } = this;
    this.elapsed += milliseconds;
    const { elapsed } = this;
    const kept = 1 / (1 + milliseconds / (MEMORY * elapsed));
    closed[side] = kept * closed[side] + this.gainOf(side);
    spent[side] = kept * spent[side] + milliseconds;
    const [plan, bound] = (["plan", "bound"] as const).map(
      (one) => (closed[one] / spent[one] || 0) + LEAST_GAIN / elapsed,
    );
    const share = Math.min(1 - this.least.bound, Math.max(this.least.plan, plan / (plan + bound)));
    this.owed += side === "plan" ? (share - 1) * milliseconds : share * milliseconds;
    if (side === "plan") this.lastTurn = milliseconds;
  }

  /** As a share of the gap. A tree that dives lifts no bound, and gains by what it finishes. */
  private gainOf(side: Pursuit): number {
    const { seen } = this;
    const { bound = Number.NaN, upperBound = Number.NaN, treeDone = 0 } = this.progress;
    const change = side === "plan" ? (seen.upperBound ?? upperBound) - upperBound : bound - (seen.bound ?? bound);
    const finished = side === "plan" ? 0 : treeDone - (seen.treeDone ?? treeDone);
    Object.assign(seen, side === "plan" ? { upperBound } : { bound, treeDone });
    return Math.min(1, Math.max(0, finished, change / (change + upperBound - bound) || 0));
  }
}

/**
 * Runs the steps of a first bound and, under a time limit, the parts of a search for plans beside them: on a spare
 * thread if there is one, and else by turns. `nextPart` gives none while there is nothing to search. A search that cools
 * gains only at its end, and so may ask for a `leastShare` of the time.
 */
export function* besidePlans<Value>(
  steps: Steps<Value>,
  nextPart: () => Part | undefined,
  control: Control,
  leastShare = 0,
): Steps<Value> {
  if ((control.deadline ?? Infinity) === Infinity) return yield* steps;
  const { spareThreads } = control;
  const turns = new Turns(control.progress, { bound: LEAST_ROOT_SHARE, plan: leastShare });
  let away: Promise<void> | undefined;
  let failure: { error: unknown } | undefined;
  const handOut = (part: Part): void => {
    away = (spareThreads as Helpers)
      .run(part.work, part.input)
      .then(part.absorb)
      .catch((error) => {
        failure = { error };
      })
      .finally(() => {
        away = undefined;
      });
  };
  try {
    while (failure === undefined) {
      const began = now();
      const step = steps.next();
      if (step.done) return step.value;
      if (away === undefined) turns.note("bound", now() - began);
      yield step.value;
      const isDue = away === undefined && control.stop === undefined && turns.isPlansTurn();
      const part = isDue ? nextPart() : undefined;
      if (part === undefined) continue;
      if (spareThreads?.reserve()) handOut(part);
      else yield* runPart(turns.timed("plan", part), control);
    }
    throw failure.error;
  } finally {
    // The helper reads the job's memory.
    if (away !== undefined) yield away;
  }
}
