// The files that a run may write beside its records.

import { extname } from "node:path";
import { OWN_ASSIGNMENT } from "../engine/batch/skip.js";
import { fileLines } from "../engine/files/gzip.js";
import { checkExtension, replaceFile } from "../engine/files/write.js";
import { type Outline, outlineOf } from "../formats/records/codec.js";
import { inPieces } from "../formats/write-instance.js";
import { isComparison, type Series } from "../jobs/compare.js";
import { invalidOption } from "../model/errors.js";
import type { Served } from "../model/served.js";
import { sideFilesOf } from "../model/settings.js";
import type { Caption } from "../report/facts.js";
import type { Listed } from "../report/html/tables.js";
import type { ReportedStacks } from "../report/stack-summary.js";
import type { Done, Extra } from "./destination.js";
import type { BatchFlags } from "./flags.js";
import { claimOutputs, type Output, refuseDash, reportOutput } from "./outputs.js";
import { writeWorkbook } from "./workbook-output.js";

function htmlReport(path: string, heading: Caption, series: Series | undefined): Extra {
  const records: Listed[] = [];
  const featured: Done[] = [];
  return {
    summarises: true,
    add(index: number, outline: Outline, done?: Done): void {
      records[index] = { ...outlineOf(outline, series !== undefined), error: done?.result.error?.message };
      if (done && (index === 0 || series)) featured[index] = done;
    },
    async finish(summary: string, stacks?: ReportedStacks): Promise<string> {
      const { comparisonPage, curvePage, resultsPage, sensitivityPage } = await import("../report/html/pages.js");
      const listed = records.filter(Boolean);
      const html = isComparison(series)
        ? (series?.study === "sensitivity" ? sensitivityPage : comparisonPage)(heading, featured.filter(Boolean))
        : series
          ? curvePage(heading, listed, featured.find(Boolean)?.details?.unit)
          : resultsPage(heading, listed, summary, featured[0], stacks);
      replaceFile(path, [html]);
      return path;
    },
  };
}

/** These hold one instance each. */
const WHOLE_FILE = /\.(opt|bub|geojson|xlsx)$/i;

function oneOnly(path: string): Error {
  return invalidOption(
    `${path}: a ${extname(path)} file holds one ${/npz$/i.test(path) ? "stack or " : ""}instance; name a .csv file for several`,
  );
}

async function assignmentFile(path: string, heading: Caption): Promise<Extra> {
  const { optText } = await import("../formats/write/assignment.js");
  const { geoJsonText } = await import("../formats/write/geojson.js");
  const plans: Done[] = [];
  return {
    add(_index: number, _outline: Outline, done?: Done): void {
      if (done?.result.scenario === undefined && done?.details?.served === undefined) return;
      if (plans.push(done) > 1 && done.result.scenario === undefined) throw oneOnly(path);
    },
    async finish(): Promise<string | undefined> {
      if (plans.length === 0) return undefined;
      const served = plans[0].details?.served as Served;
      if (/xlsx$/i.test(path)) await writeWorkbook(path, plans, heading);
      else if (/json$/i.test(path)) replaceFile(path, inPieces(geoJsonText(served, path)));
      else replaceFile(path, [optText(served, plans[0].result.upperBound as number, path)]);
      return path;
    },
  };
}

function assignmentOutput(path: string, { resume }: BatchFlags, inputs: readonly string[]): Output {
  refuseDash("--assignment", path);
  checkExtension(path, ["csv", "xlsx", "geojson", "opt", "bub"], "an assignment");
  if (WHOLE_FILE.test(path) && inputs.length > 1) throw oneOnly(path);
  const isOurs = (start: string): boolean =>
    (/\.(opt|bub)$/i.test(path) ? /^[-\d ]+[\d.e+-]*\n?$/ : OWN_ASSIGNMENT).test(start);
  return resume
    ? { path, isOurs, fix: "it is not an assignment that dualoc can tell for its own, so choose another name" }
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
  series: Series | undefined,
  isLone: () => boolean,
  signal: AbortSignal,
): Promise<Extra[]> {
  const { output, html, assignment, resume, force } = flags;
  const outputs: Output[] = [];
  if (output !== undefined) {
    const ownKinds = flags.format
      ? []
      : [
          "parquet",
          ...(series?.study === "sensitivity" ? [] : isComparison(series) ? ["xlsx"] : series ? [] : ["npz"]),
        ];
    checkExtension(output, ["jsonl", "json", "ndjson", "csv", "txt", ...ownKinds], "records");
    if (/\.npz$/i.test(output) && inputs.length > 1) throw oneOnly(output);
    // Whether a file can be resumed shows when it is read.
    outputs.push({
      path: output,
      isOurs: () => resume === true,
      fix:
        isComparison(series) || /\.npz$/i.test(output)
          ? undefined
          : "give --resume to go on with it, or --force to replace it",
    });
  }
  if (html !== undefined) outputs.push(reportOutput(html, force));
  if (assignment !== undefined && series)
    checkExtension(assignment, ["csv", "xlsx"], "the assignments of a comparison");
  if (assignment !== undefined) outputs.push(assignmentOutput(assignment, flags, inputs));
  outputs.push(...treeOutputs(flags, inputs));
  await claimOutputs(
    outputs,
    [...inputs, ...sideFilesOf(flags), ...[series?.source, flags.reference].filter((path) => path !== undefined)],
    force,
    signal,
  );
  const extras = html === undefined ? [] : [htmlReport(html, flags, series)];
  if (assignment === undefined) return extras;
  if (WHOLE_FILE.test(assignment)) return [...extras, await assignmentFile(assignment, flags)];
  const { assignmentTable } = await import("./assignment-table.js");
  // A line of JSON Lines has a name of its own, and more may follow it.
  return [...extras, assignmentTable(assignment, ({ name }) => isLone() && name === inputs[0])];
}
