// Pricing: which of all the facilities a z overloads, and how far each client must give way to fix that.

import { PricingWalk, type WalkInput, walkPieces } from "../../../costs/places/pricing-walk.js";
import { surchargeOf } from "../../../costs/scope.js";
import type { Control } from "../../../runtime/control.js";
import { positions } from "../../../runtime/memory.js";
import { type Divisible, divide } from "../../../runtime/pieces.js";
import { justBelow } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Problem } from "../../problem.js";

/** A box stands for all its facilities once one of them shows this share of the box's overload. */
const SHOWN_SHARE = 0.5;
/** Facilities are left this share of a slight overload as slack, so that a check can pass over them by the box. */
const ROOM = 0.25;

interface PricingInput extends WalkInput {
  /** An overload of this share of the opening cost is not worth a closer look. At 0 the look is closest. */
  slight: number;
}

/** For each of some clients, its greatest cut, and the facility that asks for it with that one's overload. */
interface Cuts {
  clients: Int32Array;
  cut: Float64Array;
  owner: Int32Array;
  overload: Float64Array;
}

function emptyCuts(clients: Int32Array): Cuts {
  const { length } = clients;
  return { clients, cut: new Float64Array(length), owner: new Int32Array(length), overload: new Float64Array(length) };
}

/**
 * If each client gives up the share θ = overload ÷ load of what it may pay towards the group, no facility of the
 * group is overloaded. The few ε cover the rounding of the shares, of θ and of their product.
 */
function askForCuts(walk: PricingWalk, owner: number, overload: number, cuts: Cuts): void {
  const { client, share } = walk.walking;
  const theta = overload / walk.load + 8 * Number.EPSILON;
  for (let i = 0; i < walk.count; i++) {
    const cut = theta * share[i] + Number.MIN_VALUE;
    if (cut <= cuts.cut[client[i]] || share[i] === 0) continue;
    cuts.cut[client[i]] = cut;
    cuts.owner[client[i]] = owner;
    cuts.overload[client[i]] = overload;
  }
}

export const PRICING: Divisible<PricingInput, Cuts | undefined> = {
  name: "pricing",
  *run(input, control): Steps<Cuts | undefined> {
    if (control.stop !== undefined) return undefined;
    const walk = new PricingWalk(input, input.piece);
    const cuts = emptyCuts(walk.clients);
    const visit = (): void => {
      const leastOpening = (1 - ROOM * input.slight) * walk.leastOpening;
      if (walk.load <= leastOpening) return;
      if (walk.isOneSpot && input.slight === 0) walk.sharpen();
      const position = walk.representative();
      const shown = walk.isWorthProbing ? walk.probe(position) - leastOpening : 0;
      const overload = walk.load - leastOpening;
      if (overload <= 0) return;
      const isSettled = walk.isOneSpot || overload <= input.slight * leastOpening || shown >= SHOWN_SHARE * overload;
      if (isSettled) askForCuts(walk, walk.order[position], overload, cuts);
      else walk.enter();
    };
    while (walk.advance(visit)) {
      yield;
      if (control.stop !== undefined) return undefined;
    }
    return cuts;
  },
};

export interface Pricing {
  /** Overloads no facility at all, in exact arithmetic. */
  feasible: Float64Array;
  /** For each facility, the share of its overload that it was the worst for. */
  owned: Float64Array;
}

function keepGreater(all: Cuts, { clients, cut, owner, overload }: Cuts): void {
  for (let i = 0; i < clients.length; i++) {
    const v = clients[i];
    if (cut[i] <= all.cut[v]) continue;
    all.cut[v] = cut[i];
    all.owner[v] = owner[i];
    all.overload[v] = overload[i];
  }
}

function ownedShares({ cut, owner, overload }: Cuts, facilities: number): Float64Array {
  const owned = new Float64Array(facilities);
  for (let v = 0; v < cut.length; v++) if (cut[v] > 0) owned[owner[v]] += cut[v] / overload[v];
  return owned;
}

/** Looks at all facilities, and trusts nothing of the working set. Undefined if it was stopped. */
export function* price(
  problem: Problem,
  z: Float64Array,
  slight: number,
  control: Control,
): Steps<Pricing | undefined> {
  const { store } = problem.instance;
  const cuts = emptyCuts(positions(z.length));
  let isWhole = true;
  const input = { store, z, opening: surchargeOf({ store }, problem.opening), slight };
  yield* divide(PRICING, input, walkPieces(store), control, (some) => {
    if (some === undefined) isWhole = false;
    else keepGreater(cuts, some);
  });
  if (!isWhole) return undefined;
  // At its cheapest cost a client pays nothing to any facility.
  const feasible = z.map((level, v) =>
    cuts.cut[v] > 0 ? Math.max(problem.cheapest[v], justBelow(level - cuts.cut[v])) : level,
  );
  return { feasible, owned: ownedShares(cuts, store.facilities) };
}
