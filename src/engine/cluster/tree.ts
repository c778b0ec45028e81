// One tree across the cluster. The submitter owns its frontier, and lends subtrees out for a time slice each.

import type { Run } from "../../jobs/run.js";
import { DualocError } from "../../model/errors.js";
import type { SolveJob } from "../../problems/solve-job.js";
import { now } from "../../runtime/clock.js";
import type { Helpers, Part, Work } from "../../runtime/control.js";
import { partOf, schedule } from "../../runtime/scheduler.js";
import { awaited, runSteps } from "../../runtime/steps.js";
import type { ReturnedTree } from "../../tree/search.js";
import type { TreeState } from "../../tree/state.js";
import { parseTree, treeLines } from "../output/tree-lines.js";
import { runStepsInSlices } from "../slices.js";
import type { Ask } from "./dispatcher.js";

/** Slices are short while threads lack work. A long one spreads a better plan more slowly, and a kill loses more. */
const SHORTEST_SLICE = 0.1;
const LONGEST_SLICE = 2;
/** A slice takes at least this many times as long as a worker needs to take the tree up. */
const SLICES_PER_SETUP = 5;
const MOST_LENT_BYTES = 2_000_000;
/** How long a run that is stopped waits for the slices that are out. */
const GRACE_MS = 2000;

/** A small part of the time so far, and of the time likely left: near the end, a long slice keeps work from idle threads. */
function usualSlice(seconds: number, shareDone: number): number {
  const left = (seconds * (1 - shareDone)) / shareDone;
  return Math.min(LONGEST_SLICE, seconds / 5, left / 8 || 0);
}

/** `threads` tells how many the cluster has just now. */
export function spreadTree(run: Run, watch: () => void, ask: Ask, threads: () => number): Promise<void> {
  const { control, request } = run;
  const { tree } = run.job as SolveJob;
  const started = now();
  let [lentOut, setupSeconds] = [0, 0];

  async function searchElsewhere(lent: TreeState): Promise<ReturnedTree | undefined> {
    const usual = tree.hasParts() ? usualSlice((now() - started) / 1000, control.progress.treeDone ?? 0) : 0;
    const wanted = Math.max(SHORTEST_SLICE, usual, SLICES_PER_SETUP * setupSeconds);
    const slice = {
      seconds: Math.min(wanted, (run.control.deadline - now()) / 1000),
      withProof: control.proof !== undefined,
    };
    const sent = { settings: request.settings, slice };
    const answer = await ask({ request: sent, keep: "summary", tree: [...treeLines(lent)] }).finally(() => lentOut--);
    if (answer === undefined) control.stop = "interrupt";
    else if ("error" in answer) throw new DualocError(answer.error.code, answer.error.message);
    else if ("result" in answer)
      throw new DualocError("WORKER_DIED", `a worker could not search its subtrees: ${answer.result.error?.message}`);
    if (answer === undefined || !("tree" in answer)) return undefined;
    setupSeconds = Math.max(0, answer.seconds - slice.seconds);
    return { state: parseTree(answer.tree), proof: answer.proof };
  }

  const slice: Work<TreeState, ReturnedTree | undefined> = {
    name: "slice",
    run: (lent) => awaited(searchElsewhere(lent)),
  };
  const nextPart = (): Part => {
    const lent = tree.lend(2 * Math.max(1, threads()), MOST_LENT_BYTES);
    lentOut++;
    return partOf(slice, lent, (returned) => returned && runSteps(tree.takeBack(lent, returned)));
  };
  const workers: Helpers = {
    callerHelps: false,
    graceMs: GRACE_MS,
    reserve: () => lentOut < Math.max(1, threads()),
    run: (work, input) => runStepsInSlices(work.run(input, control), () => {}),
  };
  return runStepsInSlices(schedule({ hasParts: () => run.hasParts(), nextPart }, control, workers), watch);
}
