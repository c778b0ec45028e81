import type { Finder } from "../../costs/finder.js";
import { costAt } from "../../costs/lookup.js";
import { nearestOpen } from "../../costs/minima.js";
import { finderOf, scopeOf } from "../../costs/scope.js";
import { isSpatial } from "../../costs/traits.js";
import type { InstanceData } from "../../model/instance.js";
import { CLOSED, FREE, openIn } from "../../model/selection.js";
import { apart, type Control, type Work } from "../../runtime/control.js";
import { pick, positionsWhere, withRoom } from "../../runtime/memory.js";
import { sumOf } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import { subproblemLine } from "../../tree/proof-lines.js";
import { solveApart } from "../feasibility.js";
import { feasiblePrices } from "./pieces.js";
import { type Kernel, reduce } from "./reduce.js";
import { type CoverSets, instanceOf, rowOf, setsFrom } from "./sets.js";
import { searchCover } from "./weighted-search.js";

// Whether p sites can have every client nearer than a limit. It covers only some clients, and adds those that a cover
// misses. A proof that those few cannot be covered holds for all (Contardo, Iori and Kramer).
/** A bound must pass the count by this much, which is far beyond any rounding. */
const CLEAR_EXCESS = 1e-4;

/** The entries that a search usually reads, for each site to open and each pair; and the most, which take some seconds. */
const WORK_PER_SITE = 200_000;
const WORK_PER_PAIR = 1000;
const MOST_WORK = 2e9;

export interface RadiusQuestion {
  /** Its costs are the bare distances. */
  instance: InstanceData;
  fixing: Uint8Array;
  /** How many of the free facilities may open. */
  most: number;
  limit: number;
  clients: Int32Array;
  start: readonly number[];
  /** How hard each client has been to cover. */
  weights: Float64Array;
  /** How many times the usual work the search may do; and the parts that a tree may take, or −1 for no bound at all. */
  effort: number;
  treeParts: number;
  wantsProof: boolean;
  seed: number;
}

export interface CenterPlan {
  open: number[];
  radius: number;
}

export interface RadiusAnswer {
  /** The best that was met, which need not be below the limit. */
  plan?: CenterPlan;
  clients: Int32Array;
  weights: Float64Array;
  nodes: number;
  /** If there is no such cover: the least distance that is not below the limit, and how that is shown. */
  refutation?: { bound: number; z?: Float64Array; proof: string };
}

/** One site of each group whose sites have the very same clients. The groups are split by one row after another. */
function distinctSites(rows: Iterable<Int32Array>, fixing: Uint8Array): Int32Array {
  const group = new Int32Array(fixing.length);
  let [splitInto, groups] = [new Int32Array(1), 1];
  for (const row of rows) {
    const before = groups;
    splitInto = withRoom(splitInto, before);
    for (const u of row) {
      if (splitInto[group[u]] < before) splitInto[group[u]] = groups++;
      group[u] = splitInto[group[u]];
    }
  }
  const isSeen = new Uint8Array(groups).fill(1, 0, 1);
  return positionsWhere(group.length, (u) => fixing[u] === FREE && !isSeen[group[u]] && ++isSeen[group[u]] > 0).slice();
}

class RadiusTest {
  readonly answer: RadiusAnswer;
  /** The free sites in reach of each client in hand that no fixed site serves. */
  private readonly rows = new Map<number, Int32Array>();
  private readonly finder: Finder;
  private readonly fixedOpen: number[];

  constructor(
    private readonly question: RadiusQuestion,
    private readonly control: Control,
  ) {
    const { instance, fixing, clients } = question;
    this.answer = { clients, weights: question.weights.slice(), nodes: 0 };
    this.finder = finderOf(
      scopeOf(instance, fixing.includes(CLOSED) ? fixing.map((state) => +(state === CLOSED)) : undefined),
    );
    this.fixedOpen = openIn(fixing);
  }

  *run(): Steps<void> {
    const { question, control, rows, answer } = this;
    const { fixing, most, effort, seed } = question;
    const costs = new Float64Array(fixing.length).fill(1);
    for (let [added, start] = [question.clients, question.start]; added.length > 0 && control.stop === undefined; ) {
      yield* this.addRows(added);
      const unreached = [...rows].find(([, row]) => row.length === 0)?.[0];
      if (unreached !== undefined) return this.refute([unreached], [most + 1]);
      const clients = Int32Array.from(rows.keys());
      const sets = setsFrom(clients, distinctSites(rows.values(), fixing), (v) => rows.get(v) as Int32Array, costs);
      const kernel = yield* reduce(sets, control);
      const { needed, rest } = kernel;
      // The others would most likely be dropped again at the next limit.
      if (question.clients.length < question.instance.clients)
        answer.clients = Int32Array.from([...needed.map(({ client }) => client), ...rest.clients]);

      const left = most - needed.length;
      const aim = {
        start: this.likeliest(rest, start),
        weights: pick(answer.weights, rest.clients),
        below: left + 0.5,
        enough: left,
        work: Math.min(MOST_WORK, effort * (WORK_PER_SITE * left + WORK_PER_PAIR * rest.sitesOf.member.length)),
        seed,
      };
      const isOpen = left > 0 && rest.clients.length > 0;
      const found = (
        isOpen ? yield* searchCover(rest, aim, control) : left >= 0 && rest.clients.length === 0 ? [] : undefined
      )?.map((u) => rest.sites[u]);
      for (const [at, v] of rest.clients.entries()) answer.weights[v] = aim.weights[at];
      const cover = found ? [...needed.map(({ site }) => site), ...found] : yield* this.branch(kernel);
      if (cover === undefined) return;
      start = cover;
      added = yield* this.missedBy([...this.fixedOpen, ...cover].sort((a, b) => a - b));
      answer.clients = Int32Array.from(new Set([...answer.clients, ...added]));
    }
  }

  private *addRows(clients: Int32Array): Steps<void> {
    const { finder, question } = this;
    for (const [i, v] of clients.entries()) {
      const count = finder.reach(v, question.limit);
      const row = finder.facility.slice(0, count);
      if (!this.fixedOpen.some((u) => costAt(question.instance, v, u) < question.limit)) this.rows.set(v, row);
      if (i % 16 === 15) yield;
    }
  }

  /** For each site of an earlier cover, the one of these sets that shares most clients with it. */
  private likeliest({ clients, sitesOf, sites }: CoverSets, earlier: readonly number[]): number[] {
    const shared = new Map(earlier.map((u): [number, number[]] => [u, []]));
    const isEarlier = new Uint8Array(this.question.fixing.length);
    for (const u of earlier) isEarlier[u] = 1;
    clients.forEach((v, at) => {
      const row = this.rows.get(v) as Int32Array;
      for (let k = 0; k < row.length; k++) if (isEarlier[row[k]]) shared.get(row[k])?.push(at);
    });
    const votes = new Int32Array(sites.length);
    return [...shared.values()].flatMap((own) => {
      let best = -1;
      for (const at of own) for (const u of rowOf(sitesOf, at)) if (++votes[u] > (votes[best] ?? 0)) best = u;
      votes.fill(0);
      return best < 0 ? [] : best;
    });
  }

  /** Notes the plan. Returns the farthest client of each site, of those that are not nearer than the limit. */
  private *missedBy(open: number[]): Steps<Int32Array> {
    const { instance, limit } = this.question;
    const { least, best } = yield* nearestOpen(instance, open, this.control);
    const radius = least.reduce((most, distance) => Math.max(most, distance), -Infinity);
    if (!(radius >= (this.answer.plan?.radius ?? Number.NaN))) this.answer.plan = { open, radius };
    const farthest = new Map<number, number[]>();
    for (const v of positionsWhere(least.length, (at) => least[at] >= limit).sort(
      (a, b) => least[b] - least[a] || a - b,
    ))
      if (!farthest.get(best[v])?.push(v)) farthest.set(best[v], [v]);
    // Others that a site misses mostly lie another way than the farthest.
    return Int32Array.from(
      new Set([...farthest.values()].flatMap((own) => [own[0], own[own.length >> 3], own[own.length >> 1]])),
    );
  }

  /** A cover, if the tree finds one. It works on the kernel with its needed sites, which a proof can name. */
  private *branch({ needed, rest }: Kernel): Steps<number[] | undefined> {
    const { most, treeParts, wantsProof } = this.question;
    if (treeParts < 0 || this.control.stop !== undefined) return undefined;
    const clients = Int32Array.from([...needed.map(({ client }) => client), ...rest.clients]);
    const sites = Int32Array.from([...needed.map(({ site }) => site), ...rest.sites]);
    const core = setsFrom(
      clients,
      sites,
      (v) => this.rows.get(v) as Int32Array,
      new Float64Array(this.question.fixing.length).fill(1),
    );
    const lines = [subproblemLine(clients, sites)];
    const own = apart(this.control, wantsProof ? (text): unknown => lines.push(text) : undefined);
    const aim = { limit: most + CLEAR_EXCESS, seed: this.question.seed };
    const { tree } = yield* solveApart(instanceOf(core), { open: [], closed: [] }, treeParts, own, aim);
    this.answer.nodes += tree.nodes;
    if (tree.plan.cost <= most) return tree.plan.open.map((u) => sites[u]);
    if (tree.treeBound() <= most + CLEAR_EXCESS) return undefined;
    const z = feasiblePrices(core, tree.root.z);
    this.refute(clients, sumOf(z) > most + CLEAR_EXCESS / 2 ? z : undefined, lines.join(""));
    return undefined;
  }

  /** The same clients have the same sites at any limit up to the next of their distances. */
  private refute(clients: ArrayLike<number>, prices: ArrayLike<number> | undefined, proof?: string): void {
    const { finder, question } = this;
    const z = prices && new Float64Array(question.instance.clients);
    // Among many places the next distance is a hair away, and long to find.
    let bound = isSpatial(question.instance) && !question.instance.store.integral ? question.limit : Infinity;
    for (let i = 0; i < clients.length; i++) {
      if (z) z[clients[i]] = (prices as ArrayLike<number>)[i];
      if (bound === question.limit) continue;
      const count = finder.select(clients[i], question.limit, bound);
      bound = finder.cost.subarray(0, count).reduce((least, distance) => Math.min(least, distance), bound);
    }
    this.answer.refutation = {
      bound,
      z,
      proof: proof ?? subproblemLine(clients),
    };
  }
}

export const RADIUS: Work<RadiusQuestion, RadiusAnswer> = {
  name: "radius",
  *run(question, control): Steps<RadiusAnswer> {
    const test = new RadiusTest(question, control);
    yield* test.run();
    return test.answer;
  },
};
