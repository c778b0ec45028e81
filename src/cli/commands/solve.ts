import type { Command } from "commander";
import type { SolveOptions } from "../../model/options.js";
import { addBatchFlags, type BatchFlags, toNumber } from "../flags.js";
import { runBatch } from "../run-batch.js";

export function defineSolve(program: Command): void {
  const command = program
    .command("solve")
    .description("a proven optimal plan, by branch-and-bound")
    .option("--gap <share>", "stop within this relative gap, such as 0.01 (default: 0)", toNumber)
    .option("--proof <file>", "write a proof of the tree, which verify can check; gzipped if it ends in .gz")
    .option("--checkpoint <file>", "keep the tree there, and go on from it if it exists")
    .option("--checkpoint-every <seconds>", "default: 60", toNumber);
  addBatchFlags(command).action((inputs: string[], flags: BatchFlags & SolveOptions) =>
    runBatch("solve", inputs, flags),
  );
}
