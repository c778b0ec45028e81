// One tree across the cluster. The submitter owns its frontier, and lends subtrees out for a time slice each.

import { now } from "../../jobs/clock.js";
import type { Run } from "../../jobs/run.js";
import type { SolveJob } from "../../jobs/solve-job.js";
import { DualocError } from "../../model/errors.js";
import { runSteps } from "../../model/steps.js";
import { Bell } from "../batch/queue.js";
import { parseTree, treeLines } from "../output/tree-lines.js";
import type { Ask } from "./dispatcher.js";

/** Slices are short while threads lack work. A long one spreads a better plan more slowly, and a kill loses more. */
const SHORTEST_SLICE = 0.1;
const LONGEST_SLICE = 2;
/** A slice takes at least this many times as long as a worker needs to take the tree up. */
const SLICES_PER_SETUP = 5;
const MOST_LENT_BYTES = 2_000_000;
/** How long a run that is stopped waits for the slices that are out. */
const GRACE_MS = 2000;
const TICK_MS = 50;

/** A small part of the time so far, and of the time likely left: near the end, a long slice keeps work from idle threads. */
function usualSlice(seconds: number, shareDone: number): number {
  const left = (seconds * (1 - shareDone)) / shareDone;
  return Math.min(LONGEST_SLICE, seconds / 5, left / 8 || 0);
}

/** `threads` tells how many the cluster has just now. */
export async function spreadTree(run: Run, watch: () => void, ask: Ask, threads: () => number): Promise<void> {
  const { control, request } = run;
  const job = run.job as SolveJob;
  const bell = new Bell();
  const started = now();
  let lentOut = 0;
  let setupSeconds = 0;
  let failure: { error: unknown } | undefined;
  let giveUpAt = Infinity;

  const lend = async (): Promise<void> => {
    const lent = job.lend(2 * Math.max(1, threads()), MOST_LENT_BYTES);
    const usual = job.hasParts() ? usualSlice((now() - started) / 1000, control.progress.treeDone ?? 0) : 0;
    const wanted = Math.max(SHORTEST_SLICE, usual, SLICES_PER_SETUP * setupSeconds);
    const slice = { seconds: Math.min(wanted, (run.deadline - now()) / 1000), withProof: control.proof !== undefined };
    const answer = await ask({
      request: { settings: request.settings, slice },
      keep: "summary",
      tree: [...treeLines(lent)],
    });
    if (answer === undefined) control.stop = "interrupt";
    else if ("error" in answer) throw new DualocError(answer.error.code, answer.error.message);
    else if ("result" in answer)
      throw new DualocError("WORKER_DIED", `a worker could not search its subtrees: ${answer.result.error?.message}`);
    else if ("tree" in answer && now() < giveUpAt) {
      setupSeconds = Math.max(0, answer.seconds - slice.seconds);
      runSteps(job.takeBack(lent, parseTree(answer.tree), answer.proof));
    }
  };
  const start = async (): Promise<void> => {
    lentOut++;
    await lend().catch((error) => {
      failure ??= { error };
      control.stop = "interrupt";
    });
    lentOut--;
    bell.ring();
  };

  const timer = setInterval(() => bell.ring(), TICK_MS);
  try {
    for (watch(); now() < giveUpAt; watch()) {
      while (control.stop === undefined && job.hasParts() && lentOut < Math.max(1, threads())) void start();
      if (lentOut === 0) break;
      if (control.stop !== undefined) giveUpAt = Math.min(giveUpAt, now() + GRACE_MS);
      await bell.wait();
    }
  } finally {
    giveUpAt = 0;
    clearInterval(timer);
  }
  if (failure !== undefined) throw failure.error;
}
