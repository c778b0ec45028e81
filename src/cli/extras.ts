// The files that `bound` and `solve` may write beside their records.

import { ResultFile } from "../engine/output/result-file.js";
import { fileLines } from "../formats/bytes/file-lines.js";
import type { Outline } from "../formats/records/codec.js";
import { checkExtension, replaceFile } from "../formats/write/files.js";
import { invalidOption } from "../model/check-options.js";
import { sideFilesOf } from "../model/options.js";
import type { Listed } from "../report/html/record-table.js";
import type { Done } from "./destination.js";
import type { BatchFlags } from "./flags.js";
import type { Output } from "./outputs.js";
import { claimOutputs, refuseDash, reportOutput } from "./outputs.js";
import { tellWarnings } from "./terminal.js";

export interface Extra {
  /** `done` is absent for a record that was taken over from an earlier run. */
  add(index: number, outline: Outline, done?: Done): void;
  finish(summary: string): Promise<void> | void;
}

function htmlReport(path: string, command: string): Extra {
  const records: Listed[] = [];
  let first: Done | undefined;
  return {
    add(
      index: number,
      { instance, status, stoppedBy, bound, upperBound, gap, seconds, options }: Outline,
      done?: Done,
    ): void {
      records[index] = {
        instance,
        status,
        stoppedBy,
        bound,
        upperBound,
        gap,
        seconds,
        count: options.openCount,
        error: done?.result.error?.message,
      };
      if (index === 0) first = done;
    },
    async finish(summary: string): Promise<void> {
      const { curvePage, resultsPage } = await import("../report/html/pages.js");
      const listed = records.filter(Boolean);
      replaceFile(path, [
        command === "curve" ? curvePage(listed) : resultsPage(`dualoc ${command}`, listed, summary, first),
      ]);
    },
  };
}

/** A lone instance's file has no column for the instance. */
async function assignmentFile(path: string, isLone: (done: Done) => boolean): Promise<Extra> {
  const { assignmentHeader, assignmentRows, optText } = await import("../formats/write/assignment.js");
  const isOpt = /\.(opt|bub)$/i.test(path);
  let file: ResultFile | undefined;
  let withInstance = false;
  return {
    add(index: number, _outline: Outline, done?: Done): void {
      const { assignment, payments = [], ...labels } = done?.details ?? {};
      if (done === undefined || assignment === undefined) return;
      if (isOpt && file !== undefined)
        throw invalidOption(`${path}: a .opt file holds one instance; name a .csv file for several`);
      if (file === undefined) {
        withInstance = !isLone(done);
        file = new ResultFile(path);
        file.begin(isOpt ? "" : assignmentHeader(withInstance));
      }
      const rows = assignmentRows({ ...labels, assignment, payments }, withInstance ? (done.name ?? "") : undefined);
      file.append([
        { index, text: isOpt ? optText(assignment, done.result.upperBound as number) : [...rows].join("") },
      ]);
    },
    finish: () => tellWarnings(file?.finish()),
  };
}

function assignmentOutput(path: string, { resume }: BatchFlags, inputs: readonly string[]): Output {
  refuseDash("--assignment", path);
  checkExtension(path, ["csv", "opt", "bub"], "an assignment");
  const isOpt = /\.(opt|bub)$/i.test(path);
  if (isOpt && inputs.length > 1) throw invalidOption("a .opt file holds one instance; name a .csv file for several");
  const own = isOpt ? /^[\d ]+[\d.e+-]*\n?$/ : /^(instance,)?client,facility,serving cost[,\n]/;
  return resume
    ? { path, isOurs: (start) => own.test(start), fix: "it is no assignment of ours, so choose another name" }
    : { path };
}

function treeOutputs({ proof, checkpoint }: BatchFlags, inputs: readonly string[]): Output[] {
  if ((proof ?? checkpoint) !== undefined && inputs.length > 1)
    throw invalidOption("a proof or a checkpoint is of one instance; give one input");
  const outputs: Output[] = [];
  if (checkpoint !== undefined) {
    refuseDash("--checkpoint", checkpoint);
    checkExtension(checkpoint, ["jsonl", "json", "ndjson", "txt"], "a checkpoint");
    // Reading it shows whether it is one, and nothing else is ever replaced.
    outputs.push({ path: checkpoint, isOurs: () => true });
  }
  if (proof === undefined) return outputs;
  refuseDash("--proof", proof);
  checkExtension(proof.replace(/\.gz$/i, ""), ["jsonl", "json", "ndjson", "txt"], "a proof");
  const isOurs = (): boolean => {
    const [header = ""] = fileLines(proof);
    return header.startsWith('{"proof":');
  };
  return [...outputs, { path: proof, isOurs }];
}

/** Claims all of the run's outputs, and opens those that are not its records. */
export async function openExtras(
  flags: BatchFlags,
  inputs: readonly string[],
  command: string,
  isLone: () => boolean,
  signal: AbortSignal,
): Promise<Extra[]> {
  const { output, html, assignment, resume, force } = flags;
  const outputs: Output[] = [];
  if (output !== undefined) {
    checkExtension(output, ["jsonl", "json", "ndjson", "csv", "txt"], "records");
    // Whether a file can be resumed shows when it is read.
    outputs.push({
      path: output,
      isOurs: () => resume === true,
      fix: "give --resume to go on with it, or --force to replace it",
    });
  }
  if (html !== undefined) outputs.push(reportOutput(html, force));
  if (assignment !== undefined) outputs.push(assignmentOutput(assignment, flags, inputs));
  outputs.push(...treeOutputs(flags, inputs));
  await claimOutputs(outputs, [...inputs, ...sideFilesOf(flags)], force, signal);
  const extras = html === undefined ? [] : [htmlReport(html, command)];
  if (assignment === undefined) return extras;
  // A line of JSON Lines has a name of its own, and more may follow it.
  return [...extras, await assignmentFile(assignment, ({ name }) => isLone() && name === inputs[0])];
}
