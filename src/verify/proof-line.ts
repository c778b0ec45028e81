// One line of a proof, checked for its form alone.

import { badInput, type DualocError, quote } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import type { LimitRows } from "../model/limit-rows.js";
import { PROOF_DIGITS } from "../model/result.js";
import { isPriceOf } from "./fees.js";

export interface NodeLine {
  id: string;
  z: unknown;
  /** The packed prices of version 2. */
  packed: Record<"step" | "moved" | "by" | "to", unknown> | undefined;
  /** Only a root's, and still unchecked. */
  cuts: { step: unknown; list: unknown } | undefined;
  /** The limits' prices of version 3. Without them, the node has its parent's. */
  limitPrices: Float64Array | undefined;
  open: number[];
  closed: number[];
  branch: number | undefined;
  /** Beside a branch on whether the facility serves this client. */
  client: number | undefined;
  /** Absent from a leaf. */
  children: string[] | undefined;
}

const LONGEST_ID = 200;

export function faulty(expected: string, found: unknown): DualocError {
  return badInput(`expected ${expected}, found ${found === undefined ? "none" : quote(found)}`);
}

function idOf(value: unknown): string {
  if (typeof value === "number" || (typeof value === "string" && value.length <= LONGEST_ID))
    return JSON.stringify(value);
  throw faulty("a number or a short string as an id", value);
}

function limitPricesOf(stated: unknown, limits: LimitRows | undefined): Float64Array {
  if (typeof stated !== "object" || stated === null || Array.isArray(stated))
    throw faulty("the limits' prices by position", stated);
  const prices = new Float64Array(limits?.least.length ?? 0);
  for (const [key, price] of Object.entries(stated)) {
    if (!/^(0|[1-9]\d*)$/.test(key) || +key >= prices.length) throw faulty("the position of a limit", key);
    if (!isPriceOf(limits, +key, price)) throw faulty(`a price that limit ${key} can have`, price);
    prices[+key] = price;
  }
  return prices;
}

export function nodeLineOf(value: unknown, { facilities, clients, singleSource, rule }: InstanceData): NodeLine {
  const { node, z, open = [], closed = [], branch, client, children } = (value ?? {}) as Record<string, unknown>;
  const { step, moved, by, to, cutStep, cuts, limits } = (value ?? {}) as Record<string, unknown>;
  const isFacility = (u: unknown): u is number =>
    Number.isInteger(u) && (u as number) >= 0 && (u as number) < facilities;
  const listed = (list: unknown): number[] => {
    if (Array.isArray(list) && list.every(isFacility)) return list;
    throw faulty(`a list of sites from 0 to ${facilities - 1}`, list);
  };
  if (branch !== undefined && !isFacility(branch)) throw faulty("a site to branch on", branch);
  const isClient = (v: unknown): v is number => Number.isInteger(v) && (v as number) >= 0 && (v as number) < clients;
  if (client !== undefined && !(isClient(client) && singleSource && branch !== undefined))
    throw faulty("a client only beside a branch, and with single sources", client);
  if (children !== undefined && !(Array.isArray(children) && children.length === (branch === undefined ? 1 : 2)))
    throw faulty("two children with a branch, or one without", children);
  return {
    id: idOf(node),
    z,
    packed: (step ?? moved ?? by ?? to) === undefined ? undefined : { step, moved, by, to },
    cuts: cuts === undefined ? undefined : { step: cutStep, list: cuts },
    limitPrices: limits === undefined ? undefined : limitPricesOf(limits, rule?.limits),
    open: listed(open),
    closed: listed(closed),
    branch,
    client,
    children: children?.map(idOf),
  };
}

/** By a sign's code. Any other sign counts as none. */
const DIGIT_OF = Int8Array.from({ length: 128 }, (_, code) => PROOF_DIGITS.indexOf(String.fromCharCode(code)));

function digitAt(text: string, at: number): number {
  const digit = DIGIT_OF[text.charCodeAt(at)];
  if (digit >= 0) return digit;
  throw faulty("a digit of base 64 for the packed prices", text[at]);
}

/** Any prices at all give a true bound, so only their form is checked. */
function unpacked(
  packed: NonNullable<NodeLine["packed"]>,
  parent: Float64Array | undefined,
  clients: number,
): Float64Array {
  const { step, moved, by, to } = packed;
  const moves = by ?? to;
  if (typeof step !== "number" || !(step > 0)) throw faulty("a step above 0", step);
  if (typeof moved !== "string" || moved.length !== Math.ceil(clients / 6))
    throw faulty("a digit for each six clients in moved", moved);
  if (typeof moves !== "string" || (by !== undefined && (to !== undefined || parent === undefined)))
    throw faulty('the text "to", or beneath a parent the text "by"', moves);
  const prices = by === undefined ? new Float64Array(clients) : (parent as Float64Array).slice();
  let at = 0;
  for (let v = 0, bits = 0; v < clients; v++, bits >>= 1) {
    if (v % 6 === 0) bits = digitAt(moved, v / 6);
    if (!(bits & 1)) continue;
    let number = 0;
    for (let digit = 32, unit = 1; digit >= 32; unit *= 32) {
      digit = digitAt(moves, at++);
      number += unit * (digit & 31);
    }
    const half = Math.floor(number / 2);
    prices[v] = (Math.floor(prices[v] / step) + (2 * half === number ? half : -half - 1)) * step;
    if (!Number.isFinite(prices[v])) throw faulty("a finite price", prices[v]);
  }
  if (at < moves.length) throw faulty("one number for each client that moved, and no more", moves.slice(at));
  return prices;
}

/** From a list, from changes to the parent's or to packed ones, or else as those are. */
export function pricesOf({ z, packed }: NodeLine, above: Float64Array | undefined, clients: number): Float64Array {
  const parent = packed ? unpacked(packed, above, clients) : above;
  if (z === undefined && parent !== undefined) return parent;
  if (Array.isArray(z) && z.length === clients && z.every(Number.isFinite)) return new Float64Array(z);
  if (typeof z !== "object" || z === null || Array.isArray(z) || parent === undefined)
    throw faulty(`z as a list of ${clients} numbers${parent ? ", or as changes" : ""}`, z);
  const prices = parent.slice();
  for (const [key, price] of Object.entries(z)) {
    if (!/^(0|[1-9]\d*)$/.test(key) || +key >= clients) throw faulty(`a client from 0 to ${clients - 1} in z`, key);
    if (!Number.isFinite(price)) throw faulty("a number in z", price);
    prices[+key] = price;
  }
  return prices;
}
