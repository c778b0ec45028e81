// Lists of places, and how those of two files come into one coordinate system.

import { badInput, quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import { flag } from "../../model/settings.js";
import type { Reading } from "../reading.js";
import { type CoordinateSystem, NO_SYSTEM, type PlaceList } from "./system.js";

/** Two definitions of one projection, such as a code and a .prj, put a place this near each other: about a metre. */
export const SAME_DEGREES = 1e-5;

/** Undefined for a place that the system cannot hold. */
export function inDegrees({ toDegrees }: CoordinateSystem, x: number, y: number): number[] | undefined {
  try {
    const place = toDegrees?.(x, y);
    return place?.every(Number.isFinite) && Math.abs(place[1]) <= 90 ? place : undefined;
  } catch {
    // Some of proj4's projections throw where others return NaN.
    return undefined;
  }
}

export function onEarth(list: PlaceList, reading: Reading): PlaceList {
  const { source, system = NO_SYSTEM, kind } = list;
  if (kind === "geographic") return list;
  const at: number[] = [];
  for (let i = 0; i < list.at.length; i += 2) {
    const place = inDegrees(system, list.at[i], list.at[i + 1]);
    if (place === undefined)
      throw badInput(`${source}: (${list.at[i]}, ${list.at[i + 1]}) is no place in ${quote(system.name)}`);
    at.push(place[0], place[1]);
  }
  if (system.isRough)
    reading.warnOfFile(
      `the datum of ${quote(system.name)} is not known for sure, so the places of ${source} may be some hundred metres off; save both files in one system`,
    );
  reading.notes.push(`turned ${source} from ${quote(system.name)} into degrees`);
  return { source, kind: "geographic", at };
}

/** Two formulas for the shift from one datum differ by less than this: about 30 metres. */
const SAME_DATUM = 3e-4;

/** The datums' shifts are compared apart from the projections, since a code and a .prj seldom have the same, or any. */
function areOnePlane(one: CoordinateSystem, other: CoordinateSystem, [x, y]: readonly number[]): boolean {
  if (one.definition === other.definition) return true;
  const agree = (way: "toDegrees" | "unproject", tolerance: number): boolean => {
    const [here, there] = [one, other].map((system) => inDegrees({ ...system, toDegrees: system[way] }, x, y));
    return here?.every((angle, i) => Math.abs(angle - (there?.[i] ?? Infinity)) < tolerance) === true;
  };
  if (one.unit !== other.unit) return false;
  const isOneDatum = one.isRough || other.isRough || agree("toDegrees", SAME_DATUM);
  const isOneEarth = Math.abs((one.radius ?? 0) - (other.radius ?? 0)) < 1;
  return agree("toDegrees", SAME_DEGREES) || (isOneDatum && isOneEarth && agree("unproject", SAME_DEGREES));
}

function isStated({ system }: PlaceList): boolean {
  return system?.definition !== undefined;
}

function described({ kind, system }: PlaceList): string {
  if (kind === "geographic") return "latitude and longitude";
  return system?.definition === undefined ? "x and y" : `x and y in ${quote(system.name)}`;
}

/** Both lists in one system: the one that they share, or else degrees. Undefined if that cannot be done. */
export function inOneSystem(own: PlaceList, other: PlaceList, reading: Reading): [PlaceList, PlaceList] | undefined {
  if (own.kind === "planar" && other.kind === "planar") {
    if (isStated(own) !== isStated(other)) {
      const [stated, plain] = isStated(own) ? [own, other] : [other, own];
      reading.warnOfFile(`took ${plain.source} to have ${described(stated)}, as ${stated.source} has`);
      return [own, other].map((list) => ({ ...list, system: stated.system })) as [PlaceList, PlaceList];
    }
    if (areOnePlane(own.system ?? NO_SYSTEM, other.system ?? NO_SYSTEM, own.at)) return [own, other];
  }
  const canTurn = ({ kind, system }: PlaceList): boolean => kind === "geographic" || system?.toDegrees !== undefined;
  return canTurn(own) && canTurn(other) ? [onEarth(own, reading), onEarth(other, reading)] : undefined;
}

export function differentSystems(own: PlaceList, other: PlaceList, reading: Reading): Error {
  const hint = own.kind === other.kind ? "" : `, or ${flag("coordinates", "degrees")} if x and y are degrees`;
  return reading.fileFault(
    `it has ${described(own)}, but ${other.source} has ${described(other)}; give both in the same kind of coordinates${hint}`,
  );
}

/** Of lists that are in one system. */
export function coordinatesFrom(facilities: PlaceList, clients: PlaceList): Coordinates {
  const { definition, unit } = clients.system ?? NO_SYSTEM;
  const stated = { ...(definition && { system: definition }), ...(unit && { unit }) };
  return { kind: clients.kind, facilities: facilities.at, clients: clients.at, ...stated };
}
