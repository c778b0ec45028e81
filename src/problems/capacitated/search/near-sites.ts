// What ruin and recreate works on: loads to place, each with the sites that are near it.

import type { Finder } from "../../../costs/finder.js";
import { byDistance, hasFreeTravel } from "../../../costs/scenario.js";
import { finderOf, scopeOf, scopeWith } from "../../../costs/scope.js";
import { comesFromPlaces } from "../../../costs/traits.js";
import type { InstanceData } from "../../../model/instance.js";
import { CLOSED, marksOf, OPEN, openIn } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { positionsWhere, withRoom } from "../../../runtime/memory.js";
import type { Random } from "../../../runtime/random.js";
import { sumOf } from "../../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../../runtime/steps.js";
import { nearestSize } from "../../opening-rule.js";
import type { CapacitatedProblem } from "../problem.js";

/** A client lists at most so many sites, and all lists together have at most so many entries. */
const WIDTH = 120;
const MOST_ENTRIES = 1_000_000;
const LEAST_WIDTH = 24;
/** A list should reach this many open sites. Where few of many open, only some are candidates at a time. */
const OPEN_IN_LIST = 8;
const SAMPLED_CLIENTS = 32;
/** Where a client may be split, it is cut into loads of at most this share of a usual capacity. */
const LARGEST_LOAD = 0.2;
/** A site lists at least so many loads. */
const LEAST_NEIGHBOURS = 24;
/** A move chooses among up to so many more of them than it takes, or among as many more as a site has to itself. */
const LEAST_SPREAD = 5;

/** A load is a client, or a part of one. Client v's loads stand from `first[v]` to `first[v + 1]`. */
export interface ClientLoads {
  first: Int32Array;
  client: Int32Array;
  size: Float64Array;
  /** The part of its client that it is. */
  share: Float64Array;
}

export interface NearSites {
  /** Client v's sites stand from `width × v` to `end[v]`, the cheapest first. Where travel is free, the nearest come first. */
  width: number;
  end: Int32Array;
  site: Int32Array;
  cost: Float64Array;
  /** Site u's loads stand from `depth × u` on: first those that list it first, and so on. */
  depth: number;
  spread: number;
  neighbour: Int32Array;
  neighbourCount: Int32Array;
}

function usualCapacity({ capacityUnits, fixing }: CapacitatedProblem): number {
  const usable = capacityUnits.filter((capacity, u) => fixing[u] !== CLOSED && capacity > 0).sort();
  return usable[usable.length >> 1] ?? 1;
}

/** About how many sites it takes to hold the demand. */
export function sitesNeeded(problem: CapacitatedProblem): number {
  return nearestSize(problem.instance.rule, sumOf(problem.demandUnits) / usualCapacity(problem));
}

export function loadsOfClients(problem: CapacitatedProblem): ClientLoads {
  const { demandUnits, isSingleSource } = problem;
  // No more than twice as many loads as clients.
  const least = Math.max(1, sumOf(demandUnits) / demandUnits.length);
  const largest = isSingleSource ? Infinity : Math.ceil(Math.max(least, LARGEST_LOAD * usualCapacity(problem)));
  const first = new Int32Array(demandUnits.length + 1);
  for (const [v, demand] of demandUnits.entries()) first[v + 1] = first[v] + Math.max(1, Math.ceil(demand / largest));
  const client = new Int32Array(first[demandUnits.length]);
  const size = new Float64Array(client.length);
  for (const [v, demand] of demandUnits.entries()) {
    const count = first[v + 1] - first[v];
    client.fill(v, first[v], first[v + 1]);
    for (let i = 0; i < count; i++) size[first[v] + i] = Math.floor(demand / count) + +(i < demand % count);
  }
  return { first, client, size, share: size.map((own, i) => own / demandUnits[client[i]] || 1) };
}

function widthFor({ demandUnits, capacityUnits }: CapacitatedProblem): number {
  return Math.min(capacityUnits.length, WIDTH, Math.max(LEAST_WIDTH, Math.floor(MOST_ENTRIES / demandUnits.length)));
}

/** All sites that may open; or if the lists would then be too short, those that are `kept` and a draw of the others. */
export function drawCandidates(problem: CapacitatedProblem, kept: readonly number[], random: Random): Int32Array {
  const { instance, fixing, demandUnits, capacityUnits } = problem;
  const usable = positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED).slice();
  const finder = finderOf(scopeOf(instance));
  let reached = 0;
  for (let i = 0; i < SAMPLED_CLIENTS; i++) reached += finder.reach(random.below(demandUnits.length), Infinity);
  const open = kept.length || sitesNeeded(problem);
  const wanted = widthFor(problem) / Math.min(reached / SAMPLED_CLIENTS / fixing.length, OPEN_IN_LIST / open);
  if (usable.length <= 1.5 * wanted) return usable;
  // Sites whose room is cheap are more likely.
  const keys = instance.openingCosts.map((cost, u) => (random.unit() * (cost || 1)) / (capacityUnits[u] || 1e-9));
  for (const u of [...kept, ...openIn(fixing)]) keys[u] = -Infinity;
  return usable
    .sort((a, b) => keys[a] - keys[b] || a - b)
    .slice(0, Math.max(wanted, kept.length + marksOf(fixing, OPEN)));
}

/** Lists one client's sites after another. */
class RowLister {
  private readonly ordered: InstanceData;
  private readonly finders: Finder[];
  private keys = new Float64Array(0);
  private sorted = new Int32Array(0);

  constructor(
    private readonly problem: CapacitatedProblem,
    candidates: Int32Array,
    private readonly near: NearSites,
  ) {
    const { instance, fixing } = problem;
    this.ordered = hasFreeTravel(instance) && comesFromPlaces(instance) ? byDistance(instance) : instance;
    const usable = positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED);
    // A client that no candidate can serve looks among all sites.
    this.finders = [candidates, ...(usable.length > candidates.length ? [usable] : [])].map((members) =>
      finderOf(scopeWith(this.ordered, members)),
    );
  }

  /** Returns how many pairs it looked at. */
  list(v: number, size: number): number {
    const { near, problem } = this;
    const from = near.width * v;
    let [at, looked] = [from, 0];
    for (const finder of this.finders)
      for (
        let floor = -Infinity;
        floor < Infinity && at - from < (finder === this.finders[0] ? 0.7 * near.width : 1);
      ) {
        const limit = finder.estimate(v, floor, Math.max(near.width, looked), Infinity);
        const count = finder.select(v, floor, limit);
        [this.keys, this.sorted] = [withRoom(this.keys, count + 1), withRoom(this.sorted, count + 1)];
        finder.sortInto(count, this.keys, this.sorted, 0);
        for (let k = 0; k < count && at < from + near.width; k++) {
          near.site[at] = this.sorted[k];
          near.cost[at] = this.ordered === problem.instance ? this.keys[k] : 0;
          at += +(size <= problem.capacityUnits[this.sorted[k]]);
        }
        looked += count + finder.cellsPerRow;
        floor = limit;
      }
    near.end[v] = at;
    return looked;
  }
}

function listNeighbours(
  { width, end, site, depth, neighbour, neighbourCount }: NearSites,
  { client }: ClientLoads,
): void {
  for (let rank = 0; rank < Math.min(width, LEAST_NEIGHBOURS); rank++)
    for (let i = 0; i < client.length; i++) {
      const at = width * client[i] + rank;
      if (at < end[client[i]] && neighbourCount[site[at]] < depth)
        neighbour[depth * site[at] + neighbourCount[site[at]]++] = i;
    }
}

/** Undefined if it was stopped. */
export function* listNearSites(
  problem: CapacitatedProblem,
  loads: ClientLoads,
  candidates: Int32Array,
  control: Control,
): Steps<NearSites | undefined> {
  const { facilities, clients } = problem.instance;
  const width = widthFor(problem);
  const spread = Math.min(
    Math.max(LEAST_SPREAD, (1.5 * loads.size.length) / candidates.length),
    MOST_ENTRIES / facilities,
  );
  const depth = LEAST_NEIGHBOURS + Math.ceil(spread);
  const near: NearSites = {
    spread,
    width,
    end: new Int32Array(clients),
    site: new Int32Array(width * clients),
    cost: new Float64Array(width * clients),
    depth,
    neighbour: new Int32Array(depth * facilities),
    neighbourCount: new Int32Array(facilities),
  };
  const lister = new RowLister(problem, candidates, near);
  for (let v = 0, work = 0; v < clients; v++) {
    work += lister.list(v, loads.size[loads.first[v]]);
    if (work < CELLS_PER_STEP) continue;
    work = 0;
    yield;
    if (control.stop !== undefined) return undefined;
  }
  listNeighbours(near, loads);
  return near;
}
