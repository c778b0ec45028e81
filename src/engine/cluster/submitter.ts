import { setImmediate as nextTurn } from "node:timers/promises";
import { fingerprintOf } from "../../costs/fingerprint.js";
import { withScenario } from "../../costs/scenario.js";
import { labelled } from "../../jobs/record.js";
import { DualocError } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import type { Settings } from "../../model/options.js";
import { isQuestion } from "../../model/questions.js";
import { failedResult, type Result } from "../../model/result.js";
import { createColumns, type Keep } from "../../model/result-columns.js";
import { flag, hasTreeFiles } from "../../model/settings.js";
import { ANSWERING } from "../../problems/questions.js";
import { betterOrdering, chainCount, type SearchState } from "../../problems/uncapacitated/dualoc/search.js";
import { now } from "../../runtime/clock.js";
import type { BatchView, Executor, Session } from "../batch/batch.js";
import type { Computed, Host, Item, Outcome, RangeSource } from "../batch/item.js";
import { processItem, requestFor, wantsDetails } from "../batch/process-item.js";
import type { ClusterOptions } from "../options.js";
import { LocalExecutor } from "../threads/local.js";
import { SharedStore } from "../threads/store.js";
import { Dispatcher } from "./dispatcher.js";
import { type InstanceMessage, messageOfBundle, messageOfInstance, messageOfRange } from "./instance-message.js";
import { clusterFailure, isRefusal, Link } from "./link.js";
import { HEARTBEAT_MS, listWorkers } from "./presence.js";
import { type Answer, type ChainsAnswer, type ColumnsAnswer, filledWith } from "./protocol.js";
import { spreadTree } from "./tree.js";

/** Instances in Redis at one time: at least this many, and so many for each thread of the cluster. */
const LEAST_IN_FLIGHT = 32;
const IN_FLIGHT_PER_THREAD = 3;
/** A search of fewer client steps than this, about a second's work, is one job. */
const LONG_SEARCH = 1e7;
/** How long to wait for a worker of our version when there are only others. */
const MISMATCH_PATIENCE_MS = 5000;
const MOST_REFUSALS = 3;
/** An instance of up to so many cells travels with others, in a bundle of up to about so many. */
const SMALL_CELLS = 2 ** 16;
const BUNDLE_CELLS = 2 ** 19;

/** A small instance that has been read, and waits for its bundle's answer. */
interface Bundled {
  instance: InstanceData;
  item: Item;
  settle(computed: Computed | Promise<Computed>): void;
}

/** Sends items to workers through Redis. Each batch has its own connections, so an idle engine holds none. */
export class ClusterExecutor implements Executor {
  constructor(private readonly options: ClusterOptions) {}

  async open(batch: BatchView): Promise<Session> {
    const link = await new Link(this.options).connect();
    const session = new ClusterSession(link, batch);
    try {
      await session.start();
      return session;
    } catch (error) {
      await session.end();
      throw clusterFailure(`Redis at ${link.address} failed: ${link.explain(error)}`);
    }
  }

  async close(): Promise<void> {}
}

class ClusterSession implements Session {
  readonly isRemote = true;
  width = LEAST_IN_FLIGHT;
  private threads = 0;
  private refusals = 0;
  private hasSeenWorker = false;
  private complaint: { text: string; since: number } | undefined;
  private failure: Error | undefined;
  private timer: NodeJS.Timeout | undefined;
  private turn = Promise.resolve();
  private readonly dispatcher: Dispatcher;
  private readonly matrices = new SharedStore();
  /** Leads a tree, and ends a search whose parts the workers ran. */
  private readonly here = new LocalExecutor({ threads: 1 });

  constructor(
    private readonly link: Link,
    private readonly batch: BatchView,
  ) {
    this.dispatcher = new Dispatcher(link, (error) => this.fail(error));
  }

  async start(): Promise<void> {
    await this.dispatcher.start();
    await this.lookForWorkers();
    this.width = Math.max(LEAST_IN_FLIGHT, IN_FLIGHT_PER_THREAD * this.threads);
    this.batch.signal.addEventListener("abort", () => this.dispatcher.interrupt());
    if (this.batch.signal.aborted) await this.dispatcher.interrupt();
    let isBeating = false;
    this.timer = setInterval(async () => {
      if (isBeating) return;
      isBeating = true;
      await this.beat();
      isBeating = false;
    }, HEARTBEAT_MS);
  }

  /** One task for each turn of the event loop. Else all would be read before the first has reached a worker. */
  async acquire(): Promise<boolean> {
    this.turn = this.turn.then(() => nextTurn());
    await this.turn;
    return true;
  }

  release(): void {}

  /** Reads the items one after another. The small ones among them become one job. */
  async execute(items: Item[]): Promise<Outcome[]> {
    const pending: (Outcome | Promise<Outcome>)[] = [];
    const bundle: Bundled[] = [];
    let cells = 0;
    for (const item of items) {
      if (cells >= BUNDLE_CELLS) pending.push({ kind: "later", changes: {} });
      else
        await new Promise<void>((isRead) => {
          const compute = (instance: InstanceData): Promise<Computed> => {
            cells += instance.store.size;
            isRead();
            const joins = items.length > 1 && this.mayJoin(instance, item, bundle[0]?.item ?? item);
            return joins
              ? new Promise((settle) => bundle.push({ instance, item, settle }))
              : this.compute(instance, item);
          };
          // A range needs no reading, and is a job of its own.
          if (item.source.kind === "range") isRead();
          pending.push(this.process(item, compute, items.length === 1 && !item.alone).finally(isRead));
        });
    }
    const answers = bundle.length > 1 ? this.computeBundle(bundle) : undefined;
    for (const [i, { instance, item, settle }] of bundle.entries())
      settle(answers?.then((all) => all[i]) ?? this.compute(instance, item));
    const outcomes = await Promise.all(pending);
    if (this.failure !== undefined && outcomes.some(({ kind }) => kind === "dropped")) throw this.failure;
    return outcomes;
  }

  /** A fresh matrix costs a page fault for every 512 cells, so one that `borrows` lies in the memory of an earlier one. */
  private async process(item: Item, compute: Host["compute"], borrows: boolean): Promise<Outcome> {
    const { batchRequest, signal, freeBytes } = this.batch;
    const loan = borrows ? this.matrices.lend() : undefined;
    const host = { hooks: { signal, allocate: loan?.allocate }, compute, computeRange: this.computeRange.bind(this) };
    return processItem(item, batchRequest, host, freeBytes).finally(loan?.end);
  }

  private mayJoin(instance: InstanceData, item: Item, first: Item): boolean {
    const [{ settings }, others] = [item, first].map((one) => requestFor(this.batch.batchRequest, one));
    const isWhole = !hasTreeFiles(settings) && this.searchCount(instance, settings) === 1;
    return instance.store.size <= SMALL_CELLS && settings === others.settings && isWhole;
  }

  private ask(message: InstanceMessage, settings: Settings, keep: Keep): Promise<Answer | undefined> {
    const { start } = this.batch.batchRequest.request;
    return this.dispatcher.withInstance(message, (ask) => ask({ request: { settings, start }, keep }));
  }

  private async computeRange({ stack, settings }: RangeSource): Promise<Computed> {
    const { keep } = this.batch.batchRequest;
    const answer = await this.ask(messageOfRange(stack), settings, keep);
    if (answer === undefined || this.failure !== undefined) return { kind: "dropped" };
    if ("error" in answer) throw new DualocError(answer.error.code, answer.error.message);
    return {
      kind: "range",
      columns: filledWith(createColumns(stack, settings, keep), answer as ColumnsAnswer),
      first: stack.first,
    };
  }

  /** What a worker left over is sent again alone, and so is all of a bundle that failed, so that the guilty one shows. */
  private async computeBundle(bundle: readonly Bundled[]): Promise<Computed[]> {
    const { batchRequest } = this.batch;
    const { settings } = requestFor(batchRequest, bundle[0].item);
    const keep = bundle.some(({ item }) => wantsDetails(batchRequest, item)) ? "all" : batchRequest.keep;
    const answer = await this.ask(messageOfBundle(bundle.map(({ instance }) => instance)), settings, keep);
    return bundle.map(({ instance }, i): Computed => {
      const result = answer && "results" in answer ? answer.results[i] : undefined;
      if (result) return this.taken(result, instance, settings);
      return answer === undefined ? { kind: "dropped" } : { kind: "later", changes: { alone: true } };
    });
  }

  async end(): Promise<void> {
    clearInterval(this.timer);
    await this.dispatcher.close();
    this.link.close();
  }

  /** A beat that fails while Redis restarts is made up for by the next. One that it keeps refusing ends the run. */
  private async beat(): Promise<void> {
    try {
      await this.dispatcher.heartbeat();
      await this.lookForWorkers();
      this.refusals = 0;
    } catch (error) {
      if (isRefusal(error) && ++this.refusals >= MOST_REFUSALS)
        this.fail(clusterFailure(`Redis at ${this.link.address} failed: ${this.link.explain(error)}`));
    }
  }

  private fail(error: Error): void {
    this.failure ??= error;
    void this.dispatcher.interrupt();
  }

  private async lookForWorkers(): Promise<void> {
    const { link } = this;
    const workers = await listWorkers(link);
    this.threads = workers.reduce((sum, { version, threads }) => sum + (version === link.version ? threads : 0), 0);
    this.hasSeenWorker ||= this.threads > 0;
    const others = [...new Set(workers.map(({ version }) => version))].filter((version) => version !== link.version);
    const mismatch = `workers at ${link.address} run dualoc version ${others.join(" and ")}, and this is version ${link.version}`;
    const absence =
      this.threads > 0
        ? ""
        : `no worker yet at ${link.address}; waiting. Start one with: dualoc worker ${flag("redis")} URL`;
    const text = others.length > 0 ? `${mismatch}; they get no jobs until the versions match` : absence;
    if (text !== this.complaint?.text) {
      this.complaint = { text, since: now() };
      if (text !== "") link.notice(text);
    }
    if (others.length > 0 && !this.hasSeenWorker && now() - this.complaint.since > MISMATCH_PATIENCE_MS) {
      this.fail(clusterFailure(`all ${mismatch}; install the same version everywhere`));
    }
  }

  /** Into how many jobs to cut an instance: one, unless it is a long search and workers would otherwise idle. */
  private searchCount({ clients }: InstanceData, { search, orderings, timeLimit, method }: Settings): number {
    const steps = (orderings ?? Infinity) * clients * (method === "dualoc" ? 1 : 30);
    if (search === undefined || steps < LONG_SEARCH) return 1;
    // Shares under a time limit must all run at once; others are cut finer, to even out the machines.
    const places = timeLimit === undefined ? Math.max(8, 4 * this.threads) : Math.max(1, this.threads);
    return Math.min(chainCount(orderings), Math.ceil(places / this.batch.unfinished()));
  }

  private async compute(instance: InstanceData, item: Item): Promise<Computed> {
    const { batchRequest } = this.batch;
    const { settings, start } = requestFor(batchRequest, item);
    const request = { settings, start };
    const isOneTree = isQuestion(settings.method) && ANSWERING[settings.method].isOneTree;
    if (isOneTree && (this.batch.unfinished() === 1 || hasTreeFiles(settings))) return this.leadTree(instance, item);
    // Many small trees do not repay a journey, and their proof is written here.
    if (hasTreeFiles(settings)) return this.here.lead(instance, item, this.batch);
    const keep = wantsDetails(batchRequest, item) ? "all" : batchRequest.keep;
    const message = messageOfInstance(instance);
    const stride = this.searchCount(instance, request.settings);
    const requests =
      stride === 1
        ? [request]
        : Array.from({ length: stride }, (_, first) => ({ ...request, chains: { first, stride } }));
    const answers = await this.dispatcher.withInstance(message, (ask) =>
      Promise.all(requests.map((one) => ask({ request: one, keep }))),
    );

    const given = answers.filter((answer): answer is Answer => answer !== undefined);
    if (given.length === 0 || (this.failure !== undefined && given.length < stride)) return { kind: "dropped" };
    const searches: ChainsAnswer[] = [];
    for (const answer of given) {
      if ("error" in answer) throw new DualocError(answer.error.code, answer.error.message);
      if ("chains" in answer) searches.push(answer.chains);
      else if ("result" in answer) return this.taken(answer.result, instance, settings);
    }
    const checkpoint = {
      saved: { search: mergeSearches(searches) },
      fingerprint: fingerprintOf(withScenario(instance, request.settings)),
      seconds: Math.max(...searches.map(({ seconds }) => seconds)),
    };
    return this.here.lead(instance, { ...item, checkpoint }, this.batch);
  }

  /** The root is bounded here. If the cluster fails, the run ends with that failure, after its last checkpoint. */
  private async leadTree(instance: InstanceData, item: Item): Promise<Computed> {
    const computed = await this.here.lead(instance, item, this.batch, undefined, (run, watch) =>
      this.dispatcher.withInstance(messageOfInstance(instance), (ask) =>
        spreadTree(run, watch, ask, () => this.threads),
      ),
    );
    return this.failure === undefined ? computed : { kind: "dropped" };
  }

  /** A worker's record, with what only the submitter knows. */
  private taken({ version: _, warnings, ...found }: Result, instance: InstanceData, settings: Settings): Computed {
    if (this.failure && found.stoppedBy === "interrupt") return { kind: "dropped" };
    const { capacitated, singleSource } = found.options;
    found.options = capacitated ? { ...settings, capacitated, singleSource } : settings;
    if (found.error)
      found.error = failedResult(instance.name, settings, new DualocError(found.error.code, found.error.message)).error;
    return { kind: "done", result: labelled(found, instance, warnings) };
  }
}

function mergeSearches(searches: readonly ChainsAnswer[]): SearchState {
  const state: SearchState = { nextChain: Infinity, evaluated: 0 };
  for (const { best, bounds, evaluated } of searches) {
    state.bounds = { ...state.bounds, ...bounds };
    state.evaluated += evaluated;
    state.best = betterOrdering(
      state.best,
      best && { ...best, order: Int32Array.from(best.order), z: Float64Array.from(best.z) },
    );
  }
  return state;
}
