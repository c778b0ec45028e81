import { costAt } from "../../costs/lookup.js";
import { UNSERVED } from "../../model/instance.js";
import { OPEN } from "../../model/selection.js";
import { positionsWhere, toList, withRoom } from "../../runtime/memory.js";
import type { Candidate } from "../../tree/branching.js";
import { keepsRule } from "../opening-rule.js";
import type { Lagrangian } from "./lagrangian.js";
import { planFromChoices } from "./plan.js";
import type { Planner } from "./planner.js";
import { pricesBeyond } from "./shortage.js";
import type { VolumeAscent } from "./volume.js";

// With single sources, once every facility is fixed: which pair to branch on.
export class PairChoices {
  /** For each entry of the columns, the weight of the steps in which its pair was used; and that of all steps. */
  private usage = new Float64Array(0);
  private total = 0.5;

  constructor(
    private readonly lagrangian: Lagrangian,
    private readonly ascent: VolumeAscent,
    private readonly planner: Planner,
  ) {
    ascent.onListing = (): void => {
      if (lagrangian.free.length === 0) this.usage = withRoom(this.usage, lagrangian.client.length).fill(0);
      this.total = 0;
    };
    ascent.onValue = (weight, z): void => this.note(weight, z);
  }

  /** The pair whose use is most in doubt. If no client can go anywhere, it settles the node, and returns none. */
  choose(): Candidate | undefined {
    const { sites, first, end, client, problem } = this.lagrangian;
    let best: Candidate | undefined;
    for (const facility of sites) {
      for (let k = first[facility]; k < end[facility]; k++) {
        const share = this.usage[k] / this.total;
        const stake = Math.min(share, 1 - share) * (problem.demandUnits[client[k]] + 1);
        if (stake > (best?.stake ?? 1e-6)) best = { facility, client: client[k], share, stake };
      }
    }
    return best ?? this.anyPair();
  }

  private note(weight: number, z: Float64Array): void {
    const { sites, free, first, taken, picked, lack, problem } = this.lagrangian;
    // Where the knapsacks serve every client just once, they are a plan.
    if (lack.every((left, v) => left === 0 || (left === 1 && z[v] >= problem.dearest[v]))) this.offerPlan();
    if (free.length > 0) return;
    const added = this.total > 0 && weight < 1 ? (this.total * weight) / (1 - weight) : 1;
    this.total += added;
    for (const u of sites) for (let k = first[u]; k < first[u] + taken[u]; k++) this.usage[picked[k]] += added;
  }

  private offerPlan(): void {
    const { lagrangian } = this;
    const { sites, first, taken, picked, client, pairs, problem } = lagrangian;
    const open = toList(sites.filter((u) => lagrangian.opening(u) > 0));
    const chosen = new Int32Array(problem.demandUnits.length).fill(UNSERVED);
    for (const u of open) for (let k = first[u]; k < first[u] + taken[u]; k++) chosen[client[picked[k]]] = u;
    for (const [v, u, side] of pairs) if (side === OPEN) chosen[v] = u;
    if (keepsRule(problem.instance.rule, open)) this.planner.offer(planFromChoices(problem, open, chosen));
  }

  /** The cheapest pair that is left to a client which the best prices do not serve just once, or else to any. */
  private anyPair(): Candidate | undefined {
    const { lagrangian, ascent } = this;
    const { sites, capacityUnits, pairs, limit, lack, problem } = lagrangian;
    const { demandUnits, instance, dearest } = problem;
    lagrangian.evaluate(ascent.z);
    const decided = new Set(pairs.map(([v, u]) => v * instance.facilities + u));
    const unassigned = toList(positionsWhere(demandUnits.length, (v) => limit[v] > -Infinity));
    const stuck: number[] = [];
    let found: Candidate | undefined;
    for (const client of unassigned) {
      let [facility, least] = [-1, dearest[client]];
      for (const u of sites) {
        const cost =
          demandUnits[client] > capacityUnits[u] || decided.has(client * instance.facilities + u)
            ? Infinity
            : costAt(instance, client, u);
        if (cost < least) [facility, least] = [u, cost];
      }
      const stake = Math.abs(lack[client]);
      if (facility < 0) stuck.push(client);
      else if (stake > (found?.stake ?? -1)) found = { facility, client, share: 0.5, stake };
    }
    if (found && (instance.unservedCosts || stuck.length === 0)) return found;
    // A client that can go nowhere pays for being left out, or else shows that there is no plan.
    ascent.begin(instance.unservedCosts ?? pricesBeyond(problem, stuck, 1));
    return undefined;
  }
}
