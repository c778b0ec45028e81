// The files that `bound` and `solve` may write beside their records.

import { accessSync, constants, existsSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { ResultFile } from "../engine/output/result-file.js";
import type { Outline } from "../formats/records/codec.js";
import { writeFailure } from "../formats/system-errors.js";
import { refuseToOverwrite, replaceFile } from "../formats/write/files.js";
import { invalidOption } from "../model/check-options.js";
import { sideFilesOf } from "../model/options.js";
import type { Listed } from "../report/html/record-table.js";
import type { Done } from "./destination.js";
import type { BatchFlags } from "./flags.js";

export interface Extra {
  /** `done` is absent for a record that was taken over from an earlier run. */
  add(index: number, outline: Outline, done?: Done): void;
  finish(summary: string): Promise<void> | void;
}

/** Refuses, before any work is done, outputs that would overwrite an input or each other, or cannot be written. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly unknown[]): void {
  const identity = (path: string): string =>
    existsSync(path) && !path.startsWith("/dev/") ? realpathSync(path) : resolve(path);
  const taken = new Set(inputs.filter((path) => typeof path === "string").map(identity));
  for (const output of outputs) {
    if (output === undefined || output === "-") continue;
    if (taken.has(identity(output)))
      throw invalidOption(`${output} is also an input or another output; choose another name`);
    taken.add(identity(output));
    try {
      accessSync(existsSync(output) ? output : dirname(output), constants.W_OK);
    } catch (error) {
      throw writeFailure(output, error);
    }
  }
}

function htmlReport(path: string, title: string): Extra {
  const records: Listed[] = [];
  let first: Done | undefined;
  return {
    add(index: number, { instance, status, stoppedBy, bound, upperBound, gap, seconds }: Outline, done?: Done): void {
      records[index] = {
        instance,
        status,
        stoppedBy,
        bound,
        upperBound,
        gap,
        seconds,
        error: done?.result.error?.message,
      };
      if (index === 0) first = done;
    },
    async finish(summary: string): Promise<void> {
      const { resultsPage } = await import("../report/html/pages.js");
      replaceFile(path, [resultsPage(title, records.filter(Boolean), summary, first)]);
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
    finish: () => file?.finish(),
  };
}

export async function openExtras(
  flags: BatchFlags,
  inputs: readonly string[],
  title: string,
  isLone: () => boolean,
): Promise<Extra[]> {
  const { output, html, assignment } = flags;
  checkOutputs([output, html, assignment], [...inputs, ...sideFilesOf(flags)]);
  const extras = html === undefined ? [] : [htmlReport(html, title)];
  if (assignment === undefined) return extras;
  if (/\.(opt|bub)$/i.test(assignment) && inputs.length > 1)
    throw invalidOption("a .opt file holds one instance; name a .csv file for several");
  if (!flags.force && !flags.resume) refuseToOverwrite(assignment);
  // A line of JSON Lines has a name of its own, and more may follow it.
  return [...extras, await assignmentFile(assignment, ({ name }) => isLone() && name === inputs[0])];
}
