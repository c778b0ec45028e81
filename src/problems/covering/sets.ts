import { coveringOf } from "../../costs/coverings.js";
import { finderOf, scopeOf } from "../../costs/scope.js";
import type { InstanceData } from "../../model/instance.js";
import { FREE } from "../../model/selection.js";
import { type Control, memoryOf } from "../../runtime/control.js";
import { pick, positionsWhere, withRoom } from "../../runtime/memory.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import type { Problem } from "../problem.js";

// A covering problem as two lists of lists: each client's sites, and each site's clients.
/** Row i stands from `first[i]` to `first[i + 1]`, in rising order. */
export interface Lists {
  first: Int32Array;
  member: Int32Array;
}

export interface CoverSets {
  sitesOf: Lists;
  clientsOf: Lists;
  costs: Float64Array;
  /** The position in the instance of each client, and of each site. */
  clients: Int32Array;
  sites: Int32Array;
}

export const lengthOf = ({ first }: Lists, i: number): number => first[i + 1] - first[i];
export const rowOf = ({ first, member }: Lists, i: number): Int32Array => member.subarray(first[i], first[i + 1]);

/** The same pairs, listed by their other end. */
function turned({ first, member }: Lists, count: number): Lists {
  const other = { first: new Int32Array(count + 1), member: new Int32Array(first[first.length - 1]) };
  for (let k = 0; k < other.member.length; k++) other.first[member[k] + 1]++;
  for (let j = 0; j < count; j++) other.first[j + 1] += other.first[j];
  const next = other.first.slice();
  for (let i = 0; i + 1 < first.length; i++)
    for (let k = first[i]; k < first[i + 1]; k++) other.member[next[member[k]]++] = i;
  return other;
}

/**
 * The sets of these clients and sites. `row` gives a client's sites in any order, and may hold others too.
 * `place` is scratch for a number for each site, which must be all 0, and is left so.
 */
export function setsFrom(
  clients: Int32Array,
  sites: Int32Array,
  row: (v: number) => Int32Array,
  costs: Float64Array,
  place = new Int32Array(costs.length),
): CoverSets {
  for (let j = 0; j < sites.length; j++) place[sites[j]] = j + 1;
  const first = new Int32Array(clients.length + 1);
  let member = new Int32Array(16);
  for (let i = 0, at = 0; i < clients.length; first[++i] = at) {
    const own = row(clients[i]);
    member = withRoom(member, at + own.length + 1);
    for (let k = 0; k < own.length; k++) {
      member[at] = place[own[k]] - 1;
      at += +(member[at] >= 0);
    }
  }
  for (const u of sites) place[u] = 0;
  const clientsOf = turned({ first, member }, sites.length);
  return { sitesOf: turned(clientsOf, clients.length), clientsOf, costs: pick(costs, sites), clients, sites };
}

/** Only these clients and sites, which are given by their positions in `sets`. */
export function subsets(
  sets: CoverSets,
  clients: Int32Array,
  sites: Int32Array,
  place?: Int32Array<ArrayBuffer>,
): CoverSets {
  const some = setsFrom(clients, sites, (v) => rowOf(sets.sitesOf, v), sets.costs, place);
  return { ...some, clients: pick(sets.clients, clients), sites: pick(sets.sites, sites) };
}

/** With more pairs, the sets would take more memory than the methods that do without them. */
const MOST_PAIRS = 20_000_000;
/** For both lists, and the copies that reducing them makes. */
const BYTES_PER_PAIR = 32;

const SAMPLED_CLIENTS = 64;

/** About how many pairs are allowed. */
export function samplePairs(instance: InstanceData): number {
  const finder = finderOf(scopeOf(instance));
  const count = Math.min(SAMPLED_CLIENTS, instance.clients);
  let pairs = 0;
  for (let i = 0; i < count; i++) pairs += finder.reach(Math.floor((i * instance.clients) / count), Infinity);
  return (pairs * instance.clients) / count;
}

/** Of an instance whose pairs are free or forbidden: the free sites, and the clients that no other site serves. */
export function* setsOf(
  { instance, fixing, opening }: Problem,
  isOpen: (u: number) => boolean,
  control: Control,
  hidden?: Uint8Array,
): Steps<CoverSets | undefined> {
  const finder = finderOf(scopeOf(instance, hidden));
  const rows = new Map<number, Int32Array>();
  const most = Math.min(MOST_PAIRS, memoryOf(control) / BYTES_PER_PAIR);
  if (hidden === undefined && samplePairs(instance) > 2 * most) return undefined;
  let [pairs, pauseAt] = [0, CELLS_PER_STEP];
  for (let v = 0; v < instance.clients; v++) {
    const count = finder.reach(v, Infinity);
    const row = finder.facility.slice(0, count);
    if (!row.some(isOpen)) rows.set(v, row);
    pairs += count;
    if (pairs > most || control.stop !== undefined) return undefined;
    if (pairs + v < pauseAt) continue;
    pauseAt = pairs + v + CELLS_PER_STEP;
    yield;
  }
  const sites = positionsWhere(fixing.length, (u) => fixing[u] === FREE && !isOpen(u) && !hidden?.[u]).slice();
  return setsFrom(Int32Array.from(rows.keys()), sites, (v) => rows.get(v) as Int32Array, opening);
}

/** The sets as an instance of their own. */
export function instanceOf({ sitesOf: { first, member }, costs }: CoverSets): InstanceData {
  return coveringOf(first, member, costs);
}
