import { positionsWhere } from "../../../runtime/memory.js";
import type { ProofCuts } from "../../../tree/proof-lines.js";

// Rounding cuts. Let some clients' demand fill k facilities of room s, and leave a rest r. Then what facilities take from
// them beyond r each comes to at most k (s − r). A cut has a price for each unit beyond r, and charges each facility
// some share of that price. Its clients are whole groups, so that a facility can be charged group by group.
/** In a proof, a share is a whole number of so many parts. */
export const PARTS = 64;
/** The greatest charge has so many bits. The step stays far from the numbers that are too small to be exact. */
const PRICE_BITS = 30;
const LEAST_PRICE = 1e-200;

export interface Cut {
  /** Its groups, as a list and as marks; and how many of them the facility in hand has. */
  readonly groups: readonly number[];
  readonly has: Uint8Array;
  met: number;
  /** Its s and r, and k (s − r). */
  readonly room: number;
  readonly rest: number;
  readonly most: number;
  /** For each facility, the share of the price that it is charged. */
  readonly share: Float32Array;
  price: number;
  /** The mean of the price over the last sweeps. */
  meanPrice: number;
  /** How far the sweeps' flows break it, and how much that adds to the price for each unit. */
  excess: number;
  stiffness: number;
  /** The rounds since it last had a price. */
  idleRounds: number;
}

/** What a facility may take from the cut's clients free of charge: r, or more if it has more room than s. */
export function allowanceOf({ room, rest }: Pick<Cut, "room" | "rest">, own: number): number {
  return rest * ((own - (own % room)) / room) + Math.min(rest, own % room);
}

export class CutPool {
  cuts: readonly Cut[] = [];
  /** Room for the lists of one facility's charges. */
  scratch = new Int32Array(0);
  private step = 1;
  /** The cuts that each group is in. */
  private cutsOf: Cut[][] = [];
  private readonly placeOf: Int32Array;

  /** `groupOf` has each client's group. */
  constructor(
    readonly groupOf: Int32Array,
    readonly groups: number,
  ) {
    this.placeOf = new Int32Array(groups).fill(-1);
    this.set([]);
  }

  set(cuts: readonly Cut[]): void {
    this.cuts = cuts;
    this.cutsOf = Array.from({ length: this.groups }, () => []);
    for (const cut of cuts) for (const g of cut.groups) this.cutsOf[g].push(cut);
  }

  /** The cuts that have any of facility u's groups. The others get no share of it. */
  metBy(u: number, groups: readonly number[]): Cut[] {
    for (const cut of this.cuts) cut.met = 0;
    for (const g of groups) for (const cut of this.cutsOf[g]) cut.met++;
    for (const cut of this.cuts) if (cut.met === 0) cut.share[u] = 0;
    return this.cuts.filter(({ met }) => met > 0);
  }

  /** The groups that these clients are in. Sets `place` to the place of each client's group in that list. */
  groupsIn(clients: Int32Array, place: Int32Array): number[] {
    const { groupOf, placeOf } = this;
    const groups: number[] = [];
    for (let i = 0; i < clients.length; i++) {
      const g = groupOf[clients[i]];
      if (placeOf[g] < 0) placeOf[g] = groups.push(g) - 1;
      place[i] = placeOf[g];
    }
    for (const g of groups) placeOf[g] = -1;
    return groups;
  }

  /** Makes each mean price a whole number of PARTS × `step`, so that all sums of charges are exact. */
  roundPrices(): void {
    const greatest = this.cuts.reduce((most, { meanPrice }) => Math.max(most, meanPrice), LEAST_PRICE);
    this.step = 2 ** (Math.ceil(Math.log2(greatest)) - PRICE_BITS);
    for (const cut of this.cuts) cut.meanPrice = PARTS * this.step * Math.round(cut.meanPrice / (PARTS * this.step));
  }

  /** The cuts as the pricing of all facilities at `z` has just left them. */
  forProof(z: Float64Array): ProofCuts {
    const { groupOf, step } = this;
    const list = this.cuts
      .filter(({ meanPrice }) => meanPrice > 0)
      .map(({ has, room, share, meanPrice }) => {
        const clients = positionsWhere(groupOf.length, (v) => has[groupOf[v]] === 1);
        const sites = positionsWhere(share.length, (u) => share[u] > 0);
        return { clients, room, price: meanPrice / (PARTS * step), sites, shares: sites.map((u) => PARTS * share[u]) };
      });
    return { z, step, list };
  }
}
