import type { Command } from "commander";
import { type BoundOptions, METHODS, SEARCHES } from "../../model/options.js";
import { addBatchFlags, addOrderFlag, type BatchFlags, choice, toCount, toNumber } from "../flags.js";
import { readOrder } from "../order.js";
import { runBatch } from "../run-batch.js";

type Flags = BatchFlags & Omit<BoundOptions, "order"> & { order?: string };

export function defineBound(program: Command): void {
  const command = program
    .command("bound")
    .description("lower bounds, each with a plan")
    .addOption(choice("--method <name>", "default: lp; or dualoc with --order, --orderings or --search", METHODS));
  addOrderFlag(command)
    .option("--orderings <count>", "evaluate this many orderings and keep the best", toCount)
    .addOption(choice("--search <kind>", "how orderings are chosen (default: guided)", SEARCHES))
    .option("--tolerance <share>", "lp: the relative distance to the LP optimum to prove (default: 1e-6)", toNumber)
    .option("--max-sweeps <count>", "lp: the work limit", toCount)
    .option("--no-upper-bound", "skip the plan");
  addBatchFlags(command).action(async (inputs: string[], flags: Flags) => {
    const { order, method } = await readOrder(flags.order);
    await runBatch("bound", inputs, { ...flags, order, method: flags.method ?? method });
  });
}
