import { arrayIn, type Loops, loopsIn } from "../../../loops/arena.js";
import type { Stepping } from "../../../loops/step.js";
import { NO_PRESSURE } from "./projection.js";
import { chooseSlacks, dualValue, type Relaxation } from "./relaxation.js";
import { RulePrice } from "./rule-price.js";

/** ρ_u · f_u at the start. */
const FIRST_STIFFNESS = 4;
/** How far a facility's penalty may stand from the common one. */
const WEIGHT_RANGE = 1e6;

function clamp(value: number, least: number, greatest: number): number {
  return Math.min(greatest, Math.max(least, value));
}

/**
 * Coordinate ascent on the augmented Lagrangian of load_u ≤ f_u, with multipliers x and a penalty ρ_u for each
 * facility. `lp` runs it to the optimum; branch-and-bound runs it a few sweeps a node.
 *
 * A facility's pressure is kept in units of cost, x_u/ρ_u + load_u − f_u, so that a client's step adds to it
 * exactly as to a running column sum. A client is in balance when H = Σ ρ_u max(0, pressure_u), over the
 * facilities that it reaches, is 1.
 */
export class SoftAscent {
  readonly z: Float64Array;
  readonly x: Float64Array;
  /** The loads as of the last `refresh`. */
  readonly load: Float64Array;
  /** ρ_u. */
  readonly penalty: Float64Array;
  /** The common ρ, of which each ρ_u is a fixed multiple. */
  rho = 1;
  relaxation: Relaxation;
  readonly price: RulePrice | undefined;
  private readonly pressure: Float64Array;
  private readonly stepping: Stepping;

  constructor(relaxation: Relaxation) {
    const facilities = relaxation.opening.length;
    this.relaxation = relaxation;
    const clients = relaxation.ceiling.length;
    const { arena } = relaxation;
    this.z = arrayIn(arena, Float64Array, clients);
    const [reach, rest] = [arrayIn(arena, Int32Array, clients), arrayIn(arena, Uint8Array, clients)];
    this.x = arrayIn(arena, Float64Array, facilities);
    this.load = arrayIn(arena, Float64Array, facilities);
    this.pressure = arrayIn(arena, Float64Array, facilities);
    this.penalty = arrayIn(arena, Float64Array, facilities).fill(1);
    this.stepping = { z: this.z, reach, rest, pressure: this.pressure, penalty: this.penalty };
    this.price = relaxation.rule && new RulePrice(relaxation.rule.limits, this.x, this.pressure, this.penalty);
  }

  /**
   * Sets each ρ_u in inverse proportion to f_u, which frees the method from the scale of the costs.
   * `leastTotal` stands in for the loads of a start that has hardly any.
   */
  choosePenalties(leastTotal: number): void {
    const { facilities, opening } = this.relaxation;
    let total = 0;
    for (const u of facilities) total += this.load[u];
    total = Math.max(total, leastTotal);
    const meanLoad = total > 1e-250 ? total / Math.max(1, facilities.length) : 1;
    this.rho = FIRST_STIFFNESS / meanLoad;
    const price = this.price && -chooseSlacks(this.relaxation, this.load).displaced;
    for (let u = 0; u < opening.length; u++) {
      // With λ, a facility may cost nothing and still be a choice.
      const size =
        price === undefined
          ? opening[u] || meanLoad
          : Math.max(opening[u] + price + (this.relaxation.pricer?.fee[u] ?? 0), meanLoad);
      this.penalty[u] = this.rho * clamp(meanLoad / size, 1 / WEIGHT_RANGE, WEIGHT_RANGE);
    }
  }

  scalePenalties(factor: number): void {
    const bounded = clamp(this.rho * factor, 1e-295, 1e280) / this.rho;
    this.rho *= bounded;
    for (let u = 0; u < this.penalty.length; u++) this.penalty[u] *= bounded;
  }

  /** Recomputes every running sum from z and x, and returns L(z). Call it after changing either, or the relaxation. */
  refresh(): number {
    const value = dualValue(this.relaxation, this.z, this.load, this.stepping.reach);
    this.wake();
    this.resetPressures();
    return value;
  }

  /** Sets the pressures from the loads of the last `refresh`, as is needed once the penalties have changed. */
  resetPressures(): void {
    const { x, load, penalty, pressure } = this;
    const { facilities, opening } = this.relaxation;
    pressure.fill(NO_PRESSURE);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      pressure[u] = x[u] / penalty[u] + (load[u] - opening[u]);
    }
    this.price?.apply(this.relaxation);
  }

  /** Has every client take part in the next sweep. */
  wake(): void {
    this.stepping.rest.fill(0);
  }

  /** How many facilities x opens at all. */
  countUsed(): number {
    const { facilities } = this.relaxation;
    let used = 0;
    for (let i = 0; i < facilities.length; i++) used += +(this.x[facilities[i]] > 0);
    return used;
  }

  /** How many entries a client reaches, on average. */
  meanReach(): number {
    const { reach } = this.stepping;
    let sum = 0;
    for (let v = 0; v < reach.length; v++) sum += reach[v];
    return sum / reach.length;
  }

  /** Steps every client once, in the order of the relaxation's list, then moves x. Returns a running L(z). */
  sweep(): number {
    const { relaxation, x, pressure, penalty } = this;
    const { clients, facilities, constant } = relaxation;
    for (let next = this.stepFrom(0); next < clients.length; next = this.stepFrom(next))
      relaxation.lengthen(clients[next]);
    const { run, at } = this.loops;
    const value = constant + run.sumListed(at(clients), clients.length, at(this.z));
    if (this.price) return value - this.price.move(relaxation);
    return value - run.moveMultipliers(at(facilities), facilities.length, at(x), at(pressure), at(penalty));
  }

  /** Returns the list position of the first client whose row proved too short, or else the list's length. */
  private stepFrom(from: number): number {
    const { clients, rows, ceiling, top = ceiling } = this.relaxation;
    const { run, at, struct } = this.loops;
    return run.step(struct(this.stepping), struct(rows), at(clients), from, clients.length, at(top), this.rho);
  }

  /** For arrays that were made as this ascent's were. */
  get loops(): Loops {
    const { arena, rows } = this.relaxation;
    return loopsIn(arena, rows.cost);
  }
}
