// Rows with fewer facilities, for a working set or a node of the tree.
import type { Bytes, Doubles, Facilities, Integers, i32 } from "./portable.js";

/**
 * Copies each client's row as far as its first `open` facility, whose cost becomes the limit, and without the `closed`
 * ones. The rows may be their own source, since they only shrink. Returns how many positions they take.
 */
export function compactRows(
  clients: Integers,
  count: i32,
  state: Bytes,
  open: i32,
  closed: i32,
  fromFirst: Integers,
  fromEnd: Integers,
  fromLimit: Doubles,
  fromCost: Doubles,
  fromFacility: Facilities,
  first: Integers,
  end: Integers,
  limit: Doubles,
  cost: Doubles,
  facility: Facilities,
): i32 {
  let place = 1;
  for (let i = 0; i < count; i++) {
    const v = clients[i];
    const start = place;
    let ceiling = fromLimit[v];
    for (let k = fromFirst[v], last = fromEnd[v]; k < last; k++) {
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
    first[v] = start;
    end[v] = place;
    limit[v] = ceiling;
    cost[place++] = Infinity;
  }
  return place;
}
