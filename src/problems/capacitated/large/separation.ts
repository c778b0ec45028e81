import { costAt } from "../../../costs/lookup.js";
import { scramble } from "../../../runtime/random.js";
import type { CapacitatedProblem } from "../problem.js";
import { allowanceOf, type Cut } from "./cuts.js";
import type { Sweeps } from "./sweeps.js";

// Finds rounding cuts that the sweeps' flows break. A region is some facilities whose openings come to k and a fraction f.
// The cut that it breaks most has the groups that it serves by more than f (Atamtürk and Rajan). Regions begin as the
// facilities around one of them, and are then fitted to their cut in turn.
/** Facilities that are open by less are left out, or are no region's centre. */
const LEAST_OPENING = 1e-3;
const LEAST_CENTRE = 0.1;
/** A region has at most so many facilities. Larger ones give few more cuts. */
const LARGEST_REGION = 80;
/** A region is fitted if its cut misses being broken by less than this share of a facility's room, and at most so often. */
const MOST_MISSED = 0.1;
const MOST_FITS = 4;
/** A cut must be broken by this share of a facility's room. Ones that are broken by less mostly follow noise. */
const LEAST_EXCESS = 0.003;
/** A round takes no two cuts whose regions share more than this. */
const MOST_OVERLAP = 0.8;

interface Supplier {
  facility: number;
  opening: number;
  room: number;
  groups: Int32Array;
  flows: Float64Array;
}

interface BrokenCut extends Pick<Cut, "groups" | "room" | "rest" | "most"> {
  region: Set<Supplier>;
  excess: number;
  score: number;
}

/** What some facilities hold and serve together. */
class RegionTotals {
  /** The same for the same facilities. */
  hash = 0;
  private held = 0;
  private readonly served: Float64Array;
  private readonly isTouched: Uint8Array;
  private touched: number[] = [];

  constructor(private readonly demands: Float64Array) {
    this.served = new Float64Array(demands.length);
    this.isTouched = new Uint8Array(demands.length);
  }

  clear(): void {
    for (const g of this.touched) this.served[g] = this.isTouched[g] = 0;
    this.touched = [];
    this.held = this.hash = 0;
  }

  add({ facility, opening, room, groups, flows }: Supplier): void {
    this.hash ^= scramble(facility + 1) >> 2;
    this.held += opening * room;
    for (let i = 0; i < groups.length; i++) {
      if (this.isTouched[groups[i]] === 0) this.touched.push(groups[i]);
      this.isTouched[groups[i]] = 1;
      this.served[groups[i]] += flows[i];
    }
  }

  /** How many whole facilities of this room it holds. */
  wholes(room: number): number {
    return Math.floor(this.held / room);
  }

  /** How far it breaks its best cut, if all its facilities have this room; or −Infinity. Adds that cut's groups to `groups`. */
  excess(room: number, groups?: number[]): number {
    const { served, demands, touched } = this;
    const wholes = this.wholes(room);
    const fraction = this.held / room - wholes;
    let [excess, demand] = [-wholes * room * (1 - fraction), 0];
    for (let i = 0; i < touched.length; i++) {
      const g = touched[i];
      const above = served[g] - fraction * demands[g];
      if (above <= 0) continue;
      excess += above;
      demand += demands[g];
      groups?.push(g);
    }
    return Math.floor(demand / room) === wholes && fraction > 0.01 && fraction < 0.99 ? excess : -Infinity;
  }
}

function takenFrom({ groups, flows }: Supplier, isIn: Uint8Array): number {
  let taken = 0;
  for (let i = 0; i < groups.length; i++) taken += isIn[groups[i]] * flows[i];
  return taken;
}

function overlap(one: BrokenCut, other: BrokenCut): number {
  let [both, either] = [0, 0];
  for (const source of one.region) if (other.region.has(source)) both += source.opening;
  for (const { region } of [one, other]) for (const { opening } of region) either += opening;
  return both / (either - both);
}

export class Separation {
  private readonly sources: Supplier[];
  private readonly demands: Float64Array;
  private readonly region: RegionTotals;
  private readonly isIn: Uint8Array;
  private readonly tried = new Set<number>();

  /** `home` has a client that lies by each facility, or −1. */
  constructor(
    private readonly problem: CapacitatedProblem,
    private readonly sweeps: Sweeps,
    private readonly home: Int32Array,
  ) {
    const { groupOf, groups } = sweeps.pool;
    this.sources = sweeps.columns
      .filter(({ opening, facility }) => opening > LEAST_OPENING && home[facility] >= 0)
      .map(({ facility, opening, groups: all, flow }) => {
        const served = Int32Array.from(all.filter((_, at) => flow[at] > 0));
        return {
          facility,
          opening,
          room: problem.capacityUnits[facility],
          groups: served,
          flows: flow.filter((taken) => taken > 0),
        };
      });
    this.demands = new Float64Array(groups);
    for (let v = 0; v < groupOf.length; v++) this.demands[groupOf[v]] += problem.demandUnits[v];
    this.region = new RegionTotals(this.demands);
    this.isIn = new Uint8Array(groups);
  }

  /** At most so many, the most broken first. */
  cuts(most: number): Cut[] {
    const found = this.sources
      .flatMap((centre) => (centre.opening > LEAST_CENTRE ? this.around(centre) : []))
      .sort((a, b) => b.score - a.score);
    const taken: BrokenCut[] = [];
    for (const one of found)
      if (taken.length < most && taken.every((other) => overlap(one, other) <= MOST_OVERLAP)) taken.push(one);
    // Any other facility begins with the share of the one that serves most of its home.
    const [main, greatest] = [new Array<Supplier | undefined>(this.demands.length), this.demands.map(() => 0)];
    for (const source of this.sources)
      for (const [i, g] of source.groups.entries())
        if (source.flows[i] > greatest[g]) [main[g], greatest[g]] = [source, source.flows[i]];
    const guides = Array.from(this.home, (v) => main[this.sweeps.pool.groupOf[v]]);
    for (const source of this.sources) guides[source.facility] = source;
    return taken.map(({ groups, room, rest, most, region }) => {
      const share = new Float32Array(guides.length).map((_, u) => +region.has(guides[u] as Supplier));
      const has = new Uint8Array(this.demands.length);
      for (const g of groups) has[g] = 1;
      return {
        groups,
        has,
        met: 0,
        room,
        rest,
        most,
        share,
        price: 0,
        meanPrice: 0,
        excess: 0,
        stiffness: 0,
        idleRounds: 0,
      };
    });
  }

  /** For each k, the cut of the best region of k whole facilities that grows from this one. */
  private around({ facility, room }: Supplier): BrokenCut[] {
    const { region, problem } = this;
    const near = this.sources
      .map((source) => ({ source, cost: costAt(problem.instance, this.home[facility], source.facility) }))
      .sort((a, b) => a.cost - b.cost || 0)
      .slice(0, LARGEST_REGION)
      .map(({ source }) => source);
    const best = new Map<number, { excess: number; size: number }>();
    region.clear();
    for (const [i, source] of near.entries()) {
      region.add(source);
      const [wholes, excess] = [region.wholes(room), region.excess(room)];
      if (excess > (best.get(wholes)?.excess ?? -MOST_MISSED * room)) best.set(wholes, { excess, size: i + 1 });
    }
    return [...best.values()].flatMap(({ size }) => this.fitted(near, size, room) ?? []);
  }

  /** Takes the region's best cut, then the region that breaks that cut most, and so on. */
  private fitted(near: Supplier[], size: number, room: number): BrokenCut | undefined {
    const { region, isIn, demands } = this;
    let found: BrokenCut | undefined;
    for (let fit = 0, members = near.slice(0, size); fit < MOST_FITS; fit++) {
      const groups: number[] = [];
      region.clear();
      for (const source of members) region.add(source);
      if (this.tried.has(region.hash) || region.excess(room, groups) === -Infinity) break;
      this.tried.add(region.hash);
      const wholes = region.wholes(room);
      const rest = groups.reduce((sum, g) => sum + demands[g], 0) - wholes * room;
      const most = wholes * (room - rest);
      let excess = -most;
      for (const g of groups) isIn[g] = 1;
      members = [];
      for (const source of near) {
        const beyond = takenFrom(source, isIn) - source.opening * allowanceOf({ room, rest }, source.room);
        if (!(beyond > 0)) continue;
        members.push(source);
        excess += beyond;
      }
      for (const g of groups) isIn[g] = 0;
      if (found && excess <= found.excess) break;
      const score = excess / room / Math.sqrt(wholes + 1);
      found = { groups, room, rest, most, region: new Set(members), excess, score };
    }
    return found && found.excess > LEAST_EXCESS * room && found.rest > 0 ? found : undefined;
  }
}
