// The lines of a proof, as docs/proof-format.md defines them.

import { PROOF_DIGITS } from "../model/result.js";
import { positionsWhere, toList } from "../runtime/memory.js";

/** How a tree's positions and prices become those of the proof. Plain data. */
export interface ProofOrder {
  clients: number;
  /** The instance's position of each of the tree's, if they differ. */
  clientAt?: Int32Array;
  facilityAt?: Int32Array;
  /** If given, a price is written as base + scale × price. */
  lift?: { base: Float64Array; scale: number };
}

export interface ProofFrame extends ProofOrder {
  /** Falling powers of two. Prices are whole multiples of the first that loses little, and so take few signs. */
  steps: number[];
  /** Whether the proof's version has packed prices. */
  mayPack?: boolean;
}

/** What proves a node's bound. */
export interface NodePrices {
  z: Float64Array;
  limitPrices?: Float64Array;
}

/** Rounding cuts, and the prices that go with them. A cut charges each of its sites `step` × `price` × its share. */
export interface ProofCuts extends NodePrices {
  step: number;
  list: { clients: Int32Array; room: number; price: number; sites: Int32Array; shares: Int32Array }[];
}

export interface Split {
  open: readonly number[];
  closed: readonly number[];
  branch?: number;
  /** Beside a branch on a pair. */
  client?: number;
  children: readonly number[];
}

/** A step is used if it leaves at most one in so many of the prices that moved to be spelled out. */
const OFF_STEP = 8;
/** Larger multiples of a step would not stay exact when they are doubled. */
const MOST_STEPS = 2 ** 50;
const DIGIT_CODES = Array.from(PROOF_DIGITS, (digit) => digit.charCodeAt(0));
const DECODER = new TextDecoder();

/** The prices that are on the step, as `moved` and `by`, and the clients that are left. Undefined if they are too many. */
function packed(z: Float64Array, parent: Float64Array | undefined, step: number): [string, number[]] | undefined {
  const moved = new Uint8Array(Math.ceil(z.length / 6));
  const by: number[] = [];
  const left: number[] = [];
  let count = 0;
  for (let v = 0; v < z.length; v++) {
    if (z[v] === (parent ? parent[v] : 0)) continue;
    const [to, from] = [z[v] / step, parent ? Math.floor(parent[v] / step) : 0];
    count++;
    if (!(Math.floor(to) * step === z[v] && Math.abs(to) + Math.abs(from) < MOST_STEPS)) {
      left.push(v);
      continue;
    }
    moved[(v / 6) | 0] |= 1 << (v % 6);
    let rest = to < from ? 2 * (from - to) - 1 : 2 * (to - from);
    for (; rest >= 32; rest = Math.floor(rest / 32)) by.push(DIGIT_CODES[32 + (rest % 32)]);
    by.push(DIGIT_CODES[rest]);
  }
  if (OFF_STEP * left.length > count || count < moved.length / 8) return undefined;
  const lists = `"moved":"${DECODER.decode(moved.map((bits) => DIGIT_CODES[bits]))}","${parent ? "by" : "to"}":"${DECODER.decode(new Uint8Array(by))}"`;
  return [`"step":${step},${lists}`, left];
}

function changesOf(z: Float64Array, clients: readonly number[]): string {
  return `"z":{${clients.map((v) => `"${v}":${z[v]}`)}}`;
}

function cutsText({ step, list }: ProofCuts): string {
  const texts = list.map(
    ({ clients, room, price, sites, shares }) =>
      `{"clients":[${clients}],"room":${room},"price":${price},"sites":[${sites}],"shares":[${shares}]}`,
  );
  return `,"cutStep":${step},"cuts":[${texts}]`;
}

/** Begins a tree that is about only these clients and sites, as that of a center is. */
export function subproblemLine(clients: ArrayLike<number>, sites: ArrayLike<number> = []): string {
  return `${JSON.stringify({ clients: toList(clients), sites: toList(sites) })}\n`;
}

export class ProofLines {
  text = "";

  constructor(private readonly frame: ProofFrame) {}

  /** A node that adds nothing to its parent's bound. Its line lets a checker forget it. */
  pass(id: number): void {
    this.text += `{"node":${id}}\n`;
  }

  /** `parentZ` is the z of the parent's line, if it is at hand. */
  write(id: number, { z, limitPrices }: NodePrices, parentZ?: Float64Array, split?: Split, cuts?: ProofCuts): void {
    const prices = this.pricesText(this.inProof(z), parentZ && this.inProof(parentZ));
    const limits = limitPrices
      ? `,"limits":{${toList(limitPrices).flatMap((price, k) => (price ? `"${k}":${price}` : []))}}`
      : "";
    this.text += `{"node":${id},${prices}${limits}${split ? this.splitText(split) : ""}${cuts ? cutsText(cuts) : ""}}\n`;
  }

  private inProof(z: Float64Array): Float64Array {
    const { clients, clientAt, lift } = this.frame;
    if ((clientAt ?? lift) === undefined) return z;
    const prices = lift ? lift.base.slice() : new Float64Array(clients);
    for (let v = 0; v < z.length; v++) prices[clientAt ? clientAt[v] : v] += lift ? lift.scale * z[v] : z[v];
    return prices;
  }

  /** In the shortest of the three forms: packed, as changes, or as a list. */
  private pricesText(z: Float64Array, parent: Float64Array | undefined): string {
    for (const step of this.frame.mayPack ? this.frame.steps : []) {
      const [text, left] = packed(z, parent, step) ?? [];
      if (left !== undefined) return left.length > 0 ? `${text},${changesOf(z, left)}` : (text as string);
    }
    const changed = parent && toList(positionsWhere(z.length, (v) => z[v] !== parent[v]));
    return changed && 3 * changed.length <= z.length ? changesOf(z, changed) : `"z":${JSON.stringify(toList(z))}`;
  }

  private splitText({ open, closed, branch, client, children }: Split): string {
    const at = (u: number): number => this.frame.facilityAt?.[u] ?? u;
    const listed = (name: string, list: readonly number[]): string =>
      list.length > 0 ? `,"${name}":[${list.map(at)}]` : "";
    const branching =
      branch === undefined ? "" : `,"branch":${at(branch)}${client === undefined ? "" : `,"client":${client}`}`;
    return `${listed("open", open)}${listed("closed", closed)}${branching},"children":[${children}]`;
  }
}
