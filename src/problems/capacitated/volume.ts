import { FREE, OPEN } from "../../model/selection.js";
import type { Control } from "../../runtime/control.js";
import { sumOf } from "../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import type { Point } from "../../tree/subtree.js";
import type { Lagrangian } from "./lagrangian.js";
import { scalesOf } from "./problem.js";

// The volume algorithm (Barahona and Anbil): steps from the best z so far, along an average of the subgradients.
// The same average of the facilities chosen, and of the pairs used, comes near a solution of the relaxation.

/** The step grows after a gain that points on, and shrinks after failures. Milder factors end closer, and later. */
const GROWTH = 1.1;
const SHRINKAGE = 0.66;
const LONGEST_STEP = 2;
/** A direction that is shorter than this is only rounding. */
const LEAST_NORM = 1e-20;
/** Gains have faded when a window adds no more than this share of all that the run has gained. */
const FADED = 0.3;
/** What the first choice of facilities counts beside the openings that are handed down. */
const FIRST_WEIGHT = 0.1;
/** Clients whose prices press on their limits get longer columns, but no sooner than after so many steps. */
const STEPS_PER_LISTING = 8;

/** How long an ascent goes on, and how it moves. */
export interface AscentPace {
  steps: number;
  /** A step aims at the cutoff, but no higher than this share of what the prices stand above the least costs. */
  farthest: number;
  /** The first step, as a share of the one that would reach the aim if L were linear. */
  firstStep: number;
  /** The step shrinks after so many failures in a row. */
  patience: number;
  /** The most that a new subgradient counts in the average. */
  memory: number;
  /** It ends when its gains have faded and, at the rate of its last `window` steps, it would need more than `horizon` steps to reach the cutoff. */
  window: number;
  horizon: number;
}

export class VolumeAscent implements Point {
  /** The best prices, their value, and the average opening of each facility. */
  readonly z: Float64Array;
  readonly x: Float64Array;
  value = 0.5;
  step = 0.5;
  steps = 0;
  scale: Float64Array;
  /** See `scalesOf`. */
  evenness: number | undefined;

  /** Called after each value, with the weight that it gets in the averages. */
  onValue: ((weight: number, z: Float64Array) => void) | undefined;
  /** Called when the columns have been listed anew. */
  onListing: (() => void) | undefined;
  private readonly trial: Float64Array;
  private readonly direction: Float64Array;
  private surplus = 0.5;
  /** Steps since the last gain, or since the step last shrank. */
  private failures = 0;

  constructor(private readonly lagrangian: Lagrangian) {
    const { facilities, clients } = lagrangian.problem.instance;
    this.z = new Float64Array(clients);
    this.x = new Float64Array(facilities);
    this.trial = new Float64Array(clients);
    this.direction = new Float64Array(clients);
    this.scale = this.z;
  }

  /** Begins at these prices, in the node that the Lagrangian has entered. */
  begin(z: Float64Array, x?: Float64Array): void {
    const { lagrangian } = this;
    const { cheapest, dearest } = lagrangian.problem;
    for (let v = 0; v < z.length; v++) this.z[v] = Math.min(dearest[v], Math.max(cheapest[v], z[v]));
    this.list();
    this.failures = 0;
    this.value = lagrangian.evaluate(this.z);
    this.direction.set(lagrangian.lack);
    for (let u = 0; u < this.x.length; u++)
      this.x[u] = lagrangian.state[u] === FREE ? (x?.[u] ?? 0) : +(lagrangian.state[u] === OPEN);
    this.average(x ? FIRST_WEIGHT : 1, this.z);
  }

  /** Ascends until the value is above the `cutoff`, which may fall meanwhile, or the pace says to end. Unless it passed the cutoff, the Lagrangian is then at `z`. */
  *run(pace: AscentPace, goal: { cutoff: number }, control: Control): Steps<void> {
    if (this.value > goal.cutoff) return;
    yield* this.climb(pace, goal, control);
    if (this.value > goal.cutoff) return;
    const again = this.lagrangian.evaluate(this.z);
    // The limits' prices are found anew, and only what these prove counts.
    if (this.lagrangian.limitPrices) this.value = Math.min(this.value, again);
  }

  private *climb(pace: AscentPace, goal: { cutoff: number }, control: Control): Steps<void> {
    const { lagrangian, trial } = this;
    let [listedAt, earlier, pauseAt] = [0, this.value, lagrangian.work + CELLS_PER_STEP];
    const first = this.value;
    this.step = pace.firstStep;
    for (let taken = 1; taken <= pace.steps && this.value <= goal.cutoff && control.stop === undefined; taken++) {
      let pressing = this.aim(goal.cutoff, pace);
      if (pressing < 0) {
        // Subgradients from other prices may cancel. Only one of 0 at the best prices shows that they are optimal.
        lagrangian.evaluate(this.z);
        this.direction.set(lagrangian.lack);
        pressing = this.aim(goal.cutoff, pace);
      }
      if (pressing < 0) return;
      if (pressing > 0 && (listedAt === 0 || taken >= listedAt + STEPS_PER_LISTING)) {
        listedAt = taken;
        this.list();
        this.aim(goal.cutoff, pace);
      }
      const value = lagrangian.evaluate(trial);
      const agrees = this.turn(pace.memory);
      this.steps++;
      if (value > this.value) {
        this.value = value;
        this.z.set(trial);
        this.failures = 0;
        if (agrees) this.step = Math.min(LONGEST_STEP, GROWTH * this.step);
      } else if (++this.failures >= pace.patience) {
        this.failures = 0;
        this.step *= SHRINKAGE;
      }
      if (taken % pace.window === 0) {
        const isHopeless = (this.value - earlier) * pace.horizon < (goal.cutoff - this.value) * pace.window;
        if (isHopeless && taken > pace.window && this.value - earlier <= FADED * (this.value - first)) return;
        earlier = this.value;
      }
      if (lagrangian.work < pauseAt) continue;
      pauseAt = lagrangian.work + CELLS_PER_STEP;
      yield;
    }
  }

  private list(): void {
    this.scale = scalesOf(this.lagrangian.problem, this.z, this.evenness);
    this.surplus = sumOf(this.scale);
    this.lagrangian.list(this.z, this.scale);
    this.onListing?.();
  }

  /** Sets the trial prices. Returns how many of the best ones are close to their limits, or −1 if none can move. */
  private aim(cutoff: number, { farthest }: AscentPace): number {
    const { z, trial, direction, scale } = this;
    const { limit, problem } = this.lagrangian;
    const { cheapest, dearest } = problem;
    let norm = 0;
    for (let v = 0; v < z.length; v++)
      if (direction[v] < 0 || z[v] < dearest[v]) norm += scale[v] * direction[v] * direction[v];
    if (!(norm > LEAST_NORM * this.surplus)) return -1;
    const distance = Math.min(1.0001 * (cutoff - this.value) + 1e-9 * this.surplus, farthest * this.surplus);
    const length = (this.step * distance) / norm;
    let pressing = 0;
    for (let v = 0; v < z.length; v++) {
      const price = Math.max(cheapest[v], z[v] + length * scale[v] * direction[v]);
      const isHeld = price > limit[v] && limit[v] > -Infinity;
      trial[v] = isHeld ? limit[v] : price;
      if (isHeld && limit[v] < dearest[v] && limit[v] - z[v] < 0.1 * scale[v]) pressing++;
    }
    return pressing;
  }

  /** Mixes in the new subgradient, so as to shorten the direction. Returns whether the two pointed the same way. */
  private turn(memory: number): boolean {
    const { direction, scale, trial } = this;
    const { lack, problem } = this.lagrangian;
    let [old, mixed, fresh] = [0, 0, 0];
    for (let v = 0; v < lack.length; v++) {
      if (trial[v] >= problem.dearest[v] && direction[v] >= 0) continue;
      old += scale[v] * direction[v] * direction[v];
      mixed += scale[v] * direction[v] * lack[v];
      fresh += scale[v] * lack[v] * lack[v];
    }
    const weight = Math.min(memory, Math.max(memory / 10, (old - mixed) / (old - 2 * mixed + fresh) || 0));
    for (let v = 0; v < lack.length; v++) direction[v] += weight * (lack[v] - direction[v]);
    this.average(weight, trial);
    return mixed >= 0;
  }

  private average(weight: number, z: Float64Array): void {
    const { x, lagrangian } = this;
    const { sites } = lagrangian;
    for (let i = 0; i < sites.length; i++) x[sites[i]] += weight * (lagrangian.opening(sites[i]) - x[sites[i]]);
    this.onValue?.(weight, z);
  }
}
