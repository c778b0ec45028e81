// What travels between a submitter and the workers, and under which keys.

import type { Request } from "../../jobs/request.js";
import { badInput, type ErrorInfo } from "../../model/errors.js";
import { type AnyOptions, TREE_FILE_OPTIONS } from "../../model/options.js";
import { isQuestion } from "../../model/questions.js";
import type { Result } from "../../model/result.js";
import type { ResultColumns } from "../../model/result-columns.js";
import { resolveSettings } from "../../model/settings.js";
import type { BatchRequest } from "../batch/item.js";
import type { Link } from "./link.js";

/** Whatever a killed submitter leaves behind expires after this long. */
export const KEY_SECONDS = 600;
/** A submitter holds a key for this long, and renews it. Workers drop the jobs of one whose key is gone. */
export const LEASE_SECONDS = 15;
export const RUNNING = "running";
/** In the lease: return the best so far. */
export const STOPPING = "stopping";
/** The reason of a job that failed only because Redis had lost its instance. */
export const INSTANCE_LOST = "the instance is no longer in Redis";

export interface JobData {
  submitter: string;
  /** Of the instance, which lies under keys of its own. */
  hash: string;
  request: Request;
  keep: BatchRequest["keep"];
  /** With a time slice: the subtrees to search. */
  tree?: string[];
}

/** The best of some chains of a search. */
export interface ChainsAnswer {
  evaluated: number;
  seconds: number;
  best?: { chain: number; value: number; order: number[]; z: number[] };
  bounds?: Record<number, number[]>;
}

/** The columns of a range, with each array in base 64. */
export interface ColumnsAnswer {
  arrays: string[];
  notes: ResultColumns["notes"];
}

function bytesOfColumns({ codes, figures, rows }: ResultColumns): Buffer[] {
  const arrays = [codes, ...Object.values(figures), ...Object.values(rows)];
  return arrays.map(({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength));
}

export function answerOfColumns(columns: ResultColumns): ColumnsAnswer {
  return { arrays: bytesOfColumns(columns).map((bytes) => bytes.toString("base64")), notes: columns.notes };
}

export function filledWith(empty: ResultColumns, { arrays, notes }: ColumnsAnswer): ResultColumns {
  for (const [i, bytes] of bytesOfColumns(empty).entries()) bytes.write(arrays[i], "base64");
  return { ...empty, notes };
}

export type Answer =
  | { result: Result }
  /** Of a bundle. An instance that the worker did not begin has none. */
  | { results: (Result | null)[] }
  | ColumnsAnswer
  | { chains: ChainsAnswer }
  | { tree: string[]; proof: string; seconds: number }
  | { error: ErrorInfo };

export const leaseKey = ({ prefix }: Link, submitter: string): string => `${prefix}:submitter:${submitter}`;
export const answerKey = ({ prefix }: Link, jobId: string): string => `${prefix}:answer:${jobId}`;
export const instanceKey = ({ prefix }: Link, submitter: string, hash: string): string =>
  `${prefix}:instance:${submitter}:${hash}`;

function refuse(what: string): never {
  throw badInput(`the job is not valid: ${what}`);
}

/** A worker trusts nothing in a job. It rebuilds the request from checked options, none of which names a file. */
export function checkJob(data: unknown): JobData {
  const { submitter, hash, request, keep, tree } = (data ?? {}) as Partial<JobData>;
  if (typeof submitter !== "string" || !/^[\w-]{1,64}$/.test(submitter)) refuse("it names no submitter");
  if (typeof hash !== "string" || !/^[0-9a-f]{64}$/.test(hash)) refuse("it names no instance by its hash");
  if (keep !== "all" && keep !== "certificate" && keep !== "summary") refuse("it does not say what to return");
  if (typeof request?.settings !== "object" || request.settings === null) refuse("it has no options");

  const { method, openingCosts: _alreadyApplied, ...rest } = request.settings;
  for (const name of TREE_FILE_OPTIONS) rest[name] = undefined;
  const options = { ...rest, start: request.start, method: isQuestion(method) ? undefined : method } as AnyOptions;
  const settings = resolveSettings(isQuestion(method) ? method : "bound", options);
  const { chains, slice } = request;
  const isCount = (value: number, least: number): boolean =>
    Number.isInteger(value) && value >= least && value < 2 ** 20;
  if (chains !== undefined && !(settings.search && isCount(chains?.first, 0) && isCount(chains?.stride, 1)))
    refuse("its chains are none of a search");
  if ((slice ?? tree) !== undefined && !(isQuestion(method) && Array.isArray(tree) && Number.isFinite(slice?.seconds)))
    refuse("its time slice is not one of a tree");
  return { submitter, hash, keep, tree, request: { settings, start: request.start, chains, slice } };
}
