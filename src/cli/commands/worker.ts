import { once } from "node:events";
import type { Command } from "commander";
import type { WorkerOptions } from "../../engine/options.js";
import { startWorker } from "../../engine/start-worker.js";
import { invalidOption } from "../../model/check-options.js";
import { addClusterFlags, toCount } from "../flags.js";
import { EXIT, interruptSignal, tell } from "../terminal.js";

const EXIT_GRACE_MS = 50;

async function work(flags: WorkerOptions): Promise<void> {
  if (!flags.redis) throw invalidOption("give the cluster's Redis with --redis URL, or in DUALOC_REDIS_URL");
  const signal = interruptSignal();
  const interrupted = once(signal, "abort").then(() => undefined);
  try {
    // Joining waits for as long as Redis is away, and must not keep a signal waiting.
    const worker = await Promise.race([
      startWorker({ ...flags, onNotice: (text) => tell(`dualoc: ${text}`) }),
      interrupted,
    ]);
    await interrupted;
    await worker?.close();
    process.exitCode = EXIT.interrupted;
  } finally {
    // BullMQ may still be waiting on a Redis that has gone.
    setTimeout(() => process.exit(), EXIT_GRACE_MS).unref();
  }
}

export function defineWorker(program: Command): void {
  addClusterFlags(program.command("worker").description("join a cluster, and compute its jobs"))
    .option("--max-cells <count>", "refuse a larger matrix (default: 250 million)", toCount)
    .action(work);
}
