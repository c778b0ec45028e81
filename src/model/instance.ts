import type { NdArray } from "ndarray";
import { areWhole } from "../runtime/rounding.js";
import { TextIndex } from "../runtime/text-index.js";
import type { OpeningRule } from "./count.js";
import type { Digest } from "./digest.js";
import { counted, DualocError, quote } from "./errors.js";
import type { NamedLimit } from "./limit-rows.js";
import { type Limit, MAX_COST } from "./option-types.js";
import { DEFAULT_MAX_CELLS, type ReadOptions } from "./options.js";

/** Where the sites and the clients are. Each list holds x, y, x, y and so on; on the Earth, x is the longitude. */
export interface Coordinates {
  /** Whether the places lie in a plane, or on the Earth. */
  kind: "planar" | "geographic";
  /** The places of the sites. */
  facilities: readonly number[];
  /** The places of the clients. */
  clients: readonly number[];
  /** The coordinate system, as GeoJSON's `crs` names it, if the input stated one other than WGS 84. */
  system?: string;
  /** The unit of a projection, such as "metres". */
  unit?: string;
}

/** The columns of one row of the input, by their labels. */
export type Attributes = Record<string, unknown>;

export interface Labels {
  /** What results and messages call the instance. */
  name?: string;
  /** A name for each site. Without them, sites are called 1, 2, 3 and so on. */
  facilityNames?: readonly string[];
  /** A name for each client. */
  clientNames?: readonly string[];
  /** Where the sites and the clients are. */
  coordinates?: Coordinates;
  /** @internal Only where they are to be written back. */
  facilityAttributes?: readonly Attributes[];
  /** @internal */
  clientAttributes?: readonly Attributes[];
  /** What a reader wants the user to know. They go into each result. */
  warnings?: readonly string[];
  /** How a table was understood, in one line. It goes into each result. */
  readAs?: string;
  /** Further names that `open` and `closed` may use, such as IDs. Each list has one for each site. */
  facilityAliases?: readonly (readonly string[])[];
  /** Exactly this many sites are to open, unless an option says otherwise. A p-median file states it. */
  openCount?: number;
  /** Limits on weighted sums over the open sites, which hold in every call on the instance. */
  limits?: readonly Limit[];
  /** With capacities: each client is served by one site alone, unless an option says otherwise. */
  singleSource?: boolean;
}

/** What each facility has beside its opening cost. */
export interface SiteValues {
  /** The most demand that each site can serve. Infinity is no limit. */
  readonly capacities?: Float64Array;
  /** @internal A file's own capacities, which count only once an option asks for them. */
  readonly ignoredCapacities?: Float64Array;
  /** What each site charges for a unit of demand. The costs already include them. */
  readonly handlingCosts?: Float64Array;
}

/** An instance as threads receive it: buffers, shapes and labels. */
export interface InstanceData extends Readonly<Labels>, SiteValues {
  /** The number of sites. */
  readonly facilities: number;
  /** The number of clients. */
  readonly clients: number;
  /** What it costs to open each site. */
  readonly openingCosts: Float64Array;
  /** Each client's demand, if the instance has demands. The costs already include them. */
  readonly demands?: Float64Array;
  /** How the serving costs are held. Its `kind` is `matrix`, `pairs` or `places`. */
  readonly store: StoreFacts;
  /** @internal The options with which it was read or made. A call may repeat them. */
  readonly readWith?: ReadOptions;
  /** @internal Under a scenario: which sets of facilities may open, and what it costs to leave each client unserved. */
  readonly rule?: OpeningRule;
  /** Its own limits, each with a name, and with its sites by position. */
  readonly limits?: readonly NamedLimit[];
  /** @internal Under a scenario: those and the call's together. */
  readonly allLimits?: readonly NamedLimit[];
  /** @internal */
  readonly unservedCosts?: Float64Array;
  /** @internal With capacities: the demands and the capacities in whole units. See `inWholeUnits`. */
  readonly demandUnits?: Float64Array;
  /** @internal */
  readonly capacityUnits?: Float64Array;
  /** @internal Of a cover of a share: the demand that may be left out, as a list of one. */
  readonly maxUncovered?: Float64Array;
  /** @internal FREE, OPEN or CLOSED for each facility, from a column of the input. */
  readonly statuses?: Float64Array;
  /** @internal The same, from a column that nobody named. Only `evaluate` goes by it. */
  readonly foundStatuses?: Float64Array;
}

/** A checked instance. Do not write to its costs: make another instance instead. */
export interface Instance extends InstanceData {
  /**
   * The serving costs: serving client v from site u costs `costs[v * facilities + u]`, and Infinity forbids the pair.
   * Places and pairs build this matrix when it is first read, if it is within `maxCells`.
   */
  readonly costs: Float64Array;
  /** An `ndarray` view of `costs`, with a row for each client. */
  readonly connectionCosts: NdArray<Float64Array>;
}

/** What anyone may know of the connection costs. How they are stored is known only in `costs/`. */
export interface StoreFacts {
  readonly kind: "matrix" | "pairs" | "places";
  readonly facilities: number;
  readonly clients: number;
  /** About as many cells as a matrix that needs the same memory. */
  readonly size: number;
  readonly digest: Digest;
  /** True only if every cost is a whole number. */
  readonly integral: boolean;
  /** True only if every pair that is allowed costs 0. */
  readonly isFree?: boolean;
}

export function facilityName(instance: Labels, facility: number): string {
  if (facility === UNSERVED) return "";
  return instance.facilityNames?.[facility] ?? String(facility + 1);
}

export function clientName(instance: Labels, client: number): string {
  return instance.clientNames?.[client] ?? String(client + 1);
}

/** Whether a client's demand may be shared among facilities. */
export function maySplit({ capacityUnits, singleSource }: InstanceData): boolean {
  return capacityUnits !== undefined && !singleSource;
}

/** Whether every plan costs a whole number. */
export function hasIntegerCosts(instance: InstanceData): boolean {
  const { store, openingCosts, unservedCosts } = instance;
  // A part of a client may cost a fraction, unless no client costs anything.
  if (maySplit(instance) && (!store.isFree || unservedCosts?.some((cost) => cost > 0))) return false;
  return store.integral && areWhole(openingCosts) && (unservedCosts === undefined || areWhole(unservedCosts));
}

export function invalidInstance(message: string): DualocError {
  return new DualocError("INVALID_INSTANCE", message);
}

export function checkOpeningCosts(openingCosts: Float64Array, labels: Labels): void {
  let bad = 0;
  while (bad < openingCosts.length && Math.abs(openingCosts[bad]) <= MAX_COST) bad++;
  if (bad === openingCosts.length) return;
  throw invalidInstance(
    `the opening cost of site ${quote(facilityName(labels, bad))} is ${openingCosts[bad]}; ` +
      `expected a finite number within ±${MAX_COST}`,
  );
}

function checkNames(names: readonly string[] | undefined, count: number, field: string): void {
  if (names === undefined) return;
  if (!Array.isArray(names) || names.length !== count) {
    const found = Array.isArray(names) ? names.length : quote(names);
    throw invalidInstance(`${field}: expected ${counted(count, "name")}, found ${found}`);
  }
  const seen = new TextIndex();
  for (let i = 0; i < count; i++) {
    const name = names[i];
    if (typeof name !== "string") throw invalidInstance(`${field}: expected text, found ${quote(name)}`);
    if (seen.place(name) < i) throw invalidInstance(`${field}: ${quote(name)} appears twice; give each its own name`);
  }
}

export function checkCoordinates(coordinates: Coordinates | undefined, facilities: number, clients: number): void {
  if (coordinates === undefined) return;
  const fits = (list: unknown, count: number): boolean =>
    Array.isArray(list) && list.length === 2 * count && list.every(Number.isFinite);
  const known = coordinates?.kind === "planar" || coordinates?.kind === "geographic";
  const areTexts = [coordinates?.system, coordinates?.unit].every((text) => typeof (text ?? "") === "string");
  if (!areTexts) throw invalidInstance("coordinates: expected text as the system and as the unit");
  if (known && fits(coordinates.facilities, facilities) && fits(coordinates.clients, clients)) return;
  throw invalidInstance('coordinates: expected a kind ("planar" or "geographic") and two numbers for each place');
}

/** Checks all of an instance but its connection costs. */
export function checkLabels(openingCosts: Float64Array, clients: number, labels: Labels): void {
  const facilities = openingCosts.length;
  if (facilities === 0) throw invalidInstance("expected at least one site, found none");
  if (clients === 0) throw invalidInstance("expected at least one client, found none");
  const { name, facilityNames, clientNames, coordinates, openCount = 1 } = labels;
  if (!Number.isSafeInteger(openCount) || openCount < 1)
    throw invalidInstance(`openCount: expected a whole number from 1, found ${quote(openCount)}`);
  if (name !== undefined && typeof name !== "string")
    throw invalidInstance(`name: expected text, found ${quote(name)}`);
  if (typeof (labels.singleSource ?? false) !== "boolean")
    throw invalidInstance(`singleSource: expected true or false, found ${quote(labels.singleSource)}`);
  checkNames(facilityNames, facilities, "facilityNames");
  if (clientNames !== facilityNames || clients !== facilities) checkNames(clientNames, clients, "clientNames");
  const { facilityAliases = [] } = labels;
  if (!Array.isArray(facilityAliases)) throw invalidInstance("facilityAliases: expected lists of names");
  for (const aliases of facilityAliases) checkNames(aliases ?? [], facilities, "facilityAliases");
  checkCoordinates(coordinates, facilities, clients);
  checkOpeningCosts(openingCosts, labels);
}

export function isInstance(value: unknown): value is Instance {
  const candidate = value as Instance | null | undefined;
  return candidate?.openingCosts instanceof Float64Array && candidate.store?.digest !== undefined;
}

export function checkIsInstance(value: unknown): void {
  if (isInstance(value)) return;
  throw invalidInstance(`expected an instance from createInstance or readInstance, found ${quote(value)}`);
}

/** Whether a matrix of it would be over the default limit. Only then may a stop cut a single pass short. */
export function isHuge({ facilities, clients }: Pick<InstanceData, "facilities" | "clients">): boolean {
  return facilities * clients > DEFAULT_MAX_CELLS;
}

/** In an assignment, in place of a facility. */
export const UNSERVED = -1;
