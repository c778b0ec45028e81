import { capacityList } from "../model/capacities.js";
import { dataOf, INSTANCE_KEYS, labelsOf } from "../model/columns.js";
import { counted, quote } from "../model/errors.js";
import {
  type Coordinates,
  checkCoordinates,
  checkIsInstance,
  checkOpeningCosts,
  type Instance,
  invalidInstance,
  type Labels,
  type SiteValues,
} from "../model/instance.js";
import { CAPACITIES, isList, MAX_COST, type Rounding } from "../model/option-types.js";
import { checkOptions, strayKey } from "../model/settings.js";
import { ARRAY_AXES, isStacked, shapeFault, shapesText } from "../model/shapes.js";
import { assembleInstance, coordinatesOf, countClients, placesAt, withViews } from "./assemble.js";
import { emptyMatrix, MAX_PLACES } from "./create-store.js";
import type { Distances, PairDistances, PlaceDistances, Weights } from "./distances.js";
import { intoRows, type LoosePairs } from "./pair-list.js";
import { distancesOfPoints } from "./points.js";
import { gathered, isView, type NumberView, shapeOf } from "./user-arrays.js";

type PointsInput = ArrayLike<ArrayLike<number>> | NumberView;
type MatrixInput = ArrayLike<ArrayLike<number | null>> | ArrayLike<number> | NumberView;

/** Positions count from 0. A pair that is not listed is forbidden. A distance beside the cost serves limits and reports. */
export type Pairs =
  | readonly (readonly [client: number, facility: number, cost: number, distance?: number | null])[]
  | {
      clients: ArrayLike<number>;
      facilities: ArrayLike<number>;
      costs: ArrayLike<number>;
      distances?: ArrayLike<number>;
    };

/**
 * What `createInstance` takes. Give one of `connectionCosts`, `distances` and `pairs`. With none of them, distances
 * are measured between the points, or else between the `coordinates`.
 */
export interface InstanceInput extends Omit<Labels, "warnings" | "readAs"> {
  /** What it costs to open each site. */
  openingCosts: ArrayLike<number> | NumberView;
  /** The serving costs, with a row for each client. A flat array holds one row after another. Infinity or null forbids a pair. */
  connectionCosts?: MatrixInput;
  /** A matrix like `connectionCosts`, whose cells are yet to be multiplied by the demands and by `costPerDistance`. */
  distances?: MatrixInput;
  /** The allowed pairs, as a list of `[client, site, distance]`, or as three lists `{ clients, facilities, costs }`. */
  pairs?: Pairs;
  /** A row of any number of coordinates for each point, which is both a client and a site. Distances are Euclidean. */
  points?: PointsInput;
  /** The same for the clients alone. It goes with `facilityPoints`. */
  clientPoints?: PointsInput;
  /** The same for the sites alone. */
  facilityPoints?: PointsInput;
  /** Each client's demand, which multiplies its distances. The default is 1. */
  demands?: ArrayLike<number>;
  /** Whether each cost is already a total, which the demand does not multiply. By default only `connectionCosts` are. */
  costsIncludeDemand?: boolean;
  /** The most demand that each site can serve, or one number for all. Infinity or null is no limit. */
  capacities?: number | ArrayLike<number | null>;
  /** Each site's cost for a unit of demand that it serves. `costPerDistance` does not multiply it. */
  handlingCosts?: ArrayLike<number>;
  /** Multiplies all distances. The default is 1. */
  costPerDistance?: number;
  /** How each distance is rounded before it is multiplied: `none`, which is the default, `down`, `nearest` or `up`. */
  round?: Rounding;
  /** The largest matrix that reading `costs` of places or pairs may build. Default 250 million. */
  maxCells?: number;
  /** With `false`, a flat Float64Array is used as it is, and must not change afterwards. */
  copy?: boolean;
}

function copyFacilityCosts(input: unknown, field = "openingCosts"): Float64Array {
  const isVector = isView(input) && input.shape.length === 1;
  const list = isVector ? Array.from({ length: input.shape[0] }, (_, u) => input.get(u)) : input;
  if (!isList(list)) throw invalidInstance(`${field}: expected a list of numbers, found ${quote(input)}`);
  if (list.length === 0) throw invalidInstance(`${field}: expected at least one site, found none`);
  const costs = new Float64Array(list.length);
  for (let u = 0; u < list.length; u++) {
    const cost = list[u];
    if (typeof cost !== "number") throw invalidInstance(`${field}[${u}]: expected a number, found ${quote(cost)}`);
    costs[u] = cost;
  }
  return costs;
}

function connectionCost(value: unknown, client: number, facility: number): number {
  if (typeof value === "number") return value;
  if (value === null) return Infinity;
  throw invalidInstance(`connectionCosts[${client}][${facility}]: expected a number, found ${quote(value)}`);
}

function copyView(view: NumberView, facilities: number): Float64Array {
  const [clients, columns] = view.shape;
  if (view.shape.length !== 2 || columns !== facilities) {
    throw invalidInstance(`connectionCosts: expected the shape [clients, ${facilities}], found [${view.shape}]`);
  }
  const costs = new Float64Array(clients * facilities);
  for (let v = 0; v < clients; v++) {
    for (let u = 0; u < facilities; u++) costs[v * facilities + u] = connectionCost(view.get(v, u), v, u);
  }
  return costs;
}

function copyRows(rows: ArrayLike<unknown>, facilities: number): Float64Array {
  for (let v = 0; v < rows.length; v++) {
    const row = rows[v];
    if (isList(row) && row.length === facilities) continue;
    throw invalidInstance(
      `connectionCosts[${v}]: expected ${counted(facilities, "cost")}, one for each site (clients are rows), ` +
        `found ${isList(row) ? row.length : quote(row)}`,
    );
  }
  const costs = new Float64Array(rows.length * facilities);
  for (let v = 0; v < rows.length; v++) {
    const row = rows[v] as ArrayLike<unknown>;
    for (let u = 0; u < facilities; u++) costs[v * facilities + u] = connectionCost(row[u], v, u);
  }
  return costs;
}

function flatCosts(input: unknown, facilities: number, copy: boolean): Float64Array {
  if (input instanceof Float64Array) return copy ? new Float64Array(input) : input;
  if (isView(input)) return copyView(input, facilities);
  if (!isList(input)) {
    throw invalidInstance(`connectionCosts: expected rows, a Float64Array or an ndarray, found ${quote(input)}`);
  }
  if (isList(input[0])) return copyRows(input, facilities);
  return Float64Array.from(input, (cost, cell) =>
    connectionCost(cost, Math.floor(cell / facilities), cell % facilities),
  );
}

function listsOf(pairs: Pairs): Exclude<Pairs, readonly unknown[]> {
  if (Array.isArray(pairs)) {
    const bad = pairs.findIndex((pair) => pair?.length !== (pairs[0]?.length === 4 ? 4 : 3));
    if (bad >= 0)
      throw invalidInstance(
        `pairs[${bad}]: expected [client, site, cost], or in all pairs a distance too, found ${quote(pairs[bad])}`,
      );
    return {
      clients: pairs.map((pair) => pair[0]),
      facilities: pairs.map((pair) => pair[1]),
      costs: pairs.map((pair) => pair[2]),
      distances: pairs[0]?.length === 4 ? pairs.map((pair) => pair[3] ?? Infinity) : undefined,
    };
  }
  const { clients, facilities, costs, distances } = (pairs ?? {}) as Exclude<Pairs, readonly unknown[]>;
  if (
    ![clients, facilities, costs, distances ?? costs].every((list) => isList(list) && list.length === costs?.length)
  ) {
    throw invalidInstance("pairs: expected a list of [client, site, cost], or { clients, sites, costs } of one length");
  }
  return { clients, facilities, costs, distances };
}

/** Without `stated` clients, there are as many as the pairs name. */
export function copyPairs(given: Pairs, facilities: number, stated: number | undefined): PairDistances {
  const lists = listsOf(given);
  let clients = stated ?? 0;
  for (let i = 0; i < lists.costs.length; i++) {
    const check = (position: number, count: number, what: string): void => {
      if (Number.isInteger(position) && position >= 0 && position < count) return;
      throw invalidInstance(`pairs[${i}]: expected a ${what} from 0 to ${count - 1}, found ${quote(position)}`);
    };
    check(lists.clients[i], stated ?? MAX_PLACES, "client");
    check(lists.facilities[i], facilities, "facility");
    if (typeof lists.costs[i] !== "number")
      throw invalidInstance(`pairs[${i}]: expected a number as the cost, found ${quote(lists.costs[i])}`);
    const length = lists.distances?.[i] ?? 0;
    if (typeof length !== "number" || !(length > -Infinity))
      throw invalidInstance(`pairs[${i}]: expected a number as the distance, found ${quote(length)}`);
    clients = Math.max(clients, lists.clients[i] + 1);
  }
  const pairs: LoosePairs = {
    client: new Int32Array(lists.clients),
    facility: new Int32Array(lists.facilities),
    distance: new Float64Array(lists.costs),
    length: lists.distances && new Float64Array(lists.distances),
  };
  return intoRows(pairs, facilities, clients, (earlier, later) =>
    invalidInstance(`pairs[${earlier}] and pairs[${later}] give one pair two costs; keep one`),
  );
}

export function checkedPlaces(coordinates: Coordinates, facilities: number): PlaceDistances {
  checkCoordinates(coordinates, facilities, Math.ceil(coordinates?.clients?.length / 2));
  for (const places of coordinates.kind === "geographic" ? [coordinates.facilities, coordinates.clients] : []) {
    const bad = places.findIndex((degrees, i) => Math.abs(degrees) > (i % 2 === 0 ? 360 : 90));
    if (bad < 0) continue;
    const expected = bad % 2 === 0 ? "a longitude within ±360" : "a latitude within ±90";
    throw invalidInstance(
      `coordinates: expected ${expected}, found ${places[bad]}; each place is longitude, then latitude`,
    );
  }
  return placesAt(coordinates);
}

function copyPoints(input: Omit<InstanceInput, "openingCosts">, facilities: number): Distances {
  const keys = POINT_KEYS.filter((key) => input[key] !== undefined);
  if (keys.length !== (input.points ? 1 : 2))
    throw invalidInstance(`expected points, or else clientPoints and facilityPoints, found ${keys.join(" and ")}`);
  const arrays = keys.map((name) => ({ name, shape: shapeOf(input[name]), axes: ARRAY_AXES[name] }));
  const fault = shapeFault([...arrays, { name: "openingCosts", shape: [facilities], axes: ["sites"] }]);
  if (fault ?? arrays.some(isStacked))
    throw invalidInstance(fault ?? `found ${shapesText(arrays)}; for a stack, use createStack`);
  const [clients, sites = clients] = keys.map((key) => gathered(input[key], key));
  return distancesOfPoints(sites, clients, arrays[0].shape[1], (width, height) => emptyMatrix(width, height, input));
}

export function copyDistances(input: Omit<InstanceInput, "openingCosts">, facilities: number): Distances {
  const { connectionCosts, distances, pairs, coordinates } = input;
  if (connectionCosts === undefined && pairs !== undefined) {
    if (distances !== undefined) throw invalidInstance("expected distances or pairs, found both");
    return copyPairs(pairs, facilities, input.clientNames?.length ?? input.demands?.length);
  }
  const matrix = connectionCosts ?? distances;
  if (matrix === undefined && POINT_KEYS.some((key) => input[key] !== undefined)) return copyPoints(input, facilities);
  if (matrix === undefined && coordinates !== undefined) return checkedPlaces(coordinates, facilities);
  return { kind: "matrix", cells: flatCosts(matrix, facilities, input.copy !== false) };
}

export function checkedWeights({ demands, costPerDistance, round }: Partial<InstanceInput>): Weights {
  checkOptions({ costPerDistance, round });
  const isDemand = (demand: unknown): boolean => typeof demand === "number" && demand >= 0 && demand <= MAX_COST;
  if (demands !== undefined && !(isList(demands) && Array.from(demands).every(isDemand))) {
    throw invalidInstance("demands: expected a list of numbers from 0");
  }
  return { demands: demands && Float64Array.from(demands), rate: costPerDistance ?? 1, round: round ?? "none" };
}

function copySiteValues({ capacities, handlingCosts, singleSource }: InstanceInput, facilities: number): SiteValues {
  if (capacities !== undefined && (typeof capacities === "string" || !CAPACITIES.accepts(capacities)))
    throw invalidInstance("capacities: expected a number from 0, or a list of such numbers");
  if (singleSource && capacities === undefined)
    throw invalidInstance("singleSource: expected capacities too, found none");
  return {
    capacities: capacities === undefined ? undefined : capacityList(capacities, facilities),
    handlingCosts: handlingCosts && copyFacilityCosts(handlingCosts, "handlingCosts"),
  };
}

const POINT_KEYS = ["points", "clientPoints", "facilityPoints"] as const;
const INPUT_KEYS = [
  ...POINT_KEYS,
  "connectionCosts",
  "distances",
  "pairs",
  "costsIncludeDemand",
  "costPerDistance",
  "round",
  "maxCells",
  "copy",
];
/** What an instance, or its JSON, has beside its input. */
const KNOWN_KEYS = [...INPUT_KEYS, ...INSTANCE_KEYS, "version", "costsFrom"];

export function isNotAllOne(demands: ArrayLike<number> | undefined): boolean {
  for (let v = 0; v < (demands?.length ?? 0); v++) if (demands?.[v] !== 1) return true;
  return false;
}

function warningsOf(input: InstanceInput, isWeighed: boolean, hasDemands: boolean): string[] {
  const { connectionCosts, demands, costsIncludeDemand } = input;
  const given = Object.keys(input).filter((key) => input[key as keyof InstanceInput] !== undefined);
  const idle =
    connectionCosts === undefined ? [] : ["distances", "pairs", ...(isWeighed ? [] : ["costPerDistance", "round"])];
  const hasCosts = (connectionCosts ?? input.distances ?? input.pairs) !== undefined;
  const warnings = given.flatMap((key) => {
    if (hasCosts && (POINT_KEYS as readonly string[]).includes(key))
      return `${quote(key)} is ignored, since the costs are given`;
    if (idle.includes(key))
      return `${quote(key)} is ignored beside connectionCosts; call those distances to have them weighed`;
    return KNOWN_KEYS.includes(key) ? [] : strayKey(key, KNOWN_KEYS, (option) => `${option} of bound or solve`);
  });
  if (demands !== undefined && !hasDemands)
    warnings.push('"demands" is ignored, since it does not have one number for each client');
  else if (!isWeighed && costsIncludeDemand === undefined && isNotAllOne(demands))
    warnings.push(
      "connectionCosts are taken to include the demands; set costsIncludeDemand to true to say so, or to false to multiply by them",
    );
  return warnings;
}

/**
 * Makes an instance from a matrix, from pairs or from places. It checks the data, and copies it.
 *
 * @throws `INVALID_INSTANCE` if a list has the wrong length, or holds a value that is not allowed.
 * @throws `LIMIT_EXCEEDED` if the instance is too large.
 */
export function createInstance(input: InstanceInput): Instance {
  if (typeof input !== "object" || input === null) {
    throw invalidInstance(`expected { openingCosts, connectionCosts }, found ${quote(input)}`);
  }
  const openingCosts = copyFacilityCosts(input.openingCosts);
  const distances = copyDistances(input, openingCosts.length);
  const { maxCells } = input;
  const labels = labelsOf(input);
  // Cloning takes longer than bounding a small instance, which seldom has lists of labels.
  if (Object.values(labels).some((label) => typeof label === "object")) Object.assign(labels, structuredClone(labels));
  if (distances.kind === "places") labels.coordinates ??= coordinatesOf(distances);
  const { costsIncludeDemand, connectionCosts } = input;
  checkOptions({ maxCells, costsIncludeDemand });

  const isWeighed = connectionCosts === undefined || costsIncludeDemand === false;
  const fits = isWeighed || input.demands?.length === countClients(distances, openingCosts.length);
  const given = checkedWeights(isWeighed ? input : { demands: fits ? input.demands : undefined });
  // Demands that the costs include serve only the unserved cost and the reports.
  const weights = isWeighed && !costsIncludeDemand ? given : { ...given, demands: undefined };
  const warnings = warningsOf(input, isWeighed, fits);
  const readWith = { costPerDistance: given.rate, round: given.round, costsIncludeDemand };
  const own = { demands: given.demands, readWith, warnings: warnings.length > 0 ? warnings : undefined };
  return assembleInstance(
    openingCosts,
    distances,
    Object.assign(labels, own, copySiteValues(input, openingCosts.length)),
    weights,
    { maxCells },
  );
}

/**
 * Makes the same instance with other opening costs. The serving costs are shared, and not copied or checked again.
 *
 * @throws `INVALID_INSTANCE` unless there is one finite cost for each site.
 */
export function withOpeningCosts(instance: Instance, openingCosts: InstanceInput["openingCosts"]): Instance {
  checkIsInstance(instance);
  const copied = copyFacilityCosts(openingCosts);
  if (copied.length !== instance.facilities) {
    throw invalidInstance(`openingCosts: expected ${counted(instance.facilities, "cost")}, found ${copied.length}`);
  }
  checkOpeningCosts(copied, instance);
  return withViews(
    { ...dataOf(instance), openingCosts: copied, readWith: { ...instance.readWith, openingCosts: undefined } },
    () => instance.costs,
  );
}
