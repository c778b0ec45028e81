import { Recorder } from "../../jobs/recorder.js";
import type { Request } from "../../jobs/request.js";
import { Run } from "../../jobs/run.js";
import { watcherOf } from "../../jobs/watcher.js";
import { DualocError, type ErrorInfo } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import { type MethodProfile, type Repeat, spreadOf } from "../../model/profile.js";
import { isQuestion, measureOf } from "../../model/questions.js";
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
  repeat: Repeat;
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

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function trial(instance: InstanceData, request: Request, signal: AbortSignal): Promise<Trial> {
  const [wall, cpu] = [new Recorder(), new Recorder(() => 1000 * cpuSeconds())];
  const onPhase = (phase: Phase): void => {
    for (const { hooks } of [cpu, wall]) hooks.onPhase?.(phase);
  };
  const run = new Run(instance, request, { hooks: { ...wall.hooks, onPhase } });
  const result = run.recordOf(await runStepsInSlices(run.find(), watcherOf(run, { signal })));
  const history = wall.end();
  const timeIn = ({ phases }: History): number =>
    Object.values(phases).reduce((sum, part) => sum + part, 0) - (isQuestion(result.method) ? 0 : (phases.plan ?? 0));
  const repeat = { seconds: timeIn(history), cpuSeconds: timeIn(cpu.end()) };
  if (result.bound !== undefined) return { result, history, repeat };
  const { code, message } = result.error as ErrorInfo;
  throw new DualocError(code, message);
}

export async function profileMethod(
  instance: InstanceData,
  label: string,
  request: Request,
  repeating: Repeating,
): Promise<{ profile: MethodProfile; typical: Trial }> {
  const trials = await repeated(() => trial(instance, request, repeating.signal), repeating);
  const runs = trials.map(({ repeat }) => repeat);
  const seconds = spreadOf(runs.map((run) => run.seconds));
  const typical = trials.toSorted((a, b) => a.repeat.seconds - b.repeat.seconds)[(trials.length - 1) >> 1];
  const { method, status, options, bound = 0, upperBound, orderings, sweeps, nodes } = typical.result;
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
    method,
    status,
    options,
    problem: [typical.result.fingerprint, measureOf(options), typical.result.fixedOpen, typical.result.fixedClosed]
      .join(" ")
      .trim(),
    bound,
    upperBound,
    seconds,
    cpuSeconds: spreadOf(runs.map((run) => run.cpuSeconds)),
    runs,
    phases,
    sweeps,
    nodes,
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
