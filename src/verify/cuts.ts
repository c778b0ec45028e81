// The rounding cuts of a proof's root, as docs/proof-format.md defines them.

import type { InstanceData } from "../model/instance.js";
import { Exact } from "./exact.js";
import { faulty } from "./proof-line.js";

interface CheckedCut {
  clients: number[];
  sites: number[];
  /** For each of its sites, in steps. */
  charges: number[];
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

function risingBelow(list: unknown, end: number, what: string): number[] {
  if (Array.isArray(list) && list.every((at, i) => isCount(at) && at < end && (i === 0 || at > list[i - 1])))
    return list;
  throw faulty(`a rising list of ${what} from 0 to ${end - 1} in a cut`, list);
}

export class CheckedCuts {
  readonly step: number;
  /** What the cuts allow in all, and what each facility's allowances are worth. */
  readonly owed: Exact;
  readonly refunds: Exact[];
  private readonly cuts: CheckedCut[] = [];

  constructor(
    private readonly instance: InstanceData,
    step: unknown,
    list: unknown,
  ) {
    const { demandUnits, capacityUnits } = instance;
    if (!(demandUnits && capacityUnits && Array.isArray(list)))
      throw faulty("a list of cuts, and only with capacities", list);
    if (typeof step !== "number" || !(step > 0 && step < Infinity)) throw faulty("a cutStep above 0", step);
    const refunds = Array.from(capacityUnits, () => 0n);
    let [owed, greatest] = [0n, 0];
    for (const cut of list) {
      const { room, price, shares, ...members } = (cut ?? {}) as Record<string, unknown>;
      const clients = risingBelow(members.clients, demandUnits.length, "clients");
      const sites = risingBelow(members.sites, capacityUnits.length, "facilities");
      if (!(isCount(room) && room > 0)) throw faulty("a whole room above 0 in a cut", room);
      if (!isCount(price)) throw faulty("a whole price in a cut", price);
      if (!(Array.isArray(shares) && shares.length === sites.length && shares.every(isCount)))
        throw faulty("a whole share for each site of a cut", shares);
      const charges = shares.map((share) => price * share);
      const most = charges.reduce((one, other) => Math.max(one, other), 0);
      // So every sum of charges is exact as a double.
      greatest += most;
      if (greatest > Number.MAX_SAFE_INTEGER) throw faulty("charges that come to less than 2^53", greatest);
      const [demand, whole] = [BigInt(clients.reduce((sum, v) => sum + demandUnits[v], 0)), BigInt(room)];
      const rest = demand % whole;
      owed += BigInt(most) * (demand / whole) * (whole - rest);
      for (const [i, u] of sites.entries()) {
        const own = BigInt(capacityUnits[u]);
        refunds[u] += BigInt(charges[i]) * (rest * (own / whole) + (own % whole < rest ? own % whole : rest));
      }
      this.cuts.push({ clients, sites, charges });
    }
    this.step = step;
    this.owed = Exact.of(step).times(owed);
    this.refunds = refunds.map((refund) => Exact.of(step).times(refund));
  }

  /** Shows each client, with what each facility charges for a unit of its demand, in steps. */
  visitClients(visit: (v: number, rates: Float64Array) => void): void {
    const { clients, facilities } = this.instance;
    const cutsOf = Array.from({ length: clients }, (): number[] => []);
    for (const [j, cut] of this.cuts.entries()) for (const v of cut.clients) cutsOf[v].push(j);
    const alike = new Map<string, number[]>();
    for (const [v, key] of cutsOf.map(String).entries()) alike.get(key)?.push(v) ?? alike.set(key, [v]);
    const rates = new Float64Array(facilities);
    for (const members of alike.values()) {
      rates.fill(0);
      for (const { sites, charges } of cutsOf[members[0]].map((j) => this.cuts[j]))
        for (let i = 0; i < sites.length; i++) rates[sites[i]] += charges[i];
      for (const v of members) visit(v, rates);
    }
  }
}
