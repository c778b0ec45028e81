import { RedisServer, startWorkerProcess } from "../../test/support/redis.js";

export { hasRedis } from "../../test/support/redis.js";

/** Gives `work` the URL of a Redis of its own, with two one-thread workers. */
export async function withCluster(scratch, work) {
  const server = await RedisServer.start(scratch);
  const workers = await Promise.all([1, 2].map(() => startWorkerProcess(server.url)));
  try {
    return await work(server.url);
  } finally {
    await Promise.all(workers.map((worker) => worker.kill()));
    await server.stop();
  }
}
