import type { RangeDone } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import type { Outline } from "../formats/records/codec.js";
import type { Settings } from "../model/options.js";

export type Done = Extract<Finished, { kind: "done" }>;

export interface Destination {
  /** Whether results must come in input order, because they cannot be put in order afterwards. */
  needsOrder: boolean;
  /** The fingerprints of the finished records that an earlier run left under a name. */
  known?(name: string | undefined, own?: Settings): string[] | undefined;
  /** Takes one of those over as the result of an input. */
  keep?(index: number, name: string | undefined, fingerprint: string): Outline;
  write(bundle: readonly Done[]): Promise<void> | void;
  /** Only a destination that has it is given the ranges of a stack. */
  writeRange?(range: RangeDone): void;
  finish?(wasCutShort: boolean): Promise<void> | void;
}
