import { invalidOption, limitExceeded, quote } from "../model/errors.js";
import type { Coordinates, Instance } from "../model/instance.js";
import { didYouMean } from "../model/spelling.js";
import { Random } from "../runtime/random.js";
import { sumOf } from "../runtime/rounding.js";
import { assembleInstance, placesAt } from "./assemble.js";
import { sparseExcess } from "./create-store.js";

export const GENERATOR_KINDS = ["euclidean", "uniform", "koerkel-ghosh", "places", "cornuejols"] as const;
/** The families of random instances that `generate` can make. */
export type GeneratorKind = (typeof GENERATOR_KINDS)[number];

const MOST_CELLS = 2 ** 32;
const SQUARE_SIDE = 10_000;
/** Places have three decimals, which keeps their files short. */
const STEPS_PER_UNIT = 1000;
const LEAST_OPENING_COST = { a: 100, b: 1000, c: 10_000 };

/** The size and the seed of a random instance, and what its family needs beside them. */
export interface GenerateOptions {
  /** The number of sites. */
  facilities: number;
  /** The number of clients. */
  clients: number;
  /** The seed of the random numbers. The default is 1. */
  seed?: number;
  /** One opening cost for every site, in place of the family's own. */
  openingCosts?: number;
  /** Körkel–Ghosh only: opening costs in [100, 200], [1000, 2000] or [10000, 20000]. Default `a`. */
  class?: "a" | "b" | "c";
  /** Körkel–Ghosh only: whether the matrix of serving costs is symmetric. */
  symmetric?: boolean;
  /** Cornuéjols only: the total capacity over the total demand. Default 3. */
  ratio?: number;
}

const GENERATE_KEYS = ["facilities", "clients", "seed", "openingCosts", "class", "symmetric", "ratio"];

function randomWholeNumbers(length: number, least: number, greatest: number, random: Random): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = least + random.below(greatest - least + 1);
  return values;
}

function euclidean({ facilities, clients, openingCosts }: GenerateOptions, random: Random): Instance {
  const draw = (count: number): number[] => Array.from({ length: 2 * count }, () => SQUARE_SIDE * random.unit());
  const sites = draw(facilities);
  const homes = draw(clients);
  const costs = new Float64Array(facilities * clients);
  for (let v = 0; v < clients; v++) {
    for (let u = 0; u < facilities; u++) {
      const across = homes[2 * v] - sites[2 * u];
      const along = homes[2 * v + 1] - sites[2 * u + 1];
      costs[v * facilities + u] = Math.floor(Math.sqrt(across * across + along * along) + 0.5);
    }
  }
  const opening = new Float64Array(facilities).fill(openingCosts ?? 1000 * Math.sqrt(clients));
  return assembleInstance(opening, costs, { coordinates: { kind: "planar", facilities: sites, clients: homes } });
}

/** With as many facilities as clients, each place is both. */
function places({ facilities, clients, openingCosts }: GenerateOptions, random: Random): Instance {
  const excess = sparseExcess(facilities, clients, 0, Infinity);
  if (excess !== undefined) throw limitExceeded(excess);
  const draw = (count: number): number[] =>
    Array.from({ length: 2 * count }, () => random.below(SQUARE_SIDE * STEPS_PER_UNIT) / STEPS_PER_UNIT);
  const sites = draw(facilities);
  const coordinates: Coordinates = {
    kind: "planar",
    facilities: sites,
    clients: clients === facilities ? sites : draw(clients),
  };
  const opening = new Float64Array(facilities).fill(openingCosts ?? Math.round(1000 * Math.sqrt(clients)));
  return assembleInstance(opening, placesAt(coordinates), { coordinates });
}

function uniform({ facilities, clients, openingCosts }: GenerateOptions, random: Random): Instance {
  const opening = new Float64Array(facilities).fill(openingCosts ?? 3000);
  return assembleInstance(opening, randomWholeNumbers(facilities * clients, 0, 10_000, random));
}

function koerkelGhosh(options: GenerateOptions, random: Random): Instance {
  const { facilities, clients } = options;
  const least = LEAST_OPENING_COST[options.class ?? "a"];
  const opening = randomWholeNumbers(facilities, least, 2 * least, random);
  if (options.openingCosts !== undefined) opening.fill(options.openingCosts);
  const costs = randomWholeNumbers(facilities * clients, 1000, 2000, random);
  for (let v = 0; options.symmetric && v < clients; v++) {
    for (let u = 0; u < v; u++) costs[v * facilities + u] = costs[u * facilities + v];
  }
  return assembleInstance(opening, costs);
}

/** The family of Cornuéjols, Sridharan and Thizy (1991), in the unit square. A larger site costs less for each unit. */
function cornuejols({ facilities, clients, openingCosts, ratio = 3 }: GenerateOptions, random: Random): Instance {
  const draw = (count: number): number[] =>
    Array.from({ length: 2 * count }, () => random.below(SQUARE_SIDE) / SQUARE_SIDE);
  const coordinates: Coordinates = { kind: "planar", facilities: draw(facilities), clients: draw(clients) };
  const demands = randomWholeNumbers(clients, 5, 35, random);
  const drawn = randomWholeNumbers(facilities, 10, 160, random);
  const opening = drawn.map(
    (size) => openingCosts ?? Math.round(90 * random.unit() + (100 + 10 * random.unit()) * Math.sqrt(size)),
  );
  const factor = (ratio * sumOf(demands)) / sumOf(drawn);
  const capacities = drawn.map((size) => Math.ceil(factor * size));
  return assembleInstance(
    opening,
    placesAt(coordinates),
    { coordinates, capacities },
    { demands, rate: 10, round: "none" },
  );
}

function findFault(kind: GeneratorKind, options: GenerateOptions): string | undefined {
  if (!GENERATOR_KINDS.includes(kind))
    return `kind: expected one of ${GENERATOR_KINDS.join(", ")}, found ${quote(kind)}`;
  for (const field of ["facilities", "clients"] as const) {
    const count = options?.[field];
    if (!Number.isInteger(count) || count < 1) return `${field}: expected a whole number from 1, found ${quote(count)}`;
  }
  if (!Number.isSafeInteger(options.seed ?? 0)) return `seed: expected a whole number, found ${quote(options.seed)}`;
  if (!["a", "b", "c"].includes(options.class ?? "a"))
    return `class: expected a, b or c, found ${quote(options.class)}`;
  if (kind !== "koerkel-ghosh" && (options.class || options.symmetric)) {
    return "class and symmetric apply only to koerkel-ghosh";
  }
  if (options.ratio !== undefined && !(kind === "cornuejols" && options.ratio >= 1 && options.ratio <= 1e6))
    return `ratio: expected a number from 1, and only for cornuejols, found ${quote(options.ratio)}`;
  if (options.symmetric && options.facilities !== options.clients) return "symmetric needs as many sites as clients";
  return undefined;
}

/**
 * Makes a random instance. The same kind, options and seed give the same instance on every machine.
 *
 * @throws `INVALID_OPTION` if the kind or an option is wrong.
 * @throws `LIMIT_EXCEEDED` if the instance is too large.
 */
export function generate(kind: GeneratorKind, options: GenerateOptions): Instance {
  const fault = findFault(kind, options);
  if (fault !== undefined) throw invalidOption(fault);
  const { facilities, clients } = options;
  if (kind !== "places" && facilities * clients > MOST_CELLS)
    throw limitExceeded(`${facilities} × ${clients} costs are more than an array can hold`);
  const make = { euclidean, uniform, places, cornuejols, "koerkel-ghosh": koerkelGhosh }[kind];
  const instance = make(options, new Random(options.seed ?? 1));
  const strays = Object.entries(options).filter(([key, value]) => value !== undefined && !GENERATE_KEYS.includes(key));
  const warnings = strays.map(
    ([key]) => `generate has no option ${quote(key)}, and ignores it${didYouMean(key, GENERATE_KEYS)}`,
  );
  return warnings.length > 0 ? Object.assign(instance, { warnings }) : instance;
}
