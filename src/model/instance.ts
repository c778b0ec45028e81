import ndarray, { type NdArray } from "ndarray";
import { counted, DualocError, quote } from "./errors.js";
import { type Digest, digestOf, digestText, namesText } from "./fingerprint.js";

/** The largest magnitude of a finite cost. Below it no sum over an instance can overflow. */
export const MAX_COST = 1e290;

/** Places as x, y (or longitude, latitude) pairs, for maps. */
export interface Coordinates {
  kind: "planar" | "geographic";
  facilities: readonly number[];
  clients: readonly number[];
}

export interface Labels {
  name?: string;
  facilityNames?: readonly string[];
  clientNames?: readonly string[];
  coordinates?: Coordinates;
  /** What a reader wants the user to know. They go into each result. */
  warnings?: readonly string[];
}

/** An instance as threads receive it: buffers, shapes and labels. */
export interface InstanceData extends Readonly<Labels> {
  readonly facilities: number;
  readonly clients: number;
  readonly openingCosts: Float64Array;
  /** Client-major: serving v from u costs `costs[v * facilities + u]`. Infinity forbids the pair. */
  readonly costs: Float64Array;
  readonly matrix: MatrixFacts;
}

/** A checked instance. Do not write to its costs: make another instance instead. */
export interface Instance extends InstanceData {
  /** A clients × facilities view of `costs`. */
  readonly connectionCosts: NdArray<Float64Array>;
}

/** What the check at the door learns about the matrix, so that no later call reads it for this. */
export interface MatrixFacts {
  readonly digest: Digest;
  readonly integral: boolean;
}

export function facilityName(instance: Labels, facility: number): string {
  return instance.facilityNames?.[facility] ?? String(facility + 1);
}

export function clientName(instance: Labels, client: number): string {
  return instance.clientNames?.[client] ?? String(client + 1);
}

/** A hash of the shape and all costs, then, if there are names, a dash and a hash of those. */
export function fingerprintOf({ openingCosts, matrix, facilityNames, clientNames }: InstanceData): string {
  const ofCosts = digestText(digestOf(openingCosts, matrix.digest));
  return facilityNames || clientNames ? `${ofCosts}-${namesText([facilityNames, clientNames])}` : ofCosts;
}

export function hasIntegerCosts(instance: InstanceData): boolean {
  return instance.matrix.integral && instance.openingCosts.every(Number.isInteger);
}

export function invalidInstance(message: string): DualocError {
  return new DualocError("INVALID_INSTANCE", message);
}

function checkOpeningCosts(openingCosts: Float64Array, labels: Labels): void {
  const bad = openingCosts.findIndex((cost) => !(Math.abs(cost) <= MAX_COST));
  if (bad < 0) return;
  throw invalidInstance(
    `the opening cost of facility ${quote(facilityName(labels, bad))} is ${openingCosts[bad]}; ` +
      `expected a finite number within ±${MAX_COST}`,
  );
}

function inspectMatrix(costs: Float64Array, facilities: number, labels: Labels): MatrixFacts {
  let integral = true;
  for (let cell = 0; cell < costs.length; cell++) {
    const cost = costs[cell];
    if (Math.floor(cost) !== cost) integral = false;
    if (Math.abs(cost) <= MAX_COST || cost === Infinity) continue;
    const client = quote(clientName(labels, Math.floor(cell / facilities)));
    throw invalidInstance(
      `the cost of client ${client} at facility ${quote(facilityName(labels, cell % facilities))} is ${cost}; ` +
        `expected a number within ±${MAX_COST}, or Infinity to forbid the pair`,
    );
  }
  return { digest: digestOf(costs, [facilities, costs.length / facilities]), integral };
}

function checkNames(names: readonly string[] | undefined, count: number, field: string): void {
  if (names === undefined) return;
  if (!Array.isArray(names) || names.length !== count) {
    const found = Array.isArray(names) ? names.length : quote(names);
    throw invalidInstance(`${field}: expected ${counted(count, "name")}, found ${found}`);
  }
  const seen = new Set<string>();
  for (const name of names) {
    if (typeof name !== "string") throw invalidInstance(`${field}: expected text, found ${quote(name)}`);
    if (seen.has(name)) throw invalidInstance(`${field}: ${quote(name)} appears twice; give each its own name`);
    seen.add(name);
  }
}

function checkCoordinates(coordinates: Coordinates | undefined, facilities: number, clients: number): void {
  if (coordinates === undefined) return;
  const fits = (list: unknown, count: number): boolean =>
    Array.isArray(list) && list.length === 2 * count && list.every(Number.isFinite);
  const known = coordinates?.kind === "planar" || coordinates?.kind === "geographic";
  if (known && fits(coordinates.facilities, facilities) && fits(coordinates.clients, clients)) return;
  throw invalidInstance('coordinates: expected a kind ("planar" or "geographic") and two numbers for each place');
}

/** Checks arrays that the caller gives up, and makes them an instance without a copy. */
export function assembleInstance(
  openingCosts: Float64Array,
  costs: Float64Array,
  labels: Labels = {},
  knownMatrix?: MatrixFacts,
): Instance {
  const facilities = openingCosts.length;
  if (facilities === 0) throw invalidInstance("expected at least one facility, found none");
  const clients = costs.length / facilities;
  if (clients === 0) throw invalidInstance("expected at least one client, found none");
  if (!Number.isInteger(clients)) {
    throw invalidInstance(`connectionCosts: expected a multiple of ${facilities} values, found ${costs.length}`);
  }
  const { name, facilityNames, clientNames, coordinates, warnings } = labels;
  if (name !== undefined && typeof name !== "string")
    throw invalidInstance(`name: expected text, found ${quote(name)}`);
  checkNames(facilityNames, facilities, "facilityNames");
  checkNames(clientNames, clients, "clientNames");
  checkCoordinates(coordinates, facilities, clients);
  checkOpeningCosts(openingCosts, labels);
  const matrix = knownMatrix ?? inspectMatrix(costs, facilities, labels);
  const connectionCosts = ndarray(costs, [clients, facilities]);
  return {
    name,
    facilities,
    clients,
    openingCosts,
    costs,
    connectionCosts,
    matrix,
    facilityNames,
    clientNames,
    coordinates,
    warnings,
  };
}

/** The instance without its view, which cannot cross to another thread. */
export function dataOf(instance: InstanceData): InstanceData {
  const { connectionCosts: _view, ...data } = instance as Instance;
  return data;
}

export function isInstance(value: unknown): value is Instance {
  const candidate = value as Instance | null | undefined;
  return candidate?.costs instanceof Float64Array && candidate.matrix !== undefined;
}

export function checkIsInstance(value: unknown): void {
  if (isInstance(value)) return;
  throw invalidInstance(`expected an instance from createInstance or readInstance, found ${quote(value)}`);
}
