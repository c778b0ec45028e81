// What a record says of its distances, and of the demand within a radius.

import { distanceAt } from "../costs/lookup.js";
import { byDistance, hasFreeTravel } from "../costs/scenario.js";
import { cheapestIsNearest } from "../costs/traits.js";
import { quote } from "../model/errors.js";
import { clientName, UNSERVED } from "../model/instance.js";
import { meaningOf } from "../model/questions.js";
import type { Flow, Result } from "../model/result.js";
import { flag } from "../model/settings.js";
import { type Audit, PARTS } from "./audit.js";
import { cheapestCosts } from "./evaluate.js";
import { exactSum } from "./exact.js";

export const SERVICE_FIELDS = [
  "meanDistance",
  "farthestDistance",
  "farthestClient",
  "coveredDemand",
  "coveredShare",
  "overallMeanDistance",
  "overallFarthestDistance",
  "overallFarthestClient",
] as const;

type Trip = [client: number, distance: number, demand: number];

/** Undefined where the record does not tell who is served from where. */
function tripsOf({ instance, record }: Audit): Trip[] | undefined {
  const { flows, assignment, open, unserved, method } = record;
  const demandOf = (v: number): number => instance.demands?.[v] ?? 1;
  const served = flows ?? assignment?.map((u, v): Flow => [v, u, demandOf(v)]);
  if (served)
    return served.filter(([, u]) => u !== UNSERVED).map(([v, u, part]) => [v, distanceAt(instance, v, u), part]);
  if (instance.capacityUnits || !(meaningOf(method).isByDistance || cheapestIsNearest(instance))) return undefined;
  const [isOpen, isLeftOut] = [new Set(open), new Set(unserved)];
  const nearest = cheapestCosts(byDistance(instance), (u) => isOpen.has(u));
  return Array.from(nearest, (distance, v): Trip => [v, distance, demandOf(v)]).filter(([v]) => !isLeftOut.has(v));
}

/** What the plan leaves of each client, taken to the nearest open site. */
function tripsLeftOut({ instance, record }: Audit, trips: readonly Trip[]): Trip[] {
  const isOpen = new Set(record.open);
  const nearest = cheapestCosts(byDistance(instance, false), (u) => isOpen.has(u));
  const left = new Map(record.unserved?.map((v) => [v, instance.demands?.[v] ?? 1]));
  for (const [v, , part] of trips) if (left.has(v)) left.set(v, (left.get(v) as number) - part);
  return Array.from(left, ([v, part]): Trip => [v, nearest[v], part]);
}

type DistanceFields =
  | readonly ["meanDistance", "farthestDistance", "farthestClient"]
  | readonly ["overallMeanDistance", "overallFarthestDistance", "overallFarthestClient"];

const totalOf = (trips: readonly Trip[], of: (trip: Trip) => number): number =>
  exactSum(trips.map(of).filter(Number.isFinite)).approximately();

function* figureFaults(record: Result, actual: Partial<Record<keyof Result, number>>, size = 0): Generator<string> {
  for (const [name, value] of Object.entries(actual)) {
    const stated = record[name as keyof Result];
    const isNear = typeof stated === "number" && Math.abs(stated - value) <= (Math.abs(value) + size) / PARTS;
    if (stated !== undefined && !isNear) yield `the record's ${name} is ${stated}, but the plan's is ${value}`;
  }
}

function* distanceFaults(
  audit: Audit,
  trips: readonly Trip[],
  [mean, greatest, name]: DistanceFields,
): Generator<string> {
  const { instance, record } = audit;
  const counting = trips.filter(
    ([, , demand]) => demand > 0 || meaningOf(record.method).isByDistance || hasFreeTravel(instance),
  );
  const farthest = counting.reduce((most, [, distance]) => Math.max(most, distance), -Infinity);
  const weighted =
    totalOf(trips, ([, distance, demand]) => distance * demand) / totalOf(trips, ([, , demand]) => demand);
  // Distances of both signs may cancel in a mean.
  const least = trips.reduce((lowest, [, distance]) => Math.min(lowest, distance), 0);
  yield* figureFaults(record, { [mean]: weighted, [greatest]: farthest }, -least);
  const isFarthest = ([v, distance]: Trip): boolean =>
    distance === farthest && clientName(instance, v) === record[name];
  if (record[name] !== undefined && audit.hasSameNames && !counting.some(isFarthest))
    yield `${quote(record[name])} is not the plan's farthest client`;
}

/** To be called once the plan itself is known to be sound. */
export function* serviceFaults(audit: Audit): Generator<string> {
  const { instance, record } = audit;
  if (SERVICE_FIELDS.every((name) => record[name] === undefined)) return;
  const trips = tripsOf(audit);
  if (trips === undefined) {
    audit.verdict.unproved.push(`the plan's distances are not checked; run it with ${flag("certificate")}`);
    return;
  }
  const { within = Number.NaN } = record.options;
  const covered = Number.isNaN(within)
    ? within
    : totalOf(trips, ([, distance, demand]) => (distance <= within ? demand : 0));
  const whole = instance.demands ? exactSum(instance.demands).approximately() : instance.clients;
  yield* distanceFaults(audit, trips, ["meanDistance", "farthestDistance", "farthestClient"]);
  yield* figureFaults(record, { coveredDemand: covered, coveredShare: whole > 0 ? covered / whole : covered + 1 });
  const overall = ["overallMeanDistance", "overallFarthestDistance", "overallFarthestClient"] as const;
  if (overall.some((name) => record[name] !== undefined))
    yield* distanceFaults(audit, [...trips, ...tripsLeftOut(audit, trips)], overall);
}
