import { pick } from "../runtime/memory.js";
import type { PairDistances } from "./distances.js";

/** Pairs in any order, as lists of one length. */
export interface LoosePairs {
  client: Int32Array;
  facility: Int32Array;
  distance: Float64Array;
  /** See `PairDistances`. */
  length?: Float64Array;
}

/** Sorts positions by a key below `keys`, and keeps the order of equals. Also returns where each key begins. */
export function sortByKey(
  count: number,
  keys: number,
  keyOf: (i: number) => number,
): { sorted: Int32Array; first: Int32Array } {
  const first = new Int32Array(keys + 1);
  for (let i = 0; i < count; i++) first[keyOf(i) + 1]++;
  for (let key = 0; key < keys; key++) first[key + 1] += first[key];
  const next = first.slice();
  const sorted = new Int32Array(count);
  for (let i = 0; i < count; i++) sorted[next[keyOf(i)]++] = i;
  return { sorted, first };
}

/** Rows of up to this length are sorted by insertion. */
const SHORT_ROW = 24;
/** A longer one is sorted by marking bits, if that leaves at most so many words to scan for each of its pairs. */
const WORDS_PER_PAIR = 8;

/** Sorts the first facilities of a row, which all differ. `bits` has a bit for each facility, and all are 0 before and after. */
function sortRow(row: Int32Array, count: number, bits: Int32Array): void {
  if (count <= SHORT_ROW) {
    for (let k = 1; k < count; k++) {
      const u = row[k];
      let place = k;
      for (; place > 0 && row[place - 1] > u; place--) row[place] = row[place - 1];
      row[place] = u;
    }
  } else if (bits.length <= WORDS_PER_PAIR * count) {
    for (let k = 0; k < count; k++) bits[row[k] >> 5] |= 1 << (row[k] & 31);
    for (let word = 0, k = 0; k < count; bits[word++] = 0)
      for (let left = bits[word]; left !== 0; left &= left - 1) row[k++] = 32 * word + 31 - Math.clz32(left & -left);
  } else row.subarray(0, count).sort();
}

export function pickPairs({ client, facility, distance, length }: LoosePairs, at: Int32Array): LoosePairs {
  const picked = { client: pick(client, at), facility: pick(facility, at), distance: pick(distance, at) };
  return { ...picked, length: length && pick(length, at) };
}

/** The positions of the pairs by their client, unless they are in that order, as those of most files are. */
function orderByClient(client: Int32Array, clients: number): Int32Array | undefined {
  for (let k = 1; k < client.length; k++)
    if (client[k] < client[k - 1]) return sortByKey(client.length, clients, (i) => client[i]).sorted;
  return undefined;
}

/**
 * Puts pairs into rows, without the forbidden. The rows may take the memory of the lists. A pair may come twice, but
 * `conflict` is told if it then differs, and finds both still in the lists.
 */
export function intoRows(
  pairs: LoosePairs,
  facilities: number,
  clients: number,
  conflict: (earlier: number, later: number) => Error,
): PairDistances {
  const order = orderByClient(pairs.client, clients);
  const { client, facility, distance, length } = order ? pickPairs(pairs, order) : pairs;
  const first = new Int32Array(clients + 1);
  // For each facility: the last client that had it, and the first pair of the two with its values.
  const [seenBy, pairOf] = [new Int32Array(facilities).fill(-1), new Int32Array(facilities)];
  const [distanceOf, lengthOf] = [new Float64Array(facilities), new Float64Array(length ? facilities : 0)];
  const [row, bits] = [new Int32Array(facilities), new Int32Array((facilities + 31) >> 5)];
  let k = 0;
  const fillRow = (v: number): void => {
    let count = 0;
    for (; k < client.length && client[k] === v; k++) {
      const u = facility[k];
      if (seenBy[u] !== v) {
        seenBy[u] = v;
        pairOf[u] = k;
        distanceOf[u] = distance[k];
        if (length) lengthOf[u] = length[k];
        if (distance[k] !== Infinity) row[count++] = u;
      } else if (!Object.is(distanceOf[u] + 0, distance[k] + 0))
        throw order ? conflict(order[pairOf[u]], order[k]) : conflict(pairOf[u], k);
    }
    sortRow(row, count, bits);
    for (let i = 0, at = first[v]; i < count; i++, at++) {
      facility[at] = row[i];
      distance[at] = distanceOf[row[i]];
      if (length) length[at] = lengthOf[row[i]];
    }
    first[v + 1] = first[v] + count;
  };
  for (let v = 0; v < clients; v++) fillRow(v);
  const kept = first[clients];
  const cut = { facility: facility.subarray(0, kept), distance: distance.subarray(0, kept) };
  return { kind: "pairs", first, ...cut, length: length?.subarray(0, kept) };
}

/** Whose each pair is. */
export function clientsOfPairs({ first, facility }: PairDistances): Int32Array {
  const client = new Int32Array(facility.length);
  for (let v = 0; v + 1 < first.length; v++) client.fill(v, first[v], first[v + 1]);
  return client;
}
