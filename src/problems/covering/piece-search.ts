// The search for the cheapest cover of each piece of a kernel, in parts.

import type { Control, Part, Work } from "../../runtime/control.js";
import { pick, positions, positionsWhere } from "../../runtime/memory.js";
import { Random } from "../../runtime/random.js";
import { sumOf } from "../../runtime/rounding.js";
import { partOf } from "../../runtime/scheduler.js";
import type { Steps } from "../../runtime/steps.js";
import { costOf, type PieceBound } from "./pieces.js";
import { type CoverSets, rowOf, subsets } from "./sets.js";
import { type CoverAim, searchCover } from "./weighted-search.js";

const MANY_PIECES = 20;
/** Of so many parts that gain nothing, one tries the other way of searching. */
const IDLE_PARTS = 4;
/** With more sites for each client, a search finds far more among those few that the prices favour. */
const SITES_PER_CLIENT = 3;
/** Such a core has up to so many sites for each client, and as many again of the best overall. Each part draws its own. */
const MOST_PER_CLIENT = 4;
/** Chance may add this share of its cost to a site's slack, which breaks the many ties at 0. */
const NOISE = 0.02;
/** A client at the mean price begins with this weight. */
const FIRST_WEIGHT = 40;

interface PieceCover {
  /** By their positions in the piece. */
  open: number[] | undefined;
  weights: Float64Array | undefined;
}

interface PieceAim extends CoverAim {
  sets: CoverSets;
  /** If given, it searches a core of the sites, which these prices choose. */
  prices?: PieceBound;
}

/** The sites of least slack, overall and for each client (after Caprara, Fischetti and Toth), and those that are `kept`. */
function coreOf(sets: CoverSets, { z, x }: PieceBound, kept: readonly number[], random: Random): Int32Array {
  const { costs, clientsOf, sitesOf } = sets;
  const slack = costs.map(
    (cost, u) => cost * (1 + NOISE * (random.unit() - x[u])) - rowOf(clientsOf, u).reduce((load, v) => load + z[v], 0),
  );
  const count = 2 + random.below(MOST_PER_CLIENT - 1);
  const overall = slack.toSorted()[count * z.length] ?? Infinity;
  const isIn = Uint8Array.from(slack, (one) => +(one < overall));
  for (let v = 0; v < z.length; v++) {
    const row = rowOf(sitesOf, v);
    const own = pick(slack, row).sort()[count - 1] ?? Infinity;
    for (const u of row) if (slack[u] <= own) isIn[u] = 1;
  }
  for (const u of kept) isIn[u] = 1;
  return positionsWhere(isIn.length, (u) => isIn[u] === 1).slice();
}

function* searchPiece({ sets, prices, ...aim }: PieceAim, control: Control): Steps<PieceCover> {
  if (prices === undefined) {
    const weights = aim.weights?.slice() ?? new Float64Array(sets.clients.length).fill(1);
    return { open: yield* searchCover(sets, { ...aim, weights }, control), weights };
  }
  const sites = coreOf(sets, prices, aim.start, new Random(aim.seed));
  const perPrice = (FIRST_WEIGHT * prices.z.length) / (sumOf(prices.z) || 1);
  const weights = prices.z.map((price) => 1 + Math.round(perPrice * price));
  const core = subsets(sets, positions(sets.clients.length), sites);
  const found = yield* searchCover(core, { ...aim, start: [], weights, reopens: false }, control);
  return { open: found?.map((j) => sites[j]), weights: undefined };
}

export const PIECE_COVERS: Work<PieceAim[], PieceCover[]> = {
  name: "piece covers",
  *run(aims, control): Steps<PieceCover[]> {
    const covers: PieceCover[] = [];
    for (const aim of aims) covers.push(yield* searchPiece(aim, control));
    return covers;
  },
};

export class PieceSearch {
  /** Of each piece, once it has one. */
  readonly bounds: PieceBound[] = [];
  /** Each piece's best cover, and how hard its clients have been to cover, from which the next part goes on. */
  private readonly covers: Partial<PieceCover>[];
  /** Whether the part that last gained on each piece `reopens`, and how many have gained nothing since. */
  private readonly habits: { reopens: boolean; idle: number }[];
  private parts = 0;

  constructor(private readonly pieces: readonly CoverSets[]) {
    this.covers = pieces.map(() => ({}));
    this.habits = pieces.map(({ costs }) => ({ reopens: costs.every((cost) => cost === costs[0]), idle: 0 }));
  }

  /** The sites of all the best covers. */
  sites(): number[] {
    return this.pieces.flatMap(({ sites }, i) => (this.covers[i].open ?? []).map((u) => sites[u]));
  }

  /** Whether some piece that is in doubt would be searched on a core. */
  hasCores(): boolean {
    return this.inDoubt().some((i) => this.pricesFor(i));
  }

  /** `workFor` gives the entries to read, for pieces with so many pairs in all. `absorb` is told whether a cover got better. */
  nextPart(seed: number, workFor: (pairs: number) => number, absorb: (hasGained: boolean) => void): Part {
    const { pieces, covers, bounds } = this;
    const inDoubt = this.inDoubt();
    // Of many pieces, parts take every other one in turn, so that two threads do not search the same.
    const turn = this.parts++ % 2;
    const takesTurns = inDoubt.length >= MANY_PIECES && inDoubt.every((i) => covers[i].open);
    const chosen = inDoubt.filter((_, at) => !takesTurns || at % 2 === turn);
    const pairs = chosen.reduce((sum, i) => sum + pieces[i].sitesOf.member.length, 0);
    const aims = chosen.map((i): PieceAim => {
      const { open: start = [], weights } = covers[i];
      const work = (workFor(pairs) * pieces[i].sitesOf.member.length) / pairs;
      const { reopens, idle } = this.habits[i];
      const enough = bounds[i]?.bound ?? 0;
      return {
        sets: pieces[i],
        prices: this.pricesFor(i),
        start,
        weights,
        below: this.costOf(i),
        enough,
        reopens: idle % IDLE_PARTS === IDLE_PARTS - 1 ? !reopens : reopens,
        work,
        seed: seed + this.parts,
      };
    });
    return partOf(PIECE_COVERS, aims, (found) => {
      let hasGained = false;
      for (const [at, i] of chosen.entries()) {
        const { open, weights } = found[at];
        const isBetter = open !== undefined && costOf(pieces[i], open) < this.costOf(i);
        covers[i] = { open: isBetter ? open : covers[i].open, weights };
        hasGained ||= isBetter;
        if (isBetter) this.habits[i] = { reopens: aims[at].reopens === true, idle: 0 };
        else this.habits[i].idle++;
      }
      absorb(hasGained);
    });
  }

  private costOf(i: number): number {
    const { open } = this.covers[i];
    return open ? costOf(this.pieces[i], open) : Infinity;
  }

  private inDoubt(): number[] {
    return [...this.pieces.keys()].filter((i) => this.costOf(i) > (this.bounds[i]?.bound ?? 0));
  }

  private pricesFor(i: number): PieceBound | undefined {
    const { sites, clients } = this.pieces[i];
    return sites.length > SITES_PER_CLIENT * clients.length ? this.bounds[i] : undefined;
  }
}
