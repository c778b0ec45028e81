import { randomUUID } from "node:crypto";
import type { Job, Worker } from "bullmq";
import { fingerprintOf } from "../src/costs/fingerprint.js";
import { withScenario } from "../src/costs/scenario.js";
import { inMemory } from "../src/engine/batch/find.js";
import type { Finished } from "../src/engine/batch/outbox.js";
import { foundRange } from "../src/engine/batch/stacks.js";
import { type Cargo, download } from "../src/engine/cluster/instance-message.js";
import { clusterFailure, Link, within } from "../src/engine/cluster/link.js";
import { announce, HEARTBEAT_MS, listWorkers, type Presence, withdraw } from "../src/engine/cluster/presence.js";
import {
  type Answer,
  answerKey,
  answerOfColumns,
  checkJob,
  INSTANCE_LOST,
  instanceKey,
  type JobData,
  KEY_SECONDS,
  leaseKey,
  RUNNING,
  STOPPING,
} from "../src/engine/cluster/protocol.js";
import { type ClusterWorker, printNotice, type WorkerOptions } from "../src/engine/options.js";
import { parseTree, treeLines } from "../src/engine/output/tree-lines.js";
import { Runner } from "../src/engine/runner.js";
import type { LocalExecutor } from "../src/engine/threads/local.js";
import type { SharedStore } from "../src/engine/threads/store.js";
import type { Request } from "../src/jobs/request.js";
import type { Checkpoint } from "../src/jobs/run.js";
import { errorInfo, invalidOption, messageOf } from "../src/model/errors.js";
import type { Instance } from "../src/model/instance.js";
import { DEFAULT_MAX_CELLS } from "../src/model/options.js";
import type { Result } from "../src/model/result.js";
import { checkOptions, misplaced, untakenOptions } from "../src/model/settings.js";
import { type Allocate, toList } from "../src/runtime/memory.js";

/** The job of a killed worker goes to another within about these two times. */
const LOCK_MS = 8000;
const STALL_CHECK_MS = 3000;
/** A restart of Redis can stall a healthy job too, so one stall does not condemn it. */
const MOST_STALLS = 3;
const LEASE_CHECK_MS = 200;
/** A bundle that proves slow gives back what it has not begun after this long, so that other workers can take it. */
const BUNDLE_MS = 1000;

function answerOf(finished: Finished | undefined): Answer | undefined {
  if (finished?.kind === "done") return { result: finished.result };
  if (finished?.kind === "range") return answerOfColumns(finished.columns);
  if (finished?.kind !== "unfinished") return undefined;
  const { saved, seconds } = finished.checkpoint;
  if (saved?.tree) return { tree: [...treeLines(saved.tree)], proof: finished.proof, seconds };
  const { best, bounds, evaluated = 0 } = saved?.search ?? {};
  const listed = best && { ...best, order: toList(best.order), z: toList(best.z) };
  return { chains: { evaluated, seconds, bounds, best: listed } };
}

function checkpointOf(instance: Instance, tree: string[], { settings }: Request): Checkpoint {
  return { saved: { tree: parseTree(tree) }, fingerprint: fingerprintOf(withScenario(instance, settings)), seconds: 0 };
}

class Member implements ClusterWorker {
  private readonly runner: Runner;
  private readonly store: SharedStore;
  private readonly presence: Presence;
  private readonly maxCells: number;
  private readonly worker: Worker;
  private readonly timer: NodeJS.Timeout;
  /** The parts of one search, or the slices of one tree, tend to follow each other. */
  private latest: { key: string; instance: Promise<Cargo | undefined> } | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly link: Link,
    { threads, maxCells = DEFAULT_MAX_CELLS }: WorkerOptions,
  ) {
    this.maxCells = maxCells;
    // This thread must stay free, or BullMQ could not renew the jobs' locks.
    this.runner = new Runner({ threads, onNotice: (text) => link.notice(text) }, { alwaysPool: true });
    this.store = (this.runner.executor as LocalExecutor).pool.store;
    this.presence = { id: randomUUID(), version: link.version, threads: this.runner.threads };
    this.worker = new link.bull.Worker(link.queueName, (job, token) => this.process(job, token), {
      ...link.queueOptions,
      concurrency: this.runner.threads,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: MOST_STALLS,
      runRetryDelay: HEARTBEAT_MS,
    });
    this.worker.on("error", link.report);
    this.timer = setInterval(
      () => link.redis.status === "ready" && announce(link, this.presence).catch(link.report),
      HEARTBEAT_MS,
    );
  }

  async join(): Promise<void> {
    const { link, presence } = this;
    const other = (await listWorkers(link)).find(({ version }) => version !== link.version);
    await announce(link, presence);
    link.notice(`worker of version ${link.version} ready at ${link.address}, threads: ${presence.threads}`);
    if (other !== undefined)
      link.notice(`another worker there runs version ${other.version}; each takes only its own version's jobs`);
  }

  close(): Promise<void> {
    this.closing ??= this.leave();
    return this.closing;
  }

  private async leave(): Promise<void> {
    clearInterval(this.timer);
    // If Redis cannot be told, our presence and our locks expire.
    const closed = Promise.allSettled([this.worker.close(), withdraw(this.link, this.presence)]);
    await this.runner.close();
    await within(2000, closed);
    this.link.close();
  }

  private async process(job: Job, token?: string): Promise<void> {
    const { link } = this;
    let data: JobData;
    try {
      data = checkJob(job.data);
    } catch (error) {
      link.notice(`refused a job: ${messageOf(error)}`);
      throw new link.bull.UnrecoverableError(messageOf(error));
    }
    const answer = await this.answer(data);
    if (this.closing !== undefined) {
      await job.moveToWait(token);
      throw new link.bull.WaitingError();
    }
    if (answer !== undefined)
      await link.redis.set(answerKey(link, job.id as string), JSON.stringify(answer), "EX", KEY_SECONDS);
  }

  /** Undefined if the submitter no longer wants it. */
  private async answer(data: JobData): Promise<Answer | undefined> {
    const { redis, bull } = this.link;
    const lease = leaseKey(this.link, data.submitter);
    let state = await redis.get(lease);
    if (state !== RUNNING) return undefined;
    const stopper = new AbortController();
    const checkLease = async (): Promise<void> => {
      const current = await redis.get(lease);
      if (current === RUNNING || stopper.signal.aborted) return;
      state = current;
      stopper.abort();
    };
    const timer = setInterval(() => redis.status === "ready" && checkLease().catch(this.link.report), LEASE_CHECK_MS);
    const loan = this.store.lend();
    try {
      const cargo = await this.fetch(data, loan.allocate);
      if (cargo === undefined) throw new bull.UnrecoverableError(INSTANCE_LOST);
      const answer = await this.compute(cargo, data, stopper.signal);
      return state === RUNNING || state === STOPPING ? answer : undefined;
    } catch (error) {
      if (error instanceof bull.UnrecoverableError) throw error;
      return { error: errorInfo(error) };
    } finally {
      loan.end();
      clearInterval(timer);
    }
  }

  private async compute(
    cargo: Cargo,
    { request, keep, tree }: JobData,
    signal: AbortSignal,
  ): Promise<Answer | undefined> {
    const batchRequest = { request, read: {}, keep };
    if (!Array.isArray(cargo))
      return answerOf(await this.runner.runOne(foundRange(cargo, request.settings), batchRequest, { signal }));
    if (cargo.length === 1) {
      const found = { ...inMemory(cargo[0]), checkpoint: tree && checkpointOf(cargo[0], tree, request) };
      return answerOf(await this.runner.runOne(found, batchRequest, { signal }));
    }
    const results = new Array<Result | null>(cargo.length).fill(null);
    const options = { signal, ordered: false, beginsForMs: BUNDLE_MS };
    for await (const bundle of this.runner.run(() => [cargo.map(inMemory)], batchRequest, options))
      for (const one of bundle) if (one.kind === "done") results[one.index] = one.result;
    return { results };
  }

  /** Into shared memory, which a pool thread takes without a copy; but an instance that is kept has its own. */
  private async fetch({ submitter, hash, request }: JobData, allocate: Allocate): Promise<Cargo | undefined> {
    const key = instanceKey(this.link, submitter, hash);
    // A download that failed has failed its own job, and is tried afresh for this one.
    const cached = this.latest?.key === key ? await this.latest.instance.catch(() => undefined) : undefined;
    if (cached !== undefined) return cached;
    const isKept = (request.chains ?? request.slice) !== undefined;
    const instance = download(this.link.redis, key, hash, this.maxCells, isKept ? undefined : allocate);
    this.latest = isKept ? { key, instance } : undefined;
    return instance;
  }
}

/** Joins the cluster at a Redis URL, and computes its jobs until closed. */
export async function joinCluster(options: WorkerOptions): Promise<ClusterWorker> {
  checkOptions(options);
  if (options.redis === undefined) throw invalidOption("redis: expected the URL of the cluster's Redis");
  const { onNotice = printNotice } = options;
  for (const key of untakenOptions(options, "startWorker()")) onNotice(misplaced(key, "startWorker"));
  const link = await new Link(options).connect();
  const member = new Member(link, options);
  try {
    await member.join();
    return member;
  } catch (error) {
    await member.close();
    throw clusterFailure(`cannot join the cluster at ${link.address}: ${link.explain(error)}`);
  }
}
