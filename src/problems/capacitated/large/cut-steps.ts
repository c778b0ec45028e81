import type { Column } from "./column.js";
import type { Cut } from "./cuts.js";

// How the sweeps move the cuts' prices and shares.
/** How strongly a cut's price, and its shares, follow the flows. Greater values end sooner, until they swing. */
const PRICE_STIFFNESS = 1.5;
const SHARE_STIFFNESS = 2;

/** The price, with what the cut's excess adds. */
export function offerOf({ price, stiffness, excess }: Cut): number {
  const offer = price + stiffness * excess;
  return offer > 0 ? offer : 0;
}

const withinOne = (share: number): number => (share > 1 ? 1 : share > 0 ? share : 0);

/** Cuts that charge the same facilities push them together, so each must push less. `unit` is the weight of a unit of size. */
export function tuneCuts(cuts: readonly Cut[], columns: readonly Column[], unit: number): void {
  const crowds = columns.map(({ facility }) => cuts.reduce((sum, { share }) => sum + share[facility], 0));
  for (const cut of cuts) {
    let [crowd, charged] = [0, 0];
    for (let i = 0; i < columns.length; i++) {
      const part = columns[i].opening * cut.share[columns[i].facility];
      crowd += part * crowds[i];
      charged += part;
    }
    cut.stiffness = (PRICE_STIFFNESS * unit) / cut.room / Math.max(2, crowd / charged || 0);
  }
}

export function addExcess({ facility, charges: { cuts, beyond } }: Column): void {
  for (let j = 0; j < cuts.length; j++) cuts[j].excess += cuts[j].share[facility] * beyond[j];
}

/**
 * Moves each share towards 1 where the facility takes more than its allowance, and else towards 0. It charges by one such
 * move further, which damps the swings. The facility's part in each excess is taken out, until `addExcess`.
 */
export function moveShares({ facility, charges: { cuts, beyond, price } }: Column): void {
  for (let j = 0; j < cuts.length; j++) {
    const cut = cuts[j];
    const [offer, before] = [offerOf(cut), cut.share[facility]];
    const change = (SHARE_STIFFNESS * cut.stiffness * beyond[j]) / (offer + 1e-300);
    const share = withinOne(before + change);
    cut.excess -= before * beyond[j];
    cut.share[facility] = share;
    price[j] = offer * withinOne(share + change);
  }
}
