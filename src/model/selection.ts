import { positionsWhere, toList } from "../runtime/memory.js";
import { DualocError, invalidOption, quote } from "./errors.js";
import { clientName, facilityName, type InstanceData, type Labels } from "./instance.js";
import { canonical } from "./names.js";
import type { Selection } from "./option-types.js";
import type { FixingOptions } from "./options.js";
import { meaningOf } from "./questions.js";
import { didYouMean } from "./spelling.js";

export interface Fixings {
  open: number[];
  closed: number[];
}

/** The most commas in a name that is found though it was not quoted. */
const MOST_COMMAS = 4;
/** A list is cut at these. */
const JOINTS = [", ", ",", "; ", ";"];

function findPositions(
  selection: Selection,
  kind: string,
  count: number,
  lists: readonly (readonly string[] | undefined)[],
): number[] {
  const items = Array.from(selection as ArrayLike<number | string>);
  const [names] = lists;
  const byName = new Map<string, number>();
  // The first list comes last, so that a name wins over another's ID.
  for (const list of items.some((item) => typeof item === "string") ? lists.toReversed() : [])
    for (let i = 0; i < count; i++) byName.set(canonical(list?.[i] ?? String(i + 1)), i);
  const lookUp = (parts: unknown[]): number | undefined =>
    JOINTS.map((joint) => byName.get(canonical(parts.join(joint)))).find((position) => position !== undefined);
  /** The command line cuts "Merlin, ND" in two. That is undone where the parts are not all names by themselves. */
  const lengthAt = (at: number): number => {
    for (let length = Math.min(MOST_COMMAS + 1, items.length - at); length > 1; length--) {
      const parts = items.slice(at, at + length);
      const areWords = parts.every((part) => typeof part === "string");
      if (areWords && lookUp(parts) !== undefined && parts.some((part) => lookUp([part]) === undefined)) return length;
    }
    return 1;
  };
  const found: number[] = [];
  for (let at = 0; at < items.length; at += lengthAt(at)) {
    const item = items[at];
    if (typeof item === "number" && !(Number.isInteger(item) && item >= 0 && item < count))
      throw invalidOption(`there is no ${kind} at position ${item}; positions run from 0 to ${count - 1}`);
    const position = typeof item === "number" ? item : lookUp(items.slice(at, at + lengthAt(at)));
    if (position === undefined) throw unknownName(String(item), kind, count, names);
    found.push(position);
  }
  return found;
}

function unknownName(name: string, kind: string, count: number, names: readonly string[] | undefined): DualocError {
  const known = names ? `${names.slice(0, 5).map(quote).join(", ")}${count > 5 ? ", …" : ""}` : `1 to ${count}`;
  const nearest = name.startsWith("@")
    ? `; and there is no file ${quote(name.slice(1))}`
    : names
      ? didYouMean(name, names.slice(0, 50_000))
      : "";
  return new DualocError("UNKNOWN_NAME", `there is no ${kind} named ${quote(name)}; the names are ${known}${nearest}`);
}

/** In the order given. */
export function listFacilities(instance: Labels & { facilities: number }, selection: Selection): number[] {
  return findPositions(selection, "site", instance.facilities, [
    instance.facilityNames,
    ...(instance.facilityAliases ?? []),
  ]);
}

export function resolveFacilities(instance: InstanceData, selection: Selection | undefined): number[] {
  return selection === undefined ? [] : [...new Set(listFacilities(instance, selection))].sort((a, b) => a - b);
}

/** Those of the options, and of a column of statuses where the options say nothing. `evaluate` closes all the rest. */
export function resolveFixings(instance: InstanceData, settings: FixingOptions & { method?: string }): Fixings {
  let [open, closed] = [settings.open, settings.closed].map((selection) => resolveFacilities(instance, selection));
  const evaluates = meaningOf(settings.method).closesTheRest;
  const statuses = instance.statuses ?? (evaluates && open.length === 0 ? instance.foundStatuses : undefined);
  if (statuses !== undefined) {
    const isTold = new Set([...open, ...closed]);
    const withStatus = (told: number[], side: number): number[] =>
      [...told, ...positionsWhere(statuses.length, (u) => statuses[u] === side && !isTold.has(u))].sort(
        (a, b) => a - b,
      );
    [open, closed] = [withStatus(open, OPEN), withStatus(closed, CLOSED)];
  }
  if (evaluates && open.length === 0)
    throw invalidOption(
      'open: expected the facilities to evaluate, found none; name them, or mark them "existing" in a column labelled "status"',
    );
  const isClosed = new Set(closed);
  const both = open.find((u) => isClosed.has(u));
  if (both === undefined) return { open, closed };
  throw invalidOption(`facility ${quote(facilityName(instance, both))} cannot be both open and closed`);
}

/** An ordering that was spelled out: every client exactly once. */
export function resolveOrder(instance: InstanceData, selection: Selection): Int32Array {
  const order = Int32Array.from(findPositions(selection, "client", instance.clients, [instance.clientNames]));
  const seen = new Uint8Array(instance.clients);
  for (const v of order) {
    if (seen[v]++) throw invalidOption(`order: client ${quote(clientName(instance, v))} appears twice`);
  }
  const missing = seen.indexOf(0);
  if (missing < 0) return order;
  const name = quote(clientName(instance, missing));
  throw invalidOption(`order: expected all ${instance.clients} clients, found ${order.length}; ${name} is missing`);
}

/** What is decided of a facility. */
export const FREE = 0;
export const OPEN = 1;
export const CLOSED = 2;

export function marksOf(state: Uint8Array, wanted: number): number {
  return state.reduce((count, mark) => count + +(mark === wanted), 0);
}

export function openIn(state: Uint8Array): number[] {
  return toList(positionsWhere(state.length, (u) => state[u] === OPEN));
}

/** The fixings that a method works with. Those of `evaluate` leave no facility free. */
export function allFixings({ open, closed }: Fixings, facilities: number, method: string): Fixings {
  const isOpen = new Set(open);
  return {
    open,
    closed: meaningOf(method).closesTheRest ? toList(positionsWhere(facilities, (u) => !isOpen.has(u))) : closed,
  };
}
