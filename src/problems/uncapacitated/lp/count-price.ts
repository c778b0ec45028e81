// The opening rule in the soft ascent. A count is kept by a price λ on every open facility.

import type { Count } from "../../../model/count.js";
import { scratch } from "../../../runtime/workspace.js";
import { isOptional, type Problem } from "../../problem.js";
import { chooseSlacks, type Relaxation } from "./relaxation.js";

/** λ and all z must move together, which steps of one at a time do slowly. So the clients are shown a λ that runs ahead. */
const MOMENTUM = 0.85;
/** Near the optimum that only keeps the ascent circling, so it fades after so many sweeps. */
const SWEEPS_AT_FULL_MOMENTUM = 300;
/** Finding λ ends after so many steps, or this close. Stopping sooner leaves x too far from the count to be a plan. */
const MOST_STEPS = 100;
const CLOSE_ENOUGH = 1e-14;

/**
 * Keeps each pressure at x_u/ρ_u + load_u − f_u − offset_u. The offset is λ, or more where the facility would
 * otherwise open more than once. It stays put during a sweep, so the clients' steps need know nothing of a count.
 */
export class RulePrice {
  /** λ. */
  value = 0;
  /** How far ahead it runs. */
  private lead = 0;
  private sweeps = 0;
  private readonly offset: Float64Array;
  /** Of the last `opened`, in λ. */
  private slope = 0;

  constructor(
    private readonly x: Float64Array,
    private readonly pressure: Float64Array,
    private readonly penalty: Float64Array,
  ) {
    this.offset = scratch(Float64Array, x.length);
  }

  /** For a start that has nothing to do with the last sweep. */
  forget(): void {
    this.lead = 0;
    this.sweeps = 0;
  }

  /** Finds λ for pressures that have no offset yet, and takes it off them. */
  apply({ facilities, rule }: Relaxation): void {
    this.value = this.find(facilities, rule as Count);
    for (let i = 0; i < facilities.length; i++) this.setPressure(facilities[i], this.pressure[facilities[i]]);
  }

  /** Finds λ, and sets each x_u to its pressure, within [0, 1]. Returns what L(z) at this λ takes off Σ z_v. */
  move({ facilities, rule }: Relaxation): number {
    const { x, pressure, penalty, offset } = this;
    const { least, most } = rule as Count;
    for (let i = 0; i < facilities.length; i++) pressure[facilities[i]] += offset[facilities[i]];
    const price = this.find(facilities, rule as Count);
    const momentum = MOMENTUM * Math.min(1, SWEEPS_AT_FULL_MOMENTUM / ++this.sweeps);
    this.lead = price * this.value > 0 ? momentum * (price - this.value) : 0;
    this.value = price;
    let loss = price * (price > 0 ? most : least);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const excess = pressure[u] - x[u] / penalty[u];
      if (excess > price) loss += excess - price;
      x[u] = Math.min(1, Math.max(0, penalty[u] * (pressure[u] - price)));
      this.setPressure(u, x[u] / penalty[u] + excess);
    }
    return loss;
  }

  private setPressure(u: number, bare: number): void {
    this.offset[u] = Math.max(this.value + this.lead, bare - 1 / this.penalty[u]);
    this.pressure[u] = bare - this.offset[u];
  }

  /** Σ x_u at this price. */
  private opened(facilities: Int32Array, price: number): number {
    const { pressure, penalty } = this;
    let total = 0;
    let slope = 0;
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const share = penalty[u] * (pressure[u] - price);
      if (share <= 0) continue;
      total += share < 1 ? share : 1;
      if (share < 1) slope += penalty[u];
    }
    this.slope = slope;
    return total;
  }

  /** 0 if that meets the count, or else the price that meets the limit passed: Newton's steps within a bracket. */
  private find(facilities: Int32Array, { least, most }: Count): number {
    const unpriced = this.opened(facilities, 0);
    if (unpriced >= least && unpriced <= most) return 0;
    const wanted = unpriced > most ? most : least;
    let [low, high] = [0, 0];
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      if (unpriced > most) high = Math.max(high, this.pressure[u]);
      else low = Math.min(low, this.pressure[u] - 1 / this.penalty[u]);
    }
    let price = Math.min(high, Math.max(low, this.value));
    for (let step = 0; step < MOST_STEPS; step++) {
      const excess = this.opened(facilities, price) - wanted;
      if (Math.abs(excess) <= CLOSE_ENOUGH * wanted) break;
      if (excess > 0) low = price;
      else high = price;
      const newton = price + excess / this.slope;
      const next = newton > low && newton < high ? newton : (low + high) / 2;
      if (newton === price || next === price) break;
      price = next;
    }
    return price;
  }
}

/** A dual without a count: any z whose loads fit these opening costs proves Σ z_v + `constant`. */
export type Lifted = Pick<Problem, "opening" | "constant"> & { price: number };

/** Adds to every opening cost the best λ for the `members`, whose loads are known, and lifts it to its load. */
export function liftRule(problem: Problem, members: Int32Array, load: Float64Array): Lifted {
  if (problem.rule === undefined) return { opening: problem.opening, constant: problem.constant, price: 0 };
  const { taken, displaced } = chooseSlacks({ ...problem, facilities: members }, load);
  let constant = problem.constant + displaced * taken;
  const opening = problem.opening.map((cost, u) => {
    if (!isOptional(problem, u)) return cost;
    constant -= Math.max(0, load[u] - (cost - displaced));
    return Math.max(load[u], cost - displaced);
  });
  return { opening, constant, price: -displaced };
}
