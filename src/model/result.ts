import type { StopReason } from "../runtime/control.js";
import type { RuleFields } from "./count.js";
import { badInput, type ErrorInfo, errorInfo, quote } from "./errors.js";
import type { LimitUse } from "./limit-rows.js";
import type { Settings } from "./options.js";

export const RECORD_VERSION = 1;
/** Records and proofs with limits have versions of their own, so that a release without limits cannot misread them. */
export const LIMITED_RECORD_VERSION = 2;
export const LIMITED_PROOF_VERSION = 3;

export const PROOF_VERSION = 2;
/** Version 2 packs prices into these digits. With few clients a line is short anyway, and stays as version 1 has it. */
export const PROOF_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const LEAST_PACKED_CLIENTS = 200;

export function proofVersionFor(clients: number, hasLimits: boolean): number {
  if (hasLimits) return LIMITED_PROOF_VERSION;
  return clients < LEAST_PACKED_CLIENTS ? 1 : PROOF_VERSION;
}

export const STATUSES = ["optimal", "done", "stopped", "infeasible", "error"] as const;
/** How a call ended. */
export type Status = (typeof STATUSES)[number];

/** What every call that computes returns, and what the command writes as one line of JSON. Positions count from 0. */
export interface Result extends RuleFields {
  /** The version of the record's format: 2 if it has `limits`, and else 1. */
  version: number;
  /** The path as given or found, or the instance's name. */
  instance?: string;
  /** The number of sites. */
  facilities?: number;
  /** The number of clients. */
  clients?: number;
  /** The method of `bound`; or else the question, which is `solve`, `cover`, `center` or `evaluate`. */
  method: Settings["method"];
  /** How the call ended. */
  status: Status;
  /** With the status `stopped`, what stopped it: `time`, `work`, `gap`, `cutoff`, `memory` or `interrupt`. */
  stoppedBy?: StopReason;
  /** The lower bound, which is never above the optimum. It is absent when the status is `infeasible` or `error`. */
  bound?: number;
  /** The cost of the plan, rounded up. */
  upperBound?: number;
  /** `upperBound` less `bound`, divided by the larger magnitude of the two. */
  gap?: number;
  /** The plan's open sites. */
  open?: number[];
  /** The names of the open sites. */
  openNames?: string[];
  /** What it costs to open them, rounded up. */
  openingCost?: number;
  /** What it costs to serve the clients, rounded up. It includes the price of the demand that is unserved. */
  servingCost?: number;
  /** With an unserved cost: the clients that the plan leaves out. */
  unserved?: number[];
  /** The names of those clients. */
  unservedNames?: string[];
  /** The demand that is left out. */
  unservedDemand?: number;
  /** The part of `servingCost` that is paid for that demand. */
  unservedCost?: number;
  /** With capacities: the demand that each site of `open` serves. */
  loads?: number[];
  /** Each limit, with what the plan uses of it, and its price in the bound. */
  limits?: LimitUse[];
  /** With `within`: the demand that is served within that distance. */
  coveredDemand?: number;
  /** That demand as a share of all demand. */
  coveredShare?: number;
  /** Where there are distances: their mean over the clients that are served, weighted by demand. */
  meanDistance?: number;
  /** The greatest distance at which a client is served. */
  farthestDistance?: number;
  /** The name of that client. */
  farthestClient?: string;
  /** Where the plan leaves demand out: the mean distance of all demand, with that taken to its nearest open site. */
  overallMeanDistance?: number;
  /** The greatest such distance. */
  overallFarthestDistance?: number;
  /** The name of that client. */
  overallFarthestClient?: string;
  /** In a comparison: the scenario's name. */
  scenario?: string;
  /** Among the best plans: this one's place, from 1. */
  rank?: number;
  /** In a study of sensitivity: the site that is the other way than in the best plan. */
  site?: number;
  /** How much dearer this plan is than the best. */
  margin?: number;
  /** With a table of known optima: this instance's optimum. */
  reference?: number;
  /** How far the bound is below that optimum, relatively. */
  boundToReference?: number;
  /** How far the plan is above it, relatively. */
  planToReference?: number;
  /** The sites that were fixed open. */
  fixedOpen?: number[];
  /** The sites that were fixed closed. */
  fixedClosed?: number[];
  /** The number of orderings that were evaluated. */
  orderings?: number;
  /** With `allBounds`: the bound of each of them, in the order tried. */
  bounds?: number[];
  /** The proved relative distance from the bound to the LP optimum. */
  lpGap?: number;
  /** The number of sweeps that the method `lp` made. */
  sweeps?: number;
  /** The number of nodes in the tree. */
  nodes?: number;
  /** The options that affect the result, with their defaults filled in. */
  options: Settings;
  /** A hash of the costs, the scenario and the names, by which the instance is known again. */
  fingerprint?: string;
  /** A hash of the other data that the result depends on: the fixings, the demands, and distances beside the costs. */
  identity?: string;
  /** The wall time for reading, and for all the rest. */
  seconds: { read: number; compute: number };
  /** How a table was understood: its shape, its counts, the role of each column, and any guess. */
  readAs?: string;
  /** What the user should know, such as a column that was ignored. */
  warnings?: string[];
  /** With the status `infeasible` or `error`: an `ErrorCode` as `code`, and a `message`. */
  error?: ErrorInfo;
  /** The certificate: a price for each client, from which the bound can be computed again. */
  z?: number[];
  /** How far the relaxation opens each site. */
  x?: number[];
  /** Of `bound`: each site's opening cost less what the clients pay towards it. Without a count or limits, opening it raises the bound by at least that. */
  slack?: number[];
  /** The ordering that gave the bound. */
  order?: number[];
  /** The site that serves each client in the plan, or −1 for none. */
  assignment?: number[];
  /** With capacities: `[client, site, demand served]` for each pair in use. `assignment` then has the site that serves most. */
  flows?: Flow[];
}

export type Flow = [client: number, facility: number, demandServed: number];

export function hasFailed(result: Pick<Result, "status">): boolean {
  return result.status === "error" || result.status === "infeasible";
}

/** The record of an instance that gave no bound. Its message names the instance. */
export function failedResult(name: string | undefined, settings: Settings, cause: unknown): Result {
  const error = errorInfo(cause);
  if (name !== undefined && !error.message.includes(name)) error.message = `${name}: ${error.message}`;
  return {
    version: RECORD_VERSION,
    instance: name,
    method: settings.method,
    status: error.code === "INFEASIBLE" ? "infeasible" : "error",
    options: settings,
    seconds: { read: 0, compute: 0 },
    error,
  };
}

/** Checks that stored data is a record that this release can read. */
export function asResult(value: unknown, where: string): Result {
  const record = value as Result | null;
  if (typeof record?.version !== "number" || typeof record.status !== "string") {
    throw badInput(`${where}: expected a result record with a version and a status, found ${quote(value)}`);
  }
  if (record.version === RECORD_VERSION || (record.version === LIMITED_RECORD_VERSION && record.limits)) return record;
  throw badInput(
    `${where}: the record has version ${record.version}, and this dualoc reads version ${RECORD_VERSION}, and version ${LIMITED_RECORD_VERSION} with limits; upgrade dualoc`,
  );
}

type PlanFields = "bound" | "upperBound" | "gap" | "open" | "openNames" | "openingCost" | "servingCost";

/** A result that is sure to have a bound, a plan with its costs, and a gap. */
export type PlannedResult = Result & Required<Pick<Result, PlanFields>>;

/** What `solve` returns. A test of its status tells TypeScript whether it has a plan. */
export type SolveResult =
  (PlannedResult & { status: "optimal" | "done" }) | (Result & { status: "stopped" | "infeasible" | "error" });

/** What `bound` returns. A test of its status tells TypeScript that it has its bound, and the `Lists` of its method. */
export type BoundResult<Lists extends "z" | "x" = never> =
  | (Result & Required<Pick<Result, "bound" | Lists>> & { status: "optimal" | "done" | "stopped" })
  | (Result & { status: "infeasible" | "error" });

/** How far a bound is below a known optimum, and a plan above it, relatively. */
export function distancesFrom(reference: number, bound: number, plan: number | undefined): FromReference {
  const size = Math.abs(reference) || 1;
  const planToReference = plan === undefined ? undefined : (plan - reference) / size;
  return { reference, boundToReference: (reference - bound) / size, planToReference };
}

export type FromReference = Pick<Result, "reference" | "boundToReference" | "planToReference">;
