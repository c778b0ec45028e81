// Limits on weighted sums over the open sites, as the user states them.

import { positions, toList } from "../runtime/memory.js";
import { rangeText } from "./count.js";
import { counted, invalidOption, messageOf, quote } from "./errors.js";
import { type InstanceData, invalidInstance, type Labels } from "./instance.js";
import type { NamedLimit } from "./limit-rows.js";
import { isList, LIMITS, type Limit, SELECTION } from "./option-types.js";
import { listFacilities } from "./selection.js";

/** Beyond it, a price times a weight could overflow. */
export const MAX_WEIGHT = 1e100;
const KEYS = ["name", "sites", "weights", "min", "max"];

const isWeight = (value: unknown): boolean => typeof value === "number" && Math.abs(value) <= MAX_WEIGHT;

/** Checks the form of a limit, and makes it plain JSON. A side at infinity is left out. */
function plainLimit(given: Limit, k: number): Limit {
  const refuse = (expected: string, found: unknown): Error =>
    invalidOption(
      `limits: expected ${expected} in ${given?.name ? quote(given.name) : `limit ${k + 1}`}, found ${quote(found)}`,
    );
  const stray = Object.keys(given).find((key) => !KEYS.includes(key));
  if (stray !== undefined) throw refuse(`only the keys ${KEYS.join(", ")}`, stray);
  const { name, sites, weights } = given;
  if (name !== undefined && typeof name !== "string") throw refuse("text as the name", name);
  if (sites !== undefined && !SELECTION.accepts(sites)) throw refuse(`${SELECTION.expected} as the sites`, sites);
  if (weights !== undefined && !isList(weights)) throw refuse("a list of weights", weights);
  const numbers = weights && Array.from(weights);
  const bad = numbers?.findIndex((weight) => !isWeight(weight)) ?? -1;
  if (bad >= 0) throw refuse(`a number as weight ${bad + 1}`, numbers?.[bad]);
  const min = given.min === -Infinity ? undefined : (given.min ?? undefined);
  const max = given.max === Infinity ? undefined : (given.max ?? undefined);
  for (const side of [min, max])
    if (side !== undefined && !isWeight(side)) throw refuse("a number as min or max", side);
  if ((given.min ?? given.max ?? undefined) === undefined) throw refuse("min or max", given);
  if ((min ?? -Infinity) > (max ?? Infinity)) throw refuse(`a min of at most the max, ${max},`, min);
  const ends = (min ?? max) === undefined ? { max: MAX_WEIGHT } : { min, max };
  const plain = { name, sites: sites && Array.from(sites as ArrayLike<string>), weights: numbers, ...ends };
  return Object.fromEntries(Object.entries(plain).filter(([, value]) => value !== undefined));
}

export function plainLimits(limits: readonly Limit[]): Limit[] {
  return limits.map(plainLimit);
}

/** The instance's own limits, and then those of a call. Undefined if there are none. */
export function limitsUnder(instance: InstanceData, asked: readonly Limit[] = []): readonly NamedLimit[] | undefined {
  if (asked.length === 0) return instance.limits?.length ? instance.limits : undefined;
  const own = instance.limits ?? [];
  return [...own, ...namedLimits(instance, asked, own.length)];
}

/** Those that an instance is made with. */
export function ownLimits(labels: Labels, facilities: number): NamedLimit[] | undefined {
  const { limits = [] } = labels;
  try {
    if (!LIMITS.accepts(limits)) throw invalidOption(`limits: expected ${LIMITS.expected}, found ${quote(limits)}`);
    return limits.length > 0 ? namedLimits({ ...labels, facilities }, limits, 0) : undefined;
  } catch (error) {
    throw invalidInstance(messageOf(error));
  }
}

function namedLimits(
  instance: Labels & { facilities: number },
  limits: readonly Limit[],
  before: number,
): NamedLimit[] {
  return plainLimits(limits).map((limit, k): NamedLimit => {
    const { name = `limit ${before + k + 1}`, weights } = limit;
    const sites = limit.sites ? listFacilities(instance, limit.sites) : toList(positions(instance.facilities));
    if (new Set(sites).size < sites.length) throw invalidOption(`limits: expected each site once in ${quote(name)}`);
    if (weights && weights.length !== sites.length)
      throw invalidOption(
        `limits: expected ${counted(sites.length, "weight")} in ${quote(name)}, one for each of its sites, found ${weights.length}`,
      );
    return { ...limit, name, sites } as NamedLimit;
  });
}

/** Such as `"capital" (at most 180)`. */
export function limitText({ name, min, max }: Pick<NamedLimit, "name" | "min" | "max">): string {
  return `${quote(name)} (${rangeText(min, max)})`;
}
