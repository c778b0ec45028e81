import type { Control } from "../../runtime/control.js";
import { findSorted, positions, positionsWhere } from "../../runtime/memory.js";
import type { Steps } from "../../runtime/steps.js";
import { type CoverSets, type Lists, lengthOf, rowOf, subsets } from "./sets.js";

// What is left of a covering problem once all that is plain has been settled.
/** Rounds go on while they remove this share of the pairs. The last ones cost as much as any, and gain little. */
const LEAST_SHRINKING = 0.002;
const ROWS_PER_STEP = 64;

export interface Kernel {
  /** Sites that some client cannot do without, each with that client, by their positions in the instance. */
  needed: { site: number; client: number; cost: number }[];
  rest: CoverSets;
}

function has({ first, member }: Lists, i: number, wanted: number): boolean {
  return findSorted(member, first[i], first[i + 1], wanted) >= 0;
}

/** Shows `visit` each other row that is not gone and holds all of row i, until it returns true. */
function visitSupersets(
  rows: Lists,
  columns: Lists,
  i: number,
  isGone: Uint8Array,
  visit: (other: number) => boolean,
): void {
  const { member } = rows;
  const [from, to] = [rows.first[i], rows.first[i + 1]];
  let rarest = member[from];
  for (let k = from; k < to; k++) if (lengthOf(columns, member[k]) < lengthOf(columns, rarest)) rarest = member[k];
  // What one row lacked, the next mostly lacks too.
  let witness = member[to - 1];
  for (let at = columns.first[rarest]; at < columns.first[rarest + 1]; at++) {
    const other = columns.member[at];
    if (other === i || isGone[other] || lengthOf(rows, other) < to - from || !has(rows, other, witness)) continue;
    let k = from;
    for (let j = rows.first[other]; k < to && j < rows.first[other + 1] && member[j] <= member[k]; j++)
      k += +(member[j] === member[k]);
    if (k < to) witness = member[k];
    else if (visit(other)) return;
  }
}

/** A client is covered whenever another is whose sites it all has. */
function* dropClients({ sitesOf, clientsOf }: CoverSets, isGone: Uint8Array, control: Control): Steps<void> {
  const drop = (other: number): boolean => {
    isGone[other] = 1;
    return false;
  };
  for (let v = 0; v < isGone.length && control.stop === undefined; v++) {
    if (!isGone[v] && lengthOf(sitesOf, v) > 0) visitSupersets(sitesOf, clientsOf, v, isGone, drop);
    if (v % ROWS_PER_STEP === 0) yield;
  }
}

/** A site is of no use beside one that has all its clients, and costs no more. */
function* dropSites({ sitesOf, clientsOf, costs }: CoverSets, isGone: Uint8Array, control: Control): Steps<void> {
  for (let u = 0; u < isGone.length && control.stop === undefined; u++) {
    const yields = (other: number): boolean => {
      isGone[u] = +(costs[other] <= costs[u]);
      return isGone[u] === 1;
    };
    if (lengthOf(clientsOf, u) === 0) isGone[u] = 1;
    else visitSupersets(clientsOf, sitesOf, u, isGone, yields);
    if (u % ROWS_PER_STEP === 0) yield;
  }
}

/**
 * Every client must have a site. Each site that is dropped has, among the clients that stay or are named in `needed`,
 * only clients of one that stays. So prices on those that overload no site that stays overload none at all.
 */
export function* reduce(sets: CoverSets, control: Control): Steps<Kernel> {
  const kernel: Kernel = { needed: [], rest: sets };
  const kept = (isGone: Uint8Array): Int32Array => positionsWhere(isGone.length, (i) => !isGone[i]).slice();
  for (let before = Infinity; control.stop === undefined; ) {
    const { rest } = kernel;
    const pairs = rest.sitesOf.member.length;
    if (pairs === 0 || pairs >= (1 - LEAST_SHRINKING) * before) break;
    before = pairs;
    const isCovered = new Uint8Array(rest.clients.length);
    for (let v = 0; v < isCovered.length; v++) {
      if (isCovered[v] || lengthOf(rest.sitesOf, v) !== 1) continue;
      const [u] = rowOf(rest.sitesOf, v);
      kernel.needed.push({ site: rest.sites[u], client: rest.clients[v], cost: rest.costs[u] });
      for (const w of rowOf(rest.clientsOf, u)) isCovered[w] = 1;
    }
    yield* dropClients(rest, isCovered, control);
    const fewer = subsets(rest, kept(isCovered), positions(rest.sites.length));
    const isUseless = new Uint8Array(rest.sites.length);
    yield* dropSites(fewer, isUseless, control);
    kernel.rest = subsets(fewer, positions(fewer.clients.length), kept(isUseless));
  }
  return kernel;
}

/** The parts that share no site, and so can be solved apart. */
export function piecesOf(sets: CoverSets): CoverSets[] {
  const [hasClient, hasSite] = [new Uint8Array(sets.clients.length), new Uint8Array(sets.sites.length)];
  const place = new Int32Array(sets.sites.length);
  const pieces: CoverSets[] = [];
  for (let start = 0; start < hasClient.length; start++) {
    if (hasClient[start]++) continue;
    const [clients, sites]: number[][] = [[start], []];
    for (const v of clients) {
      for (const u of rowOf(sets.sitesOf, v).filter((one) => !hasSite[one])) {
        hasSite[u] = 1;
        sites.push(u);
        for (const w of rowOf(sets.clientsOf, u)) if (!hasClient[w]) hasClient[w] = +(clients.push(w) > 0);
      }
    }
    pieces.push(subsets(sets, Int32Array.from(clients).sort(), Int32Array.from(sites).sort(), place));
  }
  return pieces;
}
