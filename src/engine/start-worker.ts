import type { ClusterWorker, WorkerOptions } from "./cluster/options.js";

/** Joins the cluster at a Redis URL, and computes its jobs until closed. Needs `bullmq` and `ioredis`. */
export async function startWorker(options: WorkerOptions): Promise<ClusterWorker> {
  return (await import("./cluster/worker.js")).joinCluster(options);
}
