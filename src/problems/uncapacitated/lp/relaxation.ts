import { type Arena, type Loops, SCRIPTED } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import type { OpeningRule } from "../../../model/count.js";
import type { Control } from "../../../runtime/control.js";
import { roundingFloor, sumOf } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { scratch } from "../../../runtime/workspace.js";
import type { LimitPricer } from "../../limits/pricer.js";
import { type Choice, chooseLeast, FREE_CHOICE } from "../../opening-rule.js";

/**
 * A strong relaxation on sorted rows: a whole problem, or what is left of it at a node of the tree.
 * Arrays keep the instance's positions, and the two lists say which of them still count.
 */
export interface Relaxation {
  rows: Rows;
  /** If there is one, every array below but the rows must be taken from it. */
  arena?: Arena;
  /** Sorts more of client v's row. Needed only where a row's limit is below its ceiling. */
  lengthen(v: number): void;
  /** Makes the rows reach z, if they may have been made anew since it was reached. */
  extendTo?(z: Float64Array): void;
  /** Asked before P(x) lengthens a row. Refused, the client buys what it lacks at its ceiling. */
  mayLengthen?(): boolean;
  /** How far a sweep may raise each client, if not to its ceiling. */
  top?: Float64Array;
  /** Told after each sweep where z stands. */
  raiseTops?(z: Float64Array, control: Control): Steps<void>;
  clients: Int32Array;
  facilities: Int32Array;
  opening: Float64Array;
  /** Which sets of the listed facilities may open. */
  rule: OpeningRule | undefined;
  /** Under limits, it holds their prices as of the last `chooseSlacks`. */
  pricer?: LimitPricer;
  /** A price at which each client can always be served, with no facility's help. */
  ceiling: Float64Array;
  constant: number;
}

type Choosing = Pick<Relaxation, "facilities" | "opening" | "ceiling" | "rule" | "pricer">;

/** What rounding can do to a facility's slack, and to a sum that holds it, as a share of its cost and load. */
export function slackDoubt({ ceiling, opening }: Choosing): number {
  return roundingFloor(ceiling.length + opening.length, 1);
}

/** Finds the limits' prices for these loads. False if no set of the facilities keeps to the limits. */
function priceLimits({ facilities, opening, rule }: Choosing, pricer: LimitPricer, load: Float64Array): boolean {
  const slack = scratch(Float64Array, opening.length);
  for (let i = 0; i < facilities.length; i++) slack[facilities[i]] = opening[facilities[i]] - load[facilities[i]];
  return pricer.enter(facilities, rule as OpeningRule) && pricer.price(slack);
}

/** The slacks that L(z) takes under the rule, each with its fee, and lowered by its doubt. The sum is Infinity if no set is allowed. */
export function chooseSlacks(relaxation: Choosing, load: Float64Array): Choice & { sum: number } {
  const { facilities, opening, rule, pricer } = relaxation;
  if (pricer && !priceLimits(relaxation, pricer, load)) return { ...FREE_CHOICE, sum: Infinity };
  const doubt = slackDoubt(relaxation);
  const slacks = scratch(Float64Array, facilities.length);
  for (let i = 0; i < facilities.length; i++) {
    const u = facilities[i];
    const fee = pricer ? pricer.fee[u] : 0;
    slacks[i] = opening[u] - load[u] + fee - doubt * (Math.abs(opening[u]) + load[u] + Math.abs(fee));
  }
  const choice = chooseLeast(slacks, rule as OpeningRule);
  let sum = pricer ? pricer.refund - doubt * Math.abs(pricer.refund) : 0;
  for (let i = 0; i < choice.taken; i++) sum += slacks[i];
  return Object.assign(choice, { sum });
}

/** The quickest build of the loops that can reach the relaxation and these two arrays. */
export function loopsOf({ arena, rows }: Relaxation, one: Float64Array, other: Float64Array): Loops {
  return arena?.holds(one) && arena.holds(other) ? arena.loopsFor(rows.cost) : SCRIPTED;
}

/** Sums the loads afresh, and returns L(z). The rows must reach as far as z; `reach` is told how far that is. */
export function dualValue(relaxation: Relaxation, z: Float64Array, load: Float64Array, reach?: Int32Array): number {
  const { clients, facilities, opening, rows } = relaxation;
  const { run, at, struct } = loopsOf(relaxation, z, load);
  load.fill(0);
  const [list, notesReach] = [at(clients), +(reach !== undefined)];
  const paid = run.addLoads(struct(rows), list, clients.length, at(z), at(load), reach ? at(reach) : list, notesReach);
  const value = relaxation.constant + paid;
  if (relaxation.rule !== undefined) return value + chooseSlacks(relaxation, load).sum;
  return value - run.sumOverloads(at(facilities), facilities.length, at(load), at(opening));
}

/**
 * P(x), never below the relaxation's optimum: pay Σ f_u x_u, and let each client fill one unit from its cheapest
 * facilities, at most x_u from each. What it still lacks, it buys at its ceiling; `lack` receives that share.
 */
export function primalValue(relaxation: Relaxation, x: Float64Array, lack: Float64Array): number {
  const { clients, facilities, opening, ceiling } = relaxation;
  const serve = (from: number, to: number, limit: Float64Array): number => {
    const { run, at, struct } = loopsOf(relaxation, x, lack);
    return run.serveShares(struct(relaxation.rows), at(clients), from, to, at(limit), at(x), at(lack), at(ceiling));
  };
  const leftOut = (from: number, to: number): number => {
    const { run, at } = loopsOf(relaxation, x, lack);
    return run.findLeftOut(at(clients), from, to, at(lack), at(relaxation.rows.limit), at(ceiling));
  };
  const count = clients.length;
  let serving = serve(0, count, relaxation.rows.limit);
  for (let i = leftOut(0, count); i < count; i = leftOut(i + 1, count)) {
    let paid = serve(i, i + 1, ceiling);
    while (leftOut(i, i + 1) === i && relaxation.mayLengthen?.() !== false) {
      relaxation.lengthen(clients[i]);
      paid = serve(i, i + 1, ceiling);
    }
    serving += paid;
  }
  const { run, at } = loopsOf(relaxation, x, lack);
  return run.sumOpening(at(facilities), facilities.length, at(opening), at(x), relaxation.constant) + serving;
}

/** Moves z to a feasible point where no client can rise, and returns Σ z_v. `load` is scratch. */
export function makeFeasible(relaxation: Relaxation, z: Float64Array, load: Float64Array): number {
  const { opening, ceiling } = relaxation;
  dualValue(relaxation, z, load);
  const loops = loopsOf(relaxation, z, load);
  loops.run.removeOverloads(loops.struct(relaxation.rows), z.length, loops.at(z), loops.at(load), loops.at(opening));
  for (let v = 0; ; relaxation.lengthen(v)) {
    const { run, at, struct } = loopsOf(relaxation, z, load);
    v = run.raiseToTight(struct(relaxation.rows), v, z.length, at(z), at(load), at(opening), at(ceiling));
    if (v === z.length) return sumOf(z);
  }
}
