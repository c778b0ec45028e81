import type { Stamp } from "../costs/identity.js";
import type { RangeDone } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import type { Outline } from "../formats/records/codec.js";
import type { Settings } from "../model/options.js";
import type { ReportedStacks } from "../report/stack-summary.js";

export type Done = Extract<Finished, { kind: "done" }>;

export interface Destination {
  /** Whether results must come in input order, because they cannot be put in order afterwards. */
  needsOrder: boolean;
  /** The stamps of the finished records that an earlier run left under a name. */
  known?(name: string | undefined, own?: Settings): Stamp[] | undefined;
  /** Takes one of those over as the result of an input. */
  keep?(index: number, name: string | undefined, stamp: Stamp): Outline;
  write(bundle: readonly Done[]): Promise<void> | void;
  /** Only a destination that has it is given the ranges of a stack. */
  writeRange?(range: RangeDone): void;
  finish?(wasCutShort: boolean): Promise<void> | void;
}

/** A file that a run writes beside its records. */
export interface Extra {
  /** `done` is absent for a record that was taken over from an earlier run. */
  add(index: number, outline: Outline, done?: Done): void;
  /** Whether the summary of a stack stands for its items, which it is then not given. */
  readonly summarises?: boolean;
  /** Returns its path, if it wrote anything. */
  finish(summary: string, stacks?: ReportedStacks): Promise<string | undefined> | string | undefined;
}
