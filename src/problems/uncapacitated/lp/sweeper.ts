import type { Control } from "../../../runtime/control.js";
import { Random } from "../../../runtime/random.js";
import { CELLS_PER_STEP, type Steps } from "../../../runtime/steps.js";
import type { Bracket } from "./bracket.js";
import { Restarts } from "./restarts.js";
import type { SoftAscent } from "./soft-ascent.js";

export interface Pace {
  leastBetweenReviews: number;
  /** Sweeps that `close` makes even within the tolerance. */
  leastSweeps: number;
  /** ρ aims at this share of ‖Δx‖/‖Δz‖. */
  balance: number;
}

/** A balance a little below 1 measured best where the gap is slow to close. */
const USUAL_PACE: Pace = { leastBetweenReviews: 5, leastSweeps: 0, balance: 0.7 };
/** Until then x moves too fast for any client to rest, or for an order to be used again. */
const EARLY_SWEEPS = 40;
/** Keeping an order for longer lets some instances circle. */
const SWEEPS_PER_SHUFFLE = 4;
/** More steps between pauses cost less, and keep a stop waiting longer. */
const CLIENTS_PER_PAUSE = 1000;
/** Clients are shuffled within blocks of this many. Larger blocks converge no sooner, and fall out of the cache. */
const SHUFFLED_BLOCK = 2048;

function shuffleInBlocks(clients: Int32Array, random: Random): void {
  for (let from = 0; from < clients.length; from += SHUFFLED_BLOCK)
    random.shuffle(clients, from, Math.min(clients.length, from + SHUFFLED_BLOCK));
}

/** A review costs a few sweeps, and a late one wastes some; the square root balances the two. */
function sweepsUntilReview(sweeps: number, least: number): number {
  return Math.floor(Math.max(least, Math.sqrt(sweeps) * (sweeps < EARLY_SWEEPS ? 1 : 1.5), sweeps / 16));
}

/** Sweeps, reviews and restarts, to close a bracket. */
export class Sweeper {
  sweeps = 0;
  reviews = 0;
  private readonly random: Random;

  constructor(
    private readonly ascent: SoftAscent,
    private readonly bracket: Bracket,
    seed: number,
    private readonly pace = USUAL_PACE,
  ) {
    this.random = new Random(seed);
  }

  /** Until the bracket is within the tolerance, the count of all sweeps has reached `last`, or `onReview` returns true. */
  *close(tolerance: number, last: number, control: Control, onReview: () => boolean): Steps<void> {
    const { ascent, bracket } = this;
    const { leastBetweenReviews, leastSweeps, balance } = this.pace;
    let isWithin = bracket.isWithin(tolerance);
    if (isWithin && leastSweeps === 0) return;
    const restarts = new Restarts(ascent, bracket, balance);
    const first = this.sweeps;
    let nextReview = leastBetweenReviews;
    const perPause = Math.ceil(CLIENTS_PER_PAUSE / ascent.z.length);
    while (!(isWithin && this.sweeps >= first + leastSweeps) && this.sweeps < last && control.stop === undefined) {
      const isEarly = this.sweeps < EARLY_SWEEPS;
      if (isEarly) ascent.wake();
      if (isEarly || (this.sweeps - first) % SWEEPS_PER_SHUFFLE === 0)
        shuffleInBlocks(ascent.relaxation.clients, this.random);
      const value = ascent.sweep();
      if (bracket.offerDual(ascent.z, value)) isWithin = bracket.isWithin(tolerance);
      restarts.record();
      const made = ++this.sweeps - first;
      if (ascent.relaxation.raiseTops) yield* ascent.relaxation.raiseTops(ascent.z, control);
      else if (made % perPause === 0) yield;
      if (made < nextReview || control.stop !== undefined) continue;
      this.reviews++;
      nextReview += sweepsUntilReview(made, leastBetweenReviews);
      const primal = bracket.offerPrimal(ascent.x);
      bracket.offerRounded(ascent.x);
      if (ascent.z.length > CELLS_PER_STEP) yield;
      if (!bracket.isWithin(tolerance) && control.stop === undefined) restarts.review(primal - value, made);
      if (onReview()) return;
      isWithin = bracket.isWithin(tolerance);
    }
  }
}
