import { CLOSED, FREE } from "../../../model/selection.js";
import { type Control, memoryOf } from "../../../runtime/control.js";
import { positionsWhere } from "../../../runtime/memory.js";
import { type Random, scramble } from "../../../runtime/random.js";
import { sumOf } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { nearestSize } from "../../opening-rule.js";
import type { Lagrangian } from "../lagrangian.js";
import { CutPool } from "./cuts.js";
import { groupedPool } from "./groups.js";
import { FacilityPricing } from "./pricing.js";
import { Separation } from "./separation.js";
import { Sweeps } from "./sweeps.js";

// A round sweeps with the working set, prices the facilities, and renews the set.
/** All facilities are priced once other work has come to this share of what that takes. In between, some are. */
const WORK_PER_PRICING = 1.5;
/** Between, so many rounds pass between two pricings of a facility that is nearly tight, and of any other. */
const NEAR_PERIOD = 3;
const FAR_PERIOD = 24;
/** A slack is near if it is below this share of what an open facility earns. */
const NEAR = 0.01;
/** For each open facility: so many closed ones stay in the set, so many may enter it in a round, and so many cuts. */
const SPARES = 1;
const ENTERING = 2;
const NEW_CUTS = 1;
/** So many more facilities stay, and may enter, however few are open. */
const FEW = 10;
/** A cut is dropped after so many rounds without a price. */
const IDLE_ROUNDS = 2;

/** What an entry of the working set takes in all its copies, with room for the columns to grow. */
const BYTES_PER_ENTRY = 120;
/** Listing more would keep a stop waiting. */
const MOST_ENTRIES = 3_000_000;

export class CutRounds {
  readonly sweeps: Sweeps;
  readonly pricing: FacilityPricing;
  /** The fixings, with the facilities outside the working set closed. */
  working: Uint8Array;
  /** The prices that were priced last; about what the flows cost; and by what share that differs from the bound of the facilities priced. */
  z: Float64Array;
  cost = Infinity;
  gap = Infinity;
  private round = 0;
  private pricedAt = 0;
  private pricingWork = 0;

  constructor(
    private readonly lagrangian: Lagrangian,
    z: Float64Array,
    private readonly random: Random,
    private readonly control: Control,
  ) {
    const { problem } = lagrangian;
    this.sweeps = new Sweeps(lagrangian, new CutPool(new Int32Array(z.length), 1), z, random);
    this.pricing = new FacilityPricing(lagrangian, this.sweeps);
    this.working = problem.fixing.map((state) => (state === FREE ? CLOSED : state));
    this.z = this.sweeps.z.slice();
  }

  get x(): Float64Array {
    const x = new Float64Array(this.working.length);
    for (const { facility, opening } of this.sweeps.columns) x[facility] = opening;
    return x;
  }

  /** About how many facilities open. */
  get open(): number {
    return Math.max(1, nearestSize(this.lagrangian.problem.instance.rule, Math.round(sumOf(this.x))));
  }

  /** Makes the first working set. Returns the bound of the first prices. */
  *begin(): Steps<number> {
    const { fixing } = this.lagrangian.problem;
    const bound = yield* this.pricing.run(fixing.slice(), this.working, this.z, this.control);
    [this.pricedAt, this.pricingWork] = [this.work, this.pricing.work];
    const wanted = new Set([
      ...this.pricing.favourite,
      ...this.lagrangian.free.filter((u) => this.lagrangian.opening(u)),
    ]);
    this.working = fixing.map((state, u) => (state === FREE && !wanted.has(u) ? CLOSED : state));
    this.keepWithinMemory();
    return bound;
  }

  /** Returns the proved bound of `z`, or −Infinity if it did not price all facilities. */
  *next(count: number, mustProve: boolean): Steps<number> {
    const { sweeps, pricing, control, working, lagrangian } = this;
    if (sweeps.pool.cuts.length === 0) sweeps.weigh(this.z);
    sweeps.list(working.slice());
    yield* sweeps.run(count, control);
    if (control.stop !== undefined) return -Infinity;
    this.round++;
    this.z = sweeps.meanZ.slice();
    const near = (NEAR * sweeps.stakes) / this.open;
    const pricesAll = mustProve || this.work - this.pricedAt >= WORK_PER_PRICING * this.pricingWork;
    const isDue = (u: number): boolean =>
      working[u] !== CLOSED ||
      ((scramble(u) >>> 1) + this.round) % (pricing.reduced[u] < near ? NEAR_PERIOD : FAR_PERIOD) === 0;
    const priced = lagrangian.problem.fixing.map((state, u) => (pricesAll || isDue(u) ? state : CLOSED));
    const bound = yield* pricing.run(priced, working, this.z, control);
    if (control.stop !== undefined) return pricesAll ? bound : -Infinity;
    if (pricesAll) [this.pricedAt, this.pricingWork] = [this.work, pricing.work];
    this.cost = sweeps.roughCost();
    this.gap = Math.abs(this.cost - bound) / (Math.abs(this.cost) || 1);
    this.renew();
    this.keepWithinMemory();
    return pricesAll ? bound : -Infinity;
  }

  /** Adds the cuts that the flows break most, and drops those that have long had no price. Returns whether there are any. */
  cut(): boolean {
    const { sweeps, pricing, open } = this;
    const { problem } = this.lagrangian;
    if (sweeps.pool.groups === 1) {
      sweeps.pool = groupedPool(problem, pricing.home, open, this.random);
      sweeps.list(this.working.slice());
    }
    const { cuts } = sweeps.pool;
    for (const cut of cuts) cut.idleRounds = cut.price > 0 || cut.meanPrice > 0 ? 0 : cut.idleRounds + 1;
    const found = new Separation(problem, sweeps, pricing.home).cuts(NEW_CUTS * open);
    sweeps.pool.set([...cuts.filter(({ idleRounds }) => idleRounds < IDLE_ROUNDS), ...found]);
    return sweeps.pool.cuts.length > 0;
  }

  /** Takes facilities out of the working set until its columns fit: the least used first, and of those the least wanted. */
  private keepWithinMemory(): void {
    const { working, pricing, random, x } = this;
    const members = positionsWhere(working.length, (u) => working[u] !== CLOSED);
    const most = Math.min(MOST_ENTRIES, memoryOf(this.control) / BYTES_PER_ENTRY);
    let excess = members.reduce((sum, u) => sum + pricing.entries[u], -most);
    if (excess <= 0) return;
    const favourites = new Set(pricing.favourite);
    random.shuffle(members);
    for (const u of members.sort((a, b) => x[a] - x[b] || +favourites.has(a) - +favourites.has(b))) {
      if (excess <= 0 || working[u] !== FREE || x[u] > 0) continue;
      working[u] = CLOSED;
      excess -= pricing.entries[u];
    }
    // Too few may be left to hold the demand.
    for (let i = members.length - 1; i >= 0 && !this.lagrangian.enter(working.slice()); )
      for (const last = Math.max(-1, i - FEW); i > last; i--)
        working[members[i]] = this.lagrangian.problem.fixing[members[i]];
  }

  private get work(): number {
    return this.sweeps.work + this.lagrangian.work;
  }

  private renew(): void {
    const { working, pricing, sweeps, open } = this;
    const { reduced, favourite, home } = pricing;
    const bySlack = (a: number, b: number): number => reduced[a] - reduced[b];
    const entering = [...new Set(favourite)].filter((u) => u >= 0 && reduced[u] < 0).sort(bySlack);
    const idle = sweeps.columns.flatMap(({ facility, opening }) =>
      opening > 0 || working[facility] !== FREE ? [] : facility,
    );
    for (const u of idle.sort(bySlack).slice(SPARES * open + FEW)) if (reduced[u] > 0) working[u] = CLOSED;
    for (const [i, u] of entering.entries())
      if (i < ENTERING * open + FEW || sweeps.isShort(home[u])) working[u] = FREE;
  }
}
