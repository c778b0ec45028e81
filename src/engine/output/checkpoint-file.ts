// A checkpoint: a line that says what it is of, the lines of its tree if there is one yet, and a hash of all those.

import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { fingerprintOf } from "../../costs/fingerprint.js";
import { identityOf, type Mismatch, mismatchOf, type Posed } from "../../costs/identity.js";
import { inPieces } from "../../formats/write-instance.js";
import { badInput } from "../../model/errors.js";
import { meaningOf } from "../../model/questions.js";
import type { TreeState } from "../../tree/state.js";
import { fileLines } from "../files/gzip.js";
import { replaceFile } from "../files/write.js";
import type { ProofMark } from "./proof-file.js";
import { parseTree, treeLines } from "./tree-lines.js";

const CHECKPOINT_VERSION = 1;
/** With limits, the root has their prices too. */
const LIMITED_VERSION = 2;

/** What a run must share with a checkpoint to go on from it. */
export interface TreeRun extends Posed {
  options: { seed: number; gap: number; cutoff?: number; open: number[]; closed: number[]; proof: boolean };
}

const OTHER_INSTANCE = "another instance, or of other options that change its costs or its count or its limits";
/** Names do not enter a tree, and the fixings are among the options. */
const REFUSED: Partial<Record<Mismatch, string>> = {
  form: OTHER_INSTANCE,
  costs: OTHER_INSTANCE,
  question: "another command",
  details: "another instance, which has the same costs, but other distances or demands",
};

export interface Kept {
  tree?: TreeState;
  proof?: ProofMark;
}

export function writeCheckpoint(path: string, run: TreeRun, { tree, proof }: Kept): void {
  const { instance, options, settings } = run;
  const stamp = { fingerprint: fingerprintOf(instance), identity: identityOf(run), method: settings.method };
  const hash = createHash("sha256");
  const hashed = (line: string): string => {
    hash.update(line);
    return `${line}\n`;
  };
  function* text(): Generator<string> {
    yield hashed(
      JSON.stringify({
        checkpoint: instance.rule?.limits ? LIMITED_VERSION : CHECKPOINT_VERSION,
        ...stamp,
        options,
        proof,
      }),
    );
    for (const line of tree ? treeLines(tree) : []) yield hashed(line);
    yield `${JSON.stringify({ sha256: hash.digest("hex") })}\n`;
  }
  replaceFile(path, inPieces(text()));
}

function checkedLines(path: string, refuse: (cause: string) => Error): string[] {
  const lines: string[] = [];
  const hash = createHash("sha256");
  for (const line of fileLines(path)) {
    const version = lines.length === 0 ? /^\{"checkpoint":(\d+),/.exec(line)?.[1] : CHECKPOINT_VERSION;
    if (version === undefined) throw refuse("this is not a checkpoint");
    if (+version !== CHECKPOINT_VERSION && +version !== LIMITED_VERSION)
      throw refuse(
        `it has version ${version}, and this dualoc reads versions up to ${LIMITED_VERSION}, so upgrade dualoc`,
      );
    if (line === JSON.stringify({ sha256: line.startsWith('{"sha256"') && hash.copy().digest("hex") })) return lines;
    hash.update(line);
    lines.push(line);
  }
  throw refuse("the checkpoint is damaged or cut short");
}

/** Undefined if there is none yet. */
export function readCheckpoint(path: string, run: TreeRun): Kept | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.size) return undefined;
  const refuse = (cause: string): Error =>
    badInput(`${path}: ${cause}; to start again, remove it or choose another name`);
  const [first, ...lines] = checkedLines(path, refuse);
  const { fingerprint, identity, method, options, proof } = JSON.parse(first);
  const mismatch = mismatchOf({ fingerprint, identity, method, fixings: options }, run);
  if (mismatch && REFUSED[mismatch]) throw refuse(`the checkpoint is of ${REFUSED[mismatch]}`);
  for (const [name, value] of Object.entries(run.options)) {
    const [was, is] = [options[name], value].map((one) => JSON.stringify(one)?.slice(0, 60) ?? "not set");
    if (JSON.stringify(options[name]) !== JSON.stringify(value))
      throw refuse(`the checkpoint was written with other options (${name} was ${was}, and now is ${is})`);
  }
  const tree = lines.length > 0 ? parseTree(lines) : undefined;
  // One that does not name its command may be of `evaluate`, unless its plan opens a site that was not fixed.
  const mayBeEvaluated = options.open.length > 0 && (tree?.open.length ?? 0) <= options.open.length;
  const isDoubtful = method === undefined && (mayBeEvaluated || meaningOf(run.settings.method).closesTheRest);
  return isDoubtful ? undefined : { tree, proof };
}
