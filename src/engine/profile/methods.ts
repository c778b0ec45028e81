import { requestOf } from "../../jobs/direct.js";
import { Recorder } from "../../jobs/recorder.js";
import { Run } from "../../jobs/run.js";
import { watcherOf } from "../../jobs/watcher.js";
import { DualocError, type ErrorInfo } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import type { Method } from "../../model/option-types.js";
import type { BoundOptions } from "../../model/options.js";
import { type MethodProfile, spreadOf } from "../../model/profile.js";
import type { Result } from "../../model/result.js";
import { now } from "../../runtime/clock.js";
import type { History, Phase } from "../../runtime/progress.js";
import { breathe, runStepsInSlices } from "../slices.js";

/** V8 has compiled the kernels well after about this much use, or this many calls. */
const WARM_UP_MS = 100;
const WARM_UP_RUNS = 200;

export interface Trial {
  result: Result;
  history: History;
}

export interface Repeating {
  repeats: number;
  signal: AbortSignal;
}

/** Warms up, and then gives the values of `repeats` more runs. */
export async function repeated<Value>(
  run: () => Value | Promise<Value>,
  { repeats, signal }: Repeating,
): Promise<Value[]> {
  const once = async (): Promise<Value> => {
    await breathe();
    const value = await run();
    if (signal.aborted) throw new DualocError("INTERRUPTED", "interrupted");
    return value;
  };
  const warmAt = now() + WARM_UP_MS;
  for (let runs = 0; runs === 0 || (now() < warmAt && runs < WARM_UP_RUNS); runs++) await once();
  const values: Value[] = [];
  while (values.length < repeats) values.push(await once());
  return values;
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = now();
  await work();
  return (now() - started) / 1000;
}

async function trial(instance: InstanceData, options: BoundOptions, signal: AbortSignal): Promise<Trial> {
  const recorder = new Recorder();
  const run = new Run(instance, requestOf("bound", options), { hooks: recorder.hooks });
  const result = run.recordOf(await runStepsInSlices(run.find(), watcherOf(run, { signal })));
  if (result.bound !== undefined) return { result, history: recorder.end() };
  const { code, message } = result.error as ErrorInfo;
  throw new DualocError(code, message);
}

export async function profileMethod(
  instance: InstanceData,
  label: string,
  options: BoundOptions & { method: Method },
  repeating: Repeating,
): Promise<{ profile: MethodProfile; typical: Trial }> {
  const trials = await repeated(() => trial(instance, options, repeating.signal), repeating);
  const timeOf = ({ history }: Trial): number =>
    Object.values(history.phases).reduce((sum, part) => sum + part, 0) - (history.phases.plan ?? 0);
  const seconds = spreadOf(trials.map(timeOf));
  const typical = trials.toSorted((a, b) => timeOf(a) - timeOf(b))[(trials.length - 1) >> 1];
  const { bound = 0, upperBound = 0, orderings, sweeps } = typical.result;
  const phases = Object.fromEntries(
    Object.keys(typical.history.phases).map((phase) => [
      phase,
      spreadOf(trials.map(({ history }) => history.phases[phase as Phase] ?? 0)),
    ]),
  );
  const passes = options.method === "dualoc" ? orderings : sweeps;
  const running = typical.history.timeline.filter((point) => point.seconds < seconds.median);
  const profile: MethodProfile = {
    label,
    method: options.method,
    bound,
    upperBound,
    seconds,
    phases,
    orderings,
    orderingsPerSecond: orderings && orderings / seconds.median,
    updatesPerSecond: passes ? (passes * instance.clients) / seconds.median : undefined,
    curve: [
      ...running.map((point): [number, number] => [point.seconds, point.bound as number]),
      [seconds.median, bound],
    ],
  };
  return { profile, typical };
}
