import type { Bytes, Doubles, Facilities, Integers, i32 } from "./portable.js";

/**
 * For each client, a prefix of its facilities in order of cost.
 *
 * Client v's entries stand at `first[v] .. end[v]`, and are exactly those that cost less than `limit[v]`.
 * `cost[end[v]]` is Infinity, so that a walk needs no test for the end.
 */
export interface Rows {
  first: Integers;
  end: Integers;
  limit: Doubles;
  cost: Doubles;
  facility: Facilities;
}

/**
 * Copies each client's row as far as its first `open` facility, whose cost becomes the limit, and without the `closed`
 * ones. The rows may be their own source, since they only shrink. Returns how many positions they take.
 */
export function compactRows(
  from: Rows,
  to: Rows,
  clients: Integers,
  count: i32,
  state: Bytes,
  open: i32,
  closed: i32,
): i32 {
  const fromCost = from.cost;
  const fromFacility = from.facility;
  const { cost, facility } = to;
  let place = 1;
  for (let i = 0; i < count; i++) {
    const v = clients[i];
    const start = place;
    let ceiling = from.limit[v];
    for (let k = from.first[v], last = from.end[v]; k < last; k++) {
      const u = fromFacility[k];
      const mark = state[u];
      if (mark === open) {
        ceiling = fromCost[k];
        break;
      }
      cost[place] = fromCost[k];
      facility[place] = u;
      place += +(mark !== closed);
    }
    while (place > start && cost[place - 1] >= ceiling) place--;
    to.first[v] = start;
    to.end[v] = place;
    to.limit[v] = ceiling;
    cost[place++] = Infinity;
  }
  return place;
}
