import { availableParallelism, cpus } from "node:os";
import { generate } from "../../costs/generators.js";
import { servedIn } from "../../costs/served.js";
import { readInputOf } from "../../formats/reading.js";
import type { Case } from "../../jobs/compare.js";
import { requestOf } from "../../jobs/direct.js";
import { dataOf } from "../../model/columns.js";
import { ruleIn, withoutRule } from "../../model/count.js";
import { invalidOption } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import { METHODS, type Method } from "../../model/option-types.js";
import type { BoundOptions, ReadOptions } from "../../model/options.js";
import {
  bestPlanFor,
  type Measured,
  type MethodProfile,
  PROFILE_VERSION,
  type Profile,
  type ProfileExtras,
  type Spread,
  spreadOf,
  type ThreadProfile,
} from "../../model/profile.js";
import type { Found } from "../batch/item.js";
import { loadInstance } from "../batch/process-item.js";
import { builtVersion } from "../package.js";
import { batchRequestOf, Runner } from "../runner.js";
import { profileMethod, type Repeating, repeated, timed } from "./methods.js";

/** The search that measures thread scaling is made to take about this long on one thread. */
const SCALING_SECONDS = 0.25;
/** A run on one thread alone hands out no work, so a short search times it well. */
const LONE_SECONDS = 0.025;

export interface ProfileOptions extends Repeating, Pick<BoundOptions, "tolerance" | "timeLimit" | "seed" | "search"> {
  methods?: readonly (Method | "solve")[];
  /** In place of the methods. */
  cases?: readonly Case[];
  orderings: number;
  threads: number;
  read: ReadOptions;
  /** For the pool's threads. */
  nodeFlags?: string[];
}

/** For a search, which keeps to no rule. */
function asFound(instance: InstanceData): Found {
  return { name: instance.name, source: { kind: "instance", instance: withoutRule(dataOf(instance)) }, bytes: 0 };
}

/** 1, 2, 4 and so on, up to `most`. */
function threadCounts(most: number): number[] {
  return most === 1 ? [1] : [...threadCounts(2 ** Math.ceil(Math.log2(most) - 1)), most];
}

/** Measures instances one after another. The pools are kept between them, so that they stay warm. */
export class Profiler {
  private readonly runners: Runner[];
  private poolStart: Spread | undefined;

  constructor(private readonly options: ProfileOptions) {
    this.runners = threadCounts(options.threads).map(
      (threads) => new Runner({ threads }, { alwaysPool: threads > 1, nodeFlags: options.nodeFlags }),
    );
  }

  async measure(found: Found): Promise<Measured> {
    const { instance, read } = await this.measureReading(found);
    const { methods, extras } = await this.measureMethods(found, instance);
    this.poolStart ??= await this.measurePoolStart();
    const profile: Profile = {
      version: PROFILE_VERSION,
      instance: found.name ?? "",
      facilities: instance.facilities,
      clients: instance.clients,
      repeats: this.options.repeats,
      environment: {
        dualoc: builtVersion(),
        node: process.versions.node,
        processor: cpus()[0]?.model.trim() ?? "unknown",
        cores: availableParallelism(),
        platform: `${process.platform} ${process.arch}`,
      },
      read,
      poolStart: this.poolStart,
      methods,
      threads: await this.measureThreads(instance),
      peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
      warnings: instance.warnings?.length ? instance.warnings : undefined,
    };
    return { profile, extras };
  }

  async close(): Promise<void> {
    await Promise.all(this.runners.map((runner) => runner.close()));
  }

  private async measureReading({ source }: Found): Promise<{ instance: InstanceData; read: Spread }> {
    const { read, signal } = this.options;
    let instance: InstanceData | undefined;
    const once = (): Promise<number> =>
      timed(async () => {
        instance = await loadInstance(source, read, { signal });
      });
    // A pipe can be read only once.
    const samples = source.kind === "stream" ? [await once()] : await repeated(once, this.options);
    return { instance: instance as InstanceData, read: spreadOf(samples) };
  }

  private casesOfMethods(instance: InstanceData): Case[] {
    const { orderings, search = "guided", tolerance, timeLimit, seed, methods: told } = this.options;
    const chosen = told ?? (ruleIn(instance) === undefined ? METHODS : (["lp"] as const));
    return chosen.flatMap((method): Case[] => {
      if (method === "solve") return [{ name: method, goal: method, options: { timeLimit, seed } }];
      const plain: Case = { name: method, goal: "bound", options: { method, tolerance, timeLimit, seed } };
      const searching = { ...plain, name: `dualoc ${search} search`, options: { ...plain.options, orderings, search } };
      return method === "dualoc" ? [plain, searching] : [plain];
    });
  }

  /** A scenario may read the file in its own way. */
  private async instanceFor({ goal, options }: Case, { source }: Found, usual: InstanceData): Promise<InstanceData> {
    const { cases, read, signal } = this.options;
    const own = readInputOf(options, goal);
    if (cases === undefined || JSON.stringify(own) === JSON.stringify(read)) return usual;
    if (source.kind === "stream")
      throw invalidOption("a scenario reads the input in another way, which a pipe does not allow; give a file");
    return loadInstance(source, own, { signal });
  }

  private async measureMethods(
    found: Found,
    usual: InstanceData,
  ): Promise<{ methods: MethodProfile[]; extras: ProfileExtras }> {
    const methods: MethodProfile[] = [];
    const extras: ProfileExtras = { chains: [] };
    for (const one of this.options.cases ?? this.casesOfMethods(usual)) {
      const instance = await this.instanceFor(one, found, usual);
      const request = requestOf(one.goal, one.options);
      const { profile, typical } = await profileMethod(instance, one.name as string, request, this.options);
      if (one.options.search !== undefined) extras.chains = typical.history.chains;
      const isComparable = profile.problem === (methods[0] ?? profile).problem;
      if (isComparable && (profile.upperBound ?? Infinity) < bestPlanFor(profile, methods))
        extras.served = servedIn(instance, typical.result);
      methods.push(profile);
    }
    return { methods, extras };
  }

  /** From no thread to the first answer of one. */
  private async measurePoolStart(): Promise<Spread> {
    const tiny = asFound(generate("uniform", { facilities: 1, clients: 1 }));
    const once = async (): Promise<number> => {
      const runner = new Runner({ threads: this.options.threads }, { alwaysPool: true });
      const seconds = await timed(() => runner.runOne(tiny, batchRequestOf("bound", { method: "weak" }), {}));
      await runner.close();
      return seconds;
    };
    return spreadOf(await repeated(once, this.options));
  }

  private async measureThreads(instance: InstanceData): Promise<ThreadProfile[]> {
    const { seed, signal } = this.options;
    const search = (runner: Runner, orderings: number): Promise<number> => {
      const batchRequest = batchRequestOf("bound", {
        method: "dualoc",
        search: "random",
        orderings,
        seed,
        upperBound: false,
      });
      return timed(() => runner.runOne(asFound(instance), batchRequest, { signal }));
    };
    const wanted = this.runners.length > 1 ? SCALING_SECONDS : LONE_SECONDS;
    let orderings = 128;
    while (!signal.aborted && (await search(this.runners[0], orderings)) < wanted / 2) orderings *= 2;
    const profiles: ThreadProfile[] = [];
    for (const runner of this.runners) {
      const seconds = spreadOf(await repeated(() => search(runner, orderings), this.options));
      profiles.push({
        threads: runner.threads,
        orderings,
        seconds,
        speedUp: (profiles[0]?.seconds ?? seconds).median / seconds.median,
      });
    }
    return profiles;
  }
}
