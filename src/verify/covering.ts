// The bounds of covers and of the p-center. docs/methods/covering.md says why they hold.
import { coveringBelow, coveringOf } from "../costs/coverings.js";
import { hasFreeTravel } from "../costs/scenario.js";
import type { InstanceData } from "../model/instance.js";
import { positionsWhere } from "../runtime/memory.js";
import { type Fixed, ruleLeft } from "./count.js";
import { Exact, exactSum } from "./exact.js";
import { isListOf } from "./fields.js";
import { type Claim, type LineCheck, ProofCheck, type Shown } from "./proof.js";
import { faulty } from "./proof-line.js";
import { CheckedRows } from "./rows.js";

/** Each client's sites that are not closed, in an instance whose pairs are free or forbidden. */
function sitesInReach(instance: InstanceData, { closed }: Fixed): (v: number) => number[] {
  const rows = new CheckedRows(instance, (u) => closed.has(u), false);
  return (v) => {
    const sites: number[] = [];
    rows.visitBelow(v, Number.MIN_VALUE, (u) => sites.push(u));
    return sites;
  };
}

/**
 * L(z), rounded up in each piece: a group of clients with a price that shares no site with another group.
 * Undefined unless everyone must be covered, at whole opening costs.
 */
export function piecewiseBound(instance: InstanceData, z: ArrayLike<number>, fixed: Fixed): Exact | undefined {
  const { openingCosts, rule, capacityUnits, unservedCosts } = instance;
  if (!hasFreeTravel(instance) || (rule ?? capacityUnits ?? unservedCosts) || !openingCosts.every(Number.isInteger))
    return undefined;
  const isPaid = (u: number): boolean => fixed.open.has(u) || (openingCosts[u] <= 0 && !fixed.closed.has(u));
  const sitesOf = sitesInReach(instance, fixed);
  const rows = new Map<number, number[]>();
  const payers = new Map<number, number[]>();
  for (const v of positionsWhere(instance.clients, (at) => z[at] > 0)) {
    const sites = sitesOf(v);
    if (sites.some(isPaid)) continue;
    rows.set(v, sites);
    for (const u of sites) if (!payers.get(u)?.push(v)) payers.set(u, [v]);
  }
  let total = exactSum(openingCosts.filter((_, u) => isPaid(u)));
  // Clients and sites leave the maps as their piece takes them.
  for (const first of rows.keys()) {
    const piece = new Set([first]);
    let value = Exact.ZERO;
    for (const v of piece) {
      for (const u of rows.get(v) as number[]) {
        const own = payers.get(u) ?? [];
        const slack = exactSum([openingCosts[u], ...own.map((one) => -z[one])]);
        if (slack.isBelow(Exact.ZERO)) value = value.plus(slack);
        for (const one of own) piece.add(one);
        payers.delete(u);
      }
      rows.delete(v);
    }
    total = total.plus(value.plus(exactSum([...piece].map((v) => z[v]))).roundedUpToWhole());
  }
  return total;
}

/** The proof that no p sites have every client nearer than the claim. Its first line names the few that decide it. */
export class CenterProof implements LineCheck {
  private tree: ProofCheck | undefined;
  private isOutOfReach = false;
  private readonly most: number;

  /** `instance` has the bare distances as its costs. */
  constructor(
    private readonly instance: InstanceData,
    private readonly claim: Claim,
  ) {
    this.most = ruleLeft(instance, claim.fixed.open.size).most;
  }

  take(value: unknown): void {
    if (this.tree) this.tree.take(value);
    else this.narrow(value);
  }

  end(): Shown {
    const { bound = 0, nodes = 0 } = this.tree?.end() ?? {};
    return { bound: this.isOutOfReach || bound > this.most ? this.claim.bound : -Infinity, nodes: nodes || 1 };
  }

  private narrow(value: unknown): void {
    const { instance, claim } = this;
    const { clients, sites } = (value ?? {}) as Record<string, unknown>;
    const below =
      (count: number) =>
      (i: number): boolean =>
        Number.isInteger(i) && i >= 0 && i < count;
    if (!isListOf(clients, below(instance.clients)) || !isListOf(sites, below(instance.facilities)))
      throw faulty("the clients and the sites that decide the radius", value);
    const rows = clients.map(sitesInReach(coveringBelow(instance, claim.bound), claim.fixed));
    const mayOpen = (u: number): boolean => this.most > 0 || claim.fixed.open.has(u);
    this.isOutOfReach ||= rows.some((row) => !row.some(mayOpen));
    if (this.isOutOfReach) return;
    const place = new Map(sites.map((u, at) => [u, at]));
    const named = rows.map((row) => row.flatMap((u) => place.get(u) ?? []).sort((a, b) => a - b));
    checkDominated(rows, named, claim.fixed);
    const first = new Int32Array(rows.length + 1);
    for (const [i, row] of named.entries()) first[i + 1] = first[i] + row.length;
    const core = coveringOf(first, Int32Array.from(named.flat()), new Float64Array(sites.length).fill(1));
    this.tree = new ProofCheck(core, { bound: this.most + 1, fixed: { open: new Set(), closed: new Set() } });
  }
}

/** Any cover of these clients must turn into one of the named sites alone: some named site has all that another has. */
function checkDominated(rows: readonly number[][], named: readonly number[][], { open }: Fixed): void {
  const clientsOf = new Map<number, number[]>();
  for (const [i, row] of rows.entries()) for (const u of row) if (!clientsOf.get(u)?.push(i)) clientsOf.set(u, [i]);
  const has = named.map((row) => new Set(row));
  let last = -1;
  for (const [u, own] of clientsOf) {
    if (open.has(u)) throw faulty("clients that no fixed site reaches", u);
    const dominates = (site: number): boolean => own.every((i) => has[i].has(site));
    // Neighbours are mostly dominated by the same site.
    if (!dominates(last)) last = named[own[0]].find(dominates) ?? -1;
    if (last < 0) throw faulty("a named site with all the clients of each other site, such as this one", u);
  }
}
