import type { NdArray } from "ndarray";
import { isList } from "../model/check-options.js";
import { counted, quote } from "../model/errors.js";
import { assembleInstance, checkIsInstance, type Instance, invalidInstance, type Labels } from "../model/instance.js";

/** Any ndarray of numbers, whatever its storage. */
type NumberView = Pick<NdArray, "shape" | "get">;

export interface InstanceInput extends Omit<Labels, "warnings"> {
  openingCosts: ArrayLike<number> | NumberView;
  /** Clients are rows. A flat array is client-major. Infinity or null forbids a pair. */
  connectionCosts: ArrayLike<ArrayLike<number | null>> | ArrayLike<number> | NumberView;
  /** With `false`, a flat Float64Array is used as it is, and must not change afterwards. */
  copy?: boolean;
}

function isView(value: unknown): value is NumberView {
  const view = value as NumberView | null | undefined;
  return Array.isArray(view?.shape) && typeof view.get === "function";
}

function copyOpeningCosts(input: unknown): Float64Array {
  const isVector = isView(input) && input.shape.length === 1;
  const list = isVector ? Array.from({ length: input.shape[0] }, (_, u) => input.get(u)) : input;
  if (!isList(list)) throw invalidInstance(`openingCosts: expected a list of numbers, found ${quote(input)}`);
  if (list.length === 0) throw invalidInstance("openingCosts: expected at least one facility, found none");
  const openingCosts = new Float64Array(list.length);
  for (let u = 0; u < list.length; u++) {
    const cost = list[u];
    if (typeof cost !== "number") throw invalidInstance(`openingCosts[${u}]: expected a number, found ${quote(cost)}`);
    openingCosts[u] = cost;
  }
  return openingCosts;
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
      `connectionCosts[${v}]: expected ${counted(facilities, "cost")}, one for each facility (clients are rows), ` +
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

/** Checks costs and copies them into an instance. */
export function createInstance(input: InstanceInput): Instance {
  if (typeof input !== "object" || input === null) {
    throw invalidInstance(`expected { openingCosts, connectionCosts }, found ${quote(input)}`);
  }
  const openingCosts = copyOpeningCosts(input.openingCosts);
  const costs = flatCosts(input.connectionCosts, openingCosts.length, input.copy !== false);
  const { name, facilityNames, clientNames, coordinates } = input;
  return assembleInstance(openingCosts, costs, structuredClone({ name, facilityNames, clientNames, coordinates }));
}

/** The same instance with other opening costs. The matrix is shared, not copied or checked again. */
export function withOpeningCosts(instance: Instance, openingCosts: InstanceInput["openingCosts"]): Instance {
  checkIsInstance(instance);
  const copied = copyOpeningCosts(openingCosts);
  if (copied.length !== instance.facilities) {
    throw invalidInstance(`openingCosts: expected ${counted(instance.facilities, "cost")}, found ${copied.length}`);
  }
  return assembleInstance(copied, instance.costs, instance, instance.matrix);
}
