// The opening rule in the soft ascent. A count is kept by a price λ on every open facility, and a limit by a price on its weights.

import type { OpeningRule } from "../../../model/count.js";
import type { LimitRows } from "../../../model/limit-rows.js";
import { scratch } from "../../../runtime/workspace.js";
import { isOptional, type Problem } from "../../problem.js";
import { RuleProjection } from "./projection.js";
import { chooseSlacks, type Relaxation } from "./relaxation.js";

/** λ and all z must move together, which steps of one at a time do slowly. So the clients are shown a λ that runs ahead. */
const MOMENTUM = 0.85;
/** Near the optimum that only keeps the ascent circling, so it fades after so many sweeps. */
const SWEEPS_AT_FULL_MOMENTUM = 300;
/** Passes over the limits: after a sweep, which changes their prices little, and after a new start. */
const PASSES = 2;
const FIRST_PASSES = 8;

/**
 * Keeps each pressure at x_u/ρ_u + load_u − f_u − offset_u. The offset is the facility's fee, or more where it would
 * otherwise open more than once. It stays put during a sweep, so the clients' steps need know nothing of a rule.
 */
export class RulePrice extends RuleProjection {
  /** How far ahead λ runs, and each facility's fee for the limits. */
  private lead = 0;
  private readonly feeLead: Float64Array;
  private readonly lastPrices: Float64Array;
  private sweeps = 0;
  private readonly offset: Float64Array;

  constructor(
    limits: LimitRows | undefined,
    private readonly x: Float64Array,
    pressure: Float64Array,
    penalty: Float64Array,
  ) {
    super(limits, pressure, penalty);
    this.offset = scratch(Float64Array, x.length);
    this.feeLead = this.fee.slice();
    this.lastPrices = this.limitPrices.slice();
  }

  /** For a start that has nothing to do with the last sweep. */
  forget(): void {
    this.lead = 0;
    this.feeLead.fill(0);
    this.sweeps = 0;
  }

  /** Finds the prices for pressures that have no offset yet, and takes the fees off them. The limits begin at their best prices for z. */
  apply({ facilities, rule, pricer }: Relaxation): void {
    if (pricer) {
      this.value = -pricer.countPrice;
      this.limitPrices.set(pricer.prices);
      this.fee.set(pricer.fee);
    }
    this.project(facilities, rule as OpeningRule, FIRST_PASSES);
    for (let i = 0; i < facilities.length; i++) this.setPressure(facilities[i], this.pressure[facilities[i]]);
  }

  /** Finds the prices, and sets each x_u to its pressure, within [0, 1]. Returns what L(z) at these prices takes off Σ z_v. */
  move({ facilities, rule }: Relaxation): number {
    const { x, pressure, penalty, offset, value: last } = this;
    const { least, most, limits } = rule as OpeningRule;
    for (let i = 0; i < facilities.length; i++) pressure[facilities[i]] += offset[facilities[i]];
    if (limits) this.lastPrices.set(this.limitPrices);
    this.project(facilities, rule as OpeningRule, PASSES);
    const { value } = this;
    const momentum = MOMENTUM * Math.min(1, SWEEPS_AT_FULL_MOMENTUM / ++this.sweeps);
    this.lead = value * last > 0 ? momentum * (value - last) : 0;
    let loss = value * (value > 0 ? most : least) + (limits ? this.leadLimits(limits, momentum) : 0);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const price = this.feeOf(u);
      const excess = pressure[u] - x[u] / penalty[u];
      if (excess > price) loss += excess - price;
      x[u] = Math.min(1, Math.max(0, penalty[u] * (pressure[u] - price)));
      this.setPressure(u, x[u] / penalty[u] + excess);
    }
    return loss;
  }

  /** Sets how far the fees run ahead, and returns Σ price × end. */
  private leadLimits({ first, site, weight, least, most }: LimitRows, momentum: number): number {
    const { limitPrices, lastPrices, feeLead } = this;
    let owed = 0;
    feeLead.fill(0);
    for (let k = 0; k < limitPrices.length; k++) {
      const price = limitPrices[k];
      if (price !== 0) owed += price * (price > 0 ? most[k] : least[k]);
      if (!(price * lastPrices[k] > 0)) continue;
      for (let at = first[k]; at < first[k + 1]; at++)
        feeLead[site[at]] += momentum * (price - lastPrices[k]) * weight[at];
    }
    return owed;
  }

  private setPressure(u: number, bare: number): void {
    const ahead = this.feeOf(u) + this.lead + (this.feeLead.length > 0 ? this.feeLead[u] : 0);
    this.offset[u] = Math.max(ahead, bare - 1 / this.penalty[u]);
    this.pressure[u] = bare - this.offset[u];
  }
}

/** A dual without a rule: any z whose loads fit these opening costs proves Σ z_v + `constant`. */
export interface Lifted extends Pick<Problem, "opening" | "constant"> {
  /** Marks the facilities whose fee is so far below 0 that it pays for them. */
  isPaid: Uint8Array;
}

/** Adds to every opening cost its fee at the best prices for the `members`, whose loads are known, and lifts it to its load. */
export function liftRule(
  problem: Problem,
  members: Pick<Relaxation, "facilities" | "pricer">,
  load: Float64Array,
): Lifted {
  const isPaid = new Uint8Array(problem.rule ? load.length : 0);
  if (problem.rule === undefined) return { opening: problem.opening, constant: problem.constant, isPaid };
  const { facilities, pricer } = members;
  const { taken, displaced, sum } = chooseSlacks({ ...problem, facilities, pricer }, load);
  let constant = sum < Infinity ? problem.constant + displaced * taken + (pricer?.refund ?? 0) : -Infinity;
  const opening = problem.opening.map((cost, u) => {
    if (!isOptional(problem, u)) return cost;
    const priced = cost - displaced + (pricer?.fee[u] ?? 0);
    isPaid[u] = +(priced < 0);
    constant -= Math.max(0, load[u] - priced);
    return Math.max(load[u], priced);
  });
  return { opening, constant, isPaid };
}
