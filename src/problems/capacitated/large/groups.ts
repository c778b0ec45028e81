import { finderOf, scopeWith } from "../../../costs/scope.js";
import { CLOSED } from "../../../model/selection.js";
import { positionsWhere, toList } from "../../../runtime/memory.js";
import type { Random } from "../../../runtime/random.js";
import type { CapacitatedProblem } from "../problem.js";
import { CutPool } from "./cuts.js";

// Groups of clients that lie together: those that have the same cheapest facilities among a sample of landmarks.
/** For each open facility. More groups give stronger cuts, and slower sweeps. */
const LANDMARKS = 10;
const GROUPS = 30;
const MOST_RANKS = 4;

/** `home` has a client that lies by each facility, or −1. Landmarks are more likely where that client is large. */
export function groupedPool(problem: CapacitatedProblem, home: Int32Array, open: number, random: Random): CutPool {
  const { instance, fixing, demandUnits, cheapest } = problem;
  const usable = toList(positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED && home[u] >= 0));
  const keys = Float64Array.from(home, (v) => random.unit() / Math.sqrt(demandUnits[v]));
  const landmarks = usable.sort((a, b) => keys[a] - keys[b]).slice(0, LANDMARKS * open);
  const finder = finderOf(scopeWith(instance, landmarks));
  const nearest = new Int32Array(MOST_RANKS * demandUnits.length).fill(fixing.length);
  for (let v = 0; v < demandUnits.length; v++) {
    const count = finder.select(v, -Infinity, finder.estimate(v, cheapest[v], MOST_RANKS + 2, Infinity));
    const { cost, facility } = finder;
    for (let rank = 0; rank < Math.min(count, MOST_RANKS); rank++) {
      let best = 0;
      for (let i = 1; i < count; i++) if (cost[i] < cost[best]) best = i;
      nearest[MOST_RANKS * v + rank] = facility[best];
      cost[best] = Infinity;
    }
  }
  const groupOf = new Int32Array(demandUnits.length);
  let groups = 1;
  for (let rank = 0; rank < MOST_RANKS && groups < GROUPS * open; rank++) {
    const ids = new Map<number, number>();
    for (let v = 0; v < demandUnits.length; v++) {
      const key = groupOf[v] * (fixing.length + 1) + nearest[MOST_RANKS * v + rank];
      if (!ids.has(key)) ids.set(key, ids.size);
      groupOf[v] = ids.get(key) as number;
    }
    groups = ids.size;
  }
  return new CutPool(groupOf, groups);
}
