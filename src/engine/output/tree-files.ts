import { fingerprintOf } from "../../costs/fingerprint.js";
import type { Run, TreeStorage } from "../../jobs/run.js";
import { messageOf } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import type { Settings } from "../../model/options.js";
import { proofVersionFor } from "../../model/result.js";
import type { Fixings } from "../../model/selection.js";
import type { SavedJob } from "../../problems/job.js";
import { now } from "../../runtime/clock.js";
import { readCheckpoint, type TreeRun, writeCheckpoint } from "./checkpoint-file.js";
import { ProofFile } from "./proof-file.js";

const DEFAULT_SECONDS_BETWEEN = 60;

/** The proof and the checkpoint of one `solve`. Once they are open, a failure to write costs the run only a warning. */
export class TreeFiles implements TreeStorage {
  readonly saved: SavedJob | undefined;
  readonly proof: ((lines: string) => void) | undefined;
  private readonly run: TreeRun;
  private readonly proofFile: ProofFile | undefined;
  private proofWarning: string | undefined;
  private checkpointWarning: string | undefined;
  private savedAt = now();

  constructor(
    instance: InstanceData,
    private readonly settings: Settings,
    fixings: Fixings,
  ) {
    const { checkpoint, proof, seed, gap = 0 } = settings;
    const { facilities, clients } = instance;
    const fingerprint = fingerprintOf(instance);
    this.run = {
      instance,
      // The plan to begin with matters only until there is a tree.
      settings: { method: settings.method },
      fixings,
      options: { seed, gap, cutoff: settings.cutoff, ...fixings, proof: proof !== undefined },
    };
    const kept = checkpoint === undefined ? undefined : readCheckpoint(checkpoint, this.run);
    this.saved = kept?.tree && { tree: kept.tree };
    // That it cannot be written should show now, and not after an hour.
    if (checkpoint !== undefined && kept === undefined) writeCheckpoint(checkpoint, this.run, {});
    if (proof === undefined) return;
    this.proofFile = new ProofFile(proof, kept?.proof);
    this.proof = (lines: string): void => this.append(lines);
    if (this.saved === undefined)
      this.append(
        `${JSON.stringify({ proof: proofVersionFor(clients, instance.rule?.limits !== undefined), facilities, clients, fingerprint })}\n`,
      );
  }

  get isProofCutShort(): boolean {
    return this.proofWarning !== undefined;
  }

  get warnings(): string[] {
    return [this.proofWarning, this.checkpointWarning].filter((text) => text !== undefined);
  }

  keep(run: Run, isLast: boolean): void {
    const { checkpoint, checkpointEvery = DEFAULT_SECONDS_BETWEEN } = this.settings;
    const isDue = isLast || now() >= this.savedAt + 1000 * checkpointEvery;
    // With a proof that is cut short, the last checkpoint is the one to go on from.
    const tree = checkpoint !== undefined && isDue && !this.proofWarning && run.job?.save().tree;
    if (!tree) return;
    const started = now();
    try {
      writeCheckpoint(checkpoint, this.run, { tree, proof: this.proofFile?.mark() });
      this.checkpointWarning = undefined;
    } catch (error) {
      this.checkpointWarning = `the checkpoint is not up to date: ${messageOf(error)}`;
    }
    // However short the interval, most of the time is left for the tree.
    this.savedAt = now() + 2 * (now() - started);
  }

  close(): void {
    this.proofFile?.close();
  }

  private append(lines: string): void {
    try {
      if (this.proofWarning === undefined) this.proofFile?.append(lines);
    } catch (error) {
      this.proofWarning = `the proof is cut short: ${messageOf(error)}`;
    }
  }
}
