import { once } from "node:events";
import type { Command } from "commander";
import type { WorkerOptions } from "../../engine/options.js";
import { startWorker } from "../../engine/start-worker.js";
import { invalidOption } from "../../model/check-options.js";
import { addClusterFlags, toCount } from "../flags.js";
import { EXIT, interruptSignal, tell } from "../terminal.js";

async function work(flags: WorkerOptions): Promise<void> {
  if (!flags.redis) throw invalidOption("give the cluster's Redis with --redis URL, or in DUALOC_REDIS_URL");
  const signal = interruptSignal();
  const worker = await startWorker({ ...flags, onNotice: (text) => tell(`dualoc: ${text}`) });
  if (!signal.aborted) await once(signal, "abort");
  await worker.close();
  // BullMQ may still be waiting on a Redis that has gone.
  process.exit(EXIT.interrupted);
}

export function defineWorker(program: Command): void {
  addClusterFlags(program.command("worker").description("join a cluster, and compute its jobs"))
    .option("--max-cells <count>", "refuse a larger matrix (default: 250 million)", toCount)
    .action(work);
}
