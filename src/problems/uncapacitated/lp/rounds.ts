// `lp` on places: sweep on a working set, price all the other facilities, renew the set, and so on.

import { costAt } from "../../../costs/lookup.js";
import { removeOverloads } from "../../../loops/feasible.js";
import { type InstanceData, isHuge } from "../../../model/instance.js";
import { type Control, unwatched } from "../../../runtime/control.js";
import { positionsWhere } from "../../../runtime/memory.js";
import { Random } from "../../../runtime/random.js";
import { relativeGap } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { pricerFor } from "../../limits/pricer.js";
import { nearestSize } from "../../opening-rule.js";
import { isOptional, type Problem } from "../../problem.js";
import { type Certified, certify, certifyFeasible } from "../certificate.js";
import { Bracket } from "./bracket.js";
import { type LpBound, type LpSettings, meanHeadroom, outcomeOf, showProgress, TOLERANCE_MARGIN } from "./lp.js";
import { type Pricing, price } from "./pricing.js";
import { dualValue, makeFeasible } from "./relaxation.js";
import { type Lifted, liftRule } from "./rule-price.js";
import { SoftAscent } from "./soft-ascent.js";
import { type Pace, Sweeper } from "./sweeper.js";
import { WorkingSet } from "./working-set.js";

/** A round sweeps until the set's own gap is this share of the whole gap, or of the tolerance. */
const OWN_SHARE = 0.1;
const LAST_SHARE = 0.7;
/** The gap that is assumed before one is known. A smaller one sweeps longer on a set that is still poor. */
const FIRST_GAP = 0.3;
/** A round may take this many sweeps, or half as many as all before it. */
const ROUND_SWEEPS = 10;
/** Neighbours are overloaded together. One joins the set if it is the worst for this share of its clients' cuts. */
const OWNED_SHARE = 0.02;
/** A round that leaves more than this share of the gap lets every overloaded facility join, and none leave. */
const STALLED = 0.8;
/** A facility with x = 0 leaves the set if its slack, as a share of f, is above this and a third of the gap. */
const WIDE_SLACK = 0.002;
/** Pricing costs as much as many sweeps, so reviews are rarer than on a matrix. A softer ρ measured best. */
const PACE: Pace = { leastBetweenReviews: 10, leastSweeps: 10, balance: 0.45 };
/** A whole optimum is worth one more try at a z that meets it to the last digits. */
const MEETS = 1e-10;

/** A smaller problem's ρ counts only up to this many times our own guess, since merging may have lost the costs' scale. */
const MOST_STIFFENING = 100;

/** The one pricing that is made after the time is up settles for overloads of this share. */
const HASTY = 0.02;

/** Where rounds begin. */
export interface FirstRound {
  z: Float64Array;
  x?: ArrayLike<number>;
  members: Int32Array;
  /** If it comes from a smaller problem: about the gap that was left there, its ρ, and the opening costs that z fits. */
  earlier?: { gap: number; rho: number; lifted: Lifted };
}

function total(z: Float64Array, { constant }: Pick<Lifted, "constant">): number {
  return z.reduce((sum, level) => sum + level, constant);
}

/** A measure of the costs' size that takes one look at each client. */
function costFromOneSite(instance: InstanceData): number {
  const costs = Array.from({ length: instance.clients }, (_, v) => costAt(instance, v, 0));
  return costs.reduce((sum, cost) => sum + (cost < Infinity ? cost : 0), 0);
}

/** The problem must be arranged. */
export class Rounds {
  /** The best z that overloads no facility, and about its bound. */
  private z: Float64Array;
  private lower: number;
  /** The opening costs that it fits. */
  private lifted: Lifted;
  private readonly set: WorkingSet;
  private readonly isMember: Uint8Array;
  private readonly ascent: SoftAscent;
  private readonly bracket: Bracket;
  private readonly sweeper: Sweeper;
  /** Facilities of which some shares keep to the limits. */
  private readonly needed: Int32Array;
  private isPriced = false;
  private firstGap = FIRST_GAP;
  private firstLift: Lifted | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly settings: LpSettings,
    private readonly control: Control,
  ) {
    this.z = problem.cheapest;
    const { facilities } = problem.instance;
    const optional = positionsWhere(problem.rule ? facilities : 0, (u) => isOptional(problem, u));
    const pricer = pricerFor(problem.rule, facilities);
    this.lifted = liftRule(problem, { facilities: optional, pricer }, new Float64Array(facilities));
    this.needed = optional.filter((u) => pricer?.shareOf(u));
    this.lower = total(this.z, this.lifted);
    this.set = new WorkingSet(problem);
    this.isMember = new Uint8Array(problem.instance.facilities);
    this.ascent = new SoftAscent(this.set);
    this.bracket = new Bracket(this.set, settings.cutoff);
    this.sweeper = new Sweeper(this.ascent, this.bracket, settings.seed, PACE);
  }

  /** Returns false if it was stopped. */
  *begin({ z, x, members, earlier }: FirstRound): Steps<boolean> {
    const { problem, control, ascent, isMember } = this;
    this.firstGap = earlier?.gap ?? FIRST_GAP;
    this.firstLift = earlier?.lifted;
    for (const u of members) isMember[u] = 1;
    for (let v = 0; v < z.length; v++) ascent.z[v] = Math.max(problem.cheapest[v], Math.min(z[v], problem.ceiling[v]));
    for (let u = 0; x !== undefined && u < isMember.length; u++) {
      ascent.x[u] = isOptional(problem, u) ? Math.min(1, Math.max(0, x[u])) : 0;
      isMember[u] |= +(ascent.x[u] > 0);
    }
    this.bracket.z.set(ascent.z);
    this.padSet();
    if (!(yield* this.set.become(isMember, ascent.z, control))) return false;
    this.bracket.offerDual(ascent.z, ascent.refresh());
    ascent.choosePenalties(meanHeadroom(problem, ascent.load));
    if (earlier) ascent.scalePenalties(Math.min(earlier.rho / ascent.rho, MOST_STIFFENING));
    ascent.resetPressures();
    if (x !== undefined && !earlier) this.bracket.offerPrimal(ascent.x);
    return true;
  }

  /** Where it stands, for a larger problem to go on from. */
  point(): FirstRound {
    const { ascent, set, bracket, lifted, settings } = this;
    const earlier = { gap: settings.tolerance, rho: ascent.rho, lifted };
    return { z: bracket.z, x: ascent.x, members: set.facilities, earlier };
  }

  *run(): Steps<void> {
    const { settings, control, sweeper, bracket } = this;
    const tolerance = TOLERANCE_MARGIN * settings.tolerance;
    const onReview = (): boolean => {
      showProgress(control, this.lower, bracket.upper);
      return false;
    };
    control.onPhase?.("ascent");
    let isStalled = false;
    while (!bracket.isWithin(tolerance, this.lower) && sweeper.sweeps < settings.maxSweeps) {
      const gap = this.isPriced
        ? Math.min(FIRST_GAP, relativeGap(this.lower, bracket.upper) || FIRST_GAP)
        : this.firstGap;
      const last = Math.min(settings.maxSweeps, sweeper.sweeps + Math.max(ROUND_SWEEPS, sweeper.sweeps >> 1));
      yield* sweeper.close(Math.max(OWN_SHARE * gap, LAST_SHARE * tolerance), last, control, onReview);
      const priced = yield* this.priceBest(isStalled ? 0 : Math.max(tolerance / 8, (OWN_SHARE * gap) / 2));
      onReview();
      // Places that coincide, as at 180° east and west, are apart by rounding alone. An optimum made of that is 0.
      if (isStalled && this.lower === 0) bracket.leastSize ||= costFromOneSite(this.problem.instance);
      if (priced === undefined || bracket.isWithin(tolerance, this.lower)) return;
      isStalled = relativeGap(this.lower, bracket.upper) > STALLED * gap;
      if (!(yield* this.renewSet(priced.owned, isStalled))) return;
    }
  }

  *finish(): Steps<LpBound> {
    const { problem, settings, control, bracket } = this;
    if (bracket.upper === Infinity && problem.rule === undefined) {
      bracket.upper = total(problem.ceiling, problem);
      bracket.lack.fill(1);
    }
    control.onPhase?.("check");
    // However soon the time was up, the z in hand is worth one pricing.
    if (control.stop === "time" && !this.isPriced)
      yield* this.priceAgainst(this.firstLift ?? this.lifted, bracket.z, HASTY, unwatched());
    const certified = yield* this.certifyBest();
    const converged = bracket.isWithin(settings.tolerance, certified.bound);
    const outcome = outcomeOf(problem, this.ascent, bracket, { z: this.z, sweeps: this.sweeper.sweeps, converged });
    const { facilities: members, rows: spent } = this.set;
    return Object.assign(outcome, { certified, room: this.lifted.opening, members, spent });
  }

  /** The set must be able to keep to the rule. */
  private padSet(): void {
    const { problem, isMember } = this;
    if (problem.rule === undefined) return;
    for (const u of this.needed) isMember[u] = 1;
    const others = positionsWhere(isMember.length, (u) => !isMember[u] && isOptional(problem, u));
    const lacking = Math.max(1, nearestSize(problem.rule, 0)) - isMember.reduce((count, one) => count + one, 0);
    if (lacking <= 0) return;
    new Random(1).shuffle(others);
    for (const u of others.subarray(0, lacking)) isMember[u] = 1;
  }

  /** Prices the set's best z. */
  *priceBest(slight: number): Steps<Pricing | undefined> {
    const { set, ascent, control, problem } = this;
    if (control.stop !== undefined) return undefined;
    const z = this.bracket.z.slice();
    dualValue(set, z, ascent.load);
    if (problem.rule === undefined) removeOverloads(set.rows, z.length, z, ascent.load, set.opening);
    return yield* this.priceAgainst(liftRule(problem, set, ascent.load), z, slight, control);
  }

  private *priceAgainst(lifted: Lifted, z: Float64Array, slight: number, control: Control): Steps<Pricing | undefined> {
    const { problem } = this;
    const priced = yield* price({ ...problem, opening: lifted.opening }, z, slight, control);
    if (priced === undefined) return undefined;
    this.isPriced = true;
    // A facility that λ makes free is wanted for the count's sake, though no client may reach it.
    for (let u = 0; problem.rule && u < lifted.opening.length; u++)
      if (lifted.opening[u] === 0 && isOptional(problem, u) && lifted.isPaid[u]) priced.owned[u] = 1;
    if (total(priced.feasible, lifted) > this.lower) {
      this.z = priced.feasible;
      this.lifted = lifted;
      this.lower = total(this.z, lifted);
    }
    return priced;
  }

  /** Returns false if it was stopped. */
  private *renewSet(owned: Float64Array, isStalled: boolean): Steps<boolean> {
    const { set, isMember, ascent, bracket, problem } = this;
    const joining = positionsWhere(owned.length, (u) => !isMember[u] && owned[u] > (isStalled ? 0 : OWNED_SHARE));
    if (joining.length > 0) {
      const wide = Math.max(WIDE_SLACK, relativeGap(this.lower, bracket.upper) / 3);

      for (const u of isStalled ? [] : set.facilities) {
        if (
          ascent.x[u] === 0 &&
          bracket.x[u] === 0 &&
          ascent.load[u] < (1 - wide) * (problem.opening[u] + (ascent.price?.feeOf(u) ?? 0))
        )
          isMember[u] = 0;
      }
      for (const u of joining) isMember[u] = 1;
      this.padSet();
      if (!(yield* set.become(isMember, ascent.z, this.control))) return false;
    }
    bracket.lower = -Infinity;
    ascent.refresh();
    return true;
  }

  private *certifyBest(): Steps<Certified> {
    const { problem, settings, control, bracket } = this;
    // Pricing has proved this z, and a second look at all of a huge instance would keep an interrupt waiting.
    if (control.stop !== undefined && isHuge(problem.instance))
      return certifyFeasible(problem, this.z, this.lifted.opening);
    if (control.stop === undefined && !problem.rule && bracket.lower > -Infinity && bracket.x.every(Number.isInteger)) {
      const tight = bracket.z.slice();
      const meets = bracket.isWithin(MEETS, makeFeasible(this.set, tight, this.ascent.load) + problem.constant);
      const certified = meets ? yield* certify(problem, tight, control, settings.slackMargin) : undefined;
      if (certified !== undefined && certified.bound >= this.lower) {
        this.z = tight;
        return certified;
      }
    }
    return yield* certify(problem, this.z, control, settings.slackMargin, this.lifted.opening);
  }
}
