import type { Parts } from "../../jobs/job.js";
import { type Part, type Report, runPart } from "../../jobs/job.js";
import type { Run } from "../../jobs/run.js";
import { Bell } from "../batch/queue.js";
import { runStepsInSlices } from "../slices.js";
import type { Lanes } from "./lanes.js";
import type { Pool } from "./pool.js";
import { NoThreads } from "./pool.js";
import type { Signals } from "./signals.js";

const TICK_MS = 20;

export interface Workforce {
  lanes: Lanes;
  pool: Pool;
  /** Whether parts stay off the calling thread even while the pool is cold. */
  alwaysPool: boolean;
}

/** What the parts of one run need from the thread that leads it. */
export interface Lead {
  run: Run;
  signals: Signals;
  watch(): void;
}

/**
 * Runs parts on the caller's lane and on every other that is free. If the pool is cold, the caller's lane works
 * inline: a short job then never waits for threads, and a long one has the kernels compiled once less.
 * `arePieces` says that every part must be run even after a stop, and is cheaper where its output need not travel.
 */
export async function spreadParts(
  job: Parts,
  { run, signals, watch }: Lead,
  { lanes, pool, alwaysPool }: Workforce,
  arePieces = false,
): Promise<void> {
  const { control } = run;
  const bell = new Bell();
  const worksInline = !alwaysPool && (arePieces || !pool.isStarted);
  let ownLaneBusy = false;
  let running = 0;
  let failure: { error: unknown } | undefined;

  const inline = (part: Part): Promise<Report> => runStepsInSlices(runPart(part, control), watch);
  const onPool = (part: Part): Promise<Report> => {
    const task = {
      kind: "part",
      part,
      deadline: run.deadline,
      memory: control.memory,
      signals: signals.buffer,
    } as const;
    // A thread's death may be no fault of the part, so the first is forgiven.
    const twice = pool.run(task).catch(() => pool.run(task));
    return twice.catch((error) => (error instanceof NoThreads ? inline(part) : Promise.reject(error)));
  };
  const fail = (error: unknown): void => {
    failure ??= { error };
    control.stop = "interrupt";
  };
  const start = async (isOwnLane: boolean): Promise<void> => {
    const part = job.nextPart();
    running++;
    if (isOwnLane) ownLaneBusy = true;
    try {
      const isInline = isOwnLane && worksInline;
      job.absorb(part, await (isInline ? inline(part) : onPool(part)));
    } catch (error) {
      fail(error);
    }
    running--;
    if (isOwnLane) ownLaneBusy = false;
    else lanes.release();
    bell.ring();
  };

  const timer = setInterval(() => bell.ring(), TICK_MS);
  for (;;) {
    try {
      watch();
    } catch (error) {
      fail(error);
    }
    signals.stop = control.stop;
    const mayGoOn = arePieces ? failure === undefined : control.stop === undefined;
    while (mayGoOn && job.hasParts() && (!ownLaneBusy || lanes.tryAcquire())) void start(!ownLaneBusy);
    if (running === 0) break;
    await bell.wait();
  }
  clearInterval(timer);
  if (failure !== undefined) throw failure.error;
}
