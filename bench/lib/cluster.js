import { Redis } from "ioredis";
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

/** The processor seconds that Redis spends on each instance of a batch. */
export async function redisCostOf(url, count, work) {
  const redis = new Redis(url);
  const used = async () =>
    [...(await redis.info("cpu")).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].reduce(
      (sum, [, value]) => sum + Number(value),
      0,
    );
  const before = await used();
  try {
    await work();
    return ((await used()) - before) / count;
  } finally {
    redis.disconnect();
  }
}
