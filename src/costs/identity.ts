// Whether something stored is of the run in hand. Checkpoints, resuming and `verify` all ask here.

import { type Digest, digestOfParts, digestText } from "../model/digest.js";
import type { InstanceData } from "../model/instance.js";
import { rowsOfLimits } from "../model/limit-rows.js";
import type { Settings } from "../model/options.js";
import { meaningOf } from "../model/questions.js";
import type { Result } from "../model/result.js";
import { type Fixings, resolveFacilities, resolveFixings } from "../model/selection.js";
import { scratch } from "../runtime/workspace.js";
import { isNotAllOne } from "./create-instance.js";
import type { Distances } from "./distances.js";
import { fingerprintLike } from "./fingerprint.js";
import { withScenario } from "./scenario.js";
import { storeOf } from "./store.js";
import { givenForm } from "./traits.js";

/** What a record, a checkpoint or a proof says of its run. One of an earlier release says less. */
export interface Stamp {
  fingerprint?: string;
  identity?: string;
  method?: string;
  fixings?: Fixings;
}

/** The run in hand. Its instance is under its scenario. */
export interface Posed {
  instance: InstanceData;
  settings: Pick<Settings, "method" | "startPlan">;
  fixings: Fixings;
}

/**
 * What a stamp has other than the run, the gravest first:
 * - `form`: it hashes places or pairs, and the run has only a matrix to compare that with;
 * - `details`: the distances or the demands, where the costs are the same;
 * - `unknown`: it is too old to show what this run depends on.
 */
export type Mismatch = "form" | "costs" | "question" | "fixings" | "details" | "unknown" | "names";

const DIGESTS = new WeakMap<Distances, Digest>();

/** Of the distances, unless they are the costs themselves. An instance under many scenarios hashes them once. */
function digestOfDistances(instance: InstanceData): Digest {
  const { distances, weights } = storeOf(instance);
  const lengths = distances.kind === "pairs" ? distances.length : undefined;
  const isWeighed = weights.rate !== 1 || isNotAllOne(weights.demands) || weights.handling !== undefined;
  if (lengths === undefined && !isWeighed) return [0, 0];
  let digest = DIGESTS.get(distances);
  if (digest === undefined) {
    const lists =
      distances.kind === "places"
        ? [distances.facilities, distances.clients]
        : [distances.kind === "matrix" ? distances.cells : (lengths ?? distances.distance)];
    digest = digestOfParts(lists, [1, 0]);
    DIGESTS.set(distances, digest);
  }
  return digest;
}

/** A hash of all that a record depends on, beside its options and what its fingerprint hashes. */
export function identityOf({ instance, settings, fixings: { open, closed } }: Posed): string {
  const { demands, capacities } = instance;
  const sites = [open.length, closed.length].concat(open, closed, resolveFacilities(instance, settings.startPlan));
  const parts: Float64Array[] = [scratch(Float64Array, sites.length)];
  parts[0].set(sites);
  if (demands && isNotAllOne(demands)) parts.push(demands);
  if (capacities) parts.push(capacities);
  // Those of `evaluate` are no part of its rule, and so of its fingerprint.
  const limits = instance.rule?.limits ? undefined : instance.allLimits;
  if (limits) parts.push(...Object.values(rowsOfLimits(limits)).map((list) => Float64Array.from(list)));
  return digestText(digestOfParts(parts, digestOfDistances(instance)));
}

/** A record from CSV has its fixings only as its options name them. */
export function stampOf(record: Result, hasFixings = true): Stamp {
  const { fingerprint, identity, method, fixedOpen: open = [], fixedClosed: closed = [] } = record;
  return { fingerprint, identity, method, fixings: hasFixings && !identity ? { open, closed } : undefined };
}

function isTooOld({ fixings }: Stamp, { instance, settings }: Posed): boolean {
  const statuses = instance.statuses ?? (meaningOf(settings.method).closesTheRest ? instance.foundStatuses : undefined);
  return givenForm(instance).pairs?.length !== undefined || (statuses !== undefined && fixings === undefined);
}

/** Undefined if the stamp is of this very run. */
export function mismatchOf(stamp: Stamp, run: Posed): Mismatch | undefined {
  const { fingerprint, identity, method = run.settings.method, fixings = run.fixings } = stamp;
  const own = fingerprint === undefined ? "" : fingerprintLike(run.instance, String(fingerprint));
  if (own === undefined) return "form";
  const [[costs, names], [ownCosts, ownNames]] = [String(fingerprint ?? "").split("-"), own.split("-")];
  if (costs !== ownCosts) return "costs";
  if (method !== run.settings.method) return "question";
  if (`${fixings.open};${fixings.closed}` !== `${run.fixings.open};${run.fixings.closed}`) return "fixings";
  if (identity === undefined && isTooOld(stamp, run)) return "unknown";
  if (identity !== undefined && identity !== identityOf(run)) return "details";
  return names === ownNames ? undefined : "names";
}

/** Whether the stamp is of these costs, or may be. */
export function hasSameCosts(fingerprint: string | undefined, instance: InstanceData): boolean {
  const run = { instance, settings: { method: "solve" as const }, fixings: { open: [], closed: [] } };
  return mismatchOf({ fingerprint }, run) !== "costs";
}

/** The first of the stamps that is of this instance under these settings. */
export function findSameRun(stamps: readonly Stamp[], given: InstanceData, settings: Settings): Stamp | undefined {
  const instance = withScenario(given, settings);
  const run = { instance, settings, fixings: resolveFixings(instance, settings) };
  return stamps.find((stamp) => mismatchOf(stamp, run) === undefined);
}
