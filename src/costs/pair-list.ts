import type { PairDistances } from "./distances.js";

/** Pairs in any order, each by its position in the list. */
export interface LoosePairs {
  count: number;
  client(i: number): number;
  facility(i: number): number;
  distance(i: number): number;
  /** See `PairDistances`. */
  length?(i: number): number;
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

/** Sorts facilities that all differ. `bits` has a bit for each facility, and all are 0 before and after. */
function sortRow(facility: Int32Array, from: number, to: number, bits: Int32Array): void {
  if (to - from <= SHORT_ROW) {
    for (let k = from + 1; k < to; k++) {
      const u = facility[k];
      let place = k;
      for (; place > from && facility[place - 1] > u; place--) facility[place] = facility[place - 1];
      facility[place] = u;
    }
  } else if (bits.length <= WORDS_PER_PAIR * (to - from)) {
    for (let k = from; k < to; k++) bits[facility[k] >> 5] |= 1 << (facility[k] & 31);
    for (let word = 0, k = from; k < to; bits[word++] = 0)
      for (let left = bits[word]; left !== 0; left &= left - 1)
        facility[k++] = 32 * word + 31 - Math.clz32(left & -left);
  } else facility.subarray(from, to).sort();
}

/** Puts pairs into rows, without the forbidden. A pair may come twice, but `conflict` is told if it then differs. */
export function intoRows(
  pairs: LoosePairs,
  facilities: number,
  clients: number,
  conflict: (earlier: number, later: number) => Error,
): PairDistances {
  const { sorted, first } = sortByKey(pairs.count, clients, pairs.client);
  const facility = new Int32Array(pairs.count);
  const distance = new Float64Array(pairs.count);
  const length = pairs.length && new Float64Array(pairs.count);
  // For each facility: the last client that had it, and the first pair of the two.
  const [seenBy, pairOf] = [new Int32Array(facilities).fill(-1), new Int32Array(facilities)];
  const bits = new Int32Array((facilities + 31) >> 5);
  let kept = 0;
  for (let v = 0, k = 0; v < clients; v++) {
    first[v] = kept;
    for (; k < first[v + 1]; k++) {
      const pair = sorted[k];
      const u = pairs.facility(pair);
      if (seenBy[u] !== v) {
        seenBy[u] = v;
        pairOf[u] = pair;
        if (pairs.distance(pair) !== Infinity) facility[kept++] = u;
      } else if (!Object.is(pairs.distance(pairOf[u]) + 0, pairs.distance(pair) + 0)) throw conflict(pairOf[u], pair);
    }
    sortRow(facility, first[v], kept, bits);
    for (let at = first[v]; at < kept; at++) {
      distance[at] = pairs.distance(pairOf[facility[at]]);
      if (length && pairs.length) length[at] = pairs.length(pairOf[facility[at]]);
    }
  }
  first[clients] = kept;
  const cut = { facility: facility.subarray(0, kept), distance: distance.subarray(0, kept) };
  return { kind: "pairs", first, ...cut, length: length?.subarray(0, kept) };
}

/** Whose each pair is. */
export function clientsOfPairs({ first, facility }: PairDistances): Int32Array {
  const client = new Int32Array(facility.length);
  for (let v = 0; v + 1 < first.length; v++) client.fill(v, first[v], first[v + 1]);
  return client;
}
