import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { CLI, isInstalled, Running, until } from "./processes.js";

export const hasRedis = isInstalled("redis-server");

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A Redis of our own, on loopback and a free port, with its append-only file in a new folder. */
export class RedisServer {
  /** `settings` gives further arguments from the port. */
  static async start(parent, settings = () => []) {
    const server = new RedisServer();
    server.port = await freePort();
    server.url = `redis://127.0.0.1:${server.port}`;
    const folder = mkdtempSync(join(parent, "redis-"));
    server.args = [
      "--bind",
      "127.0.0.1",
      "--port",
      server.port,
      "--dir",
      folder,
      "--save",
      "",
      "--appendonly",
      "yes",
      ...settings(server.port),
    ];
    await server.resume();
    return server;
  }

  async resume() {
    this.process = new Running("redis-server", this.args);
    await until(() => /Ready to accept/i.test(this.process.stdout) || this.process.code !== undefined, "Redis");
    if (this.process.code !== undefined) throw new Error(`Redis did not start: ${this.process.stdout}`);
  }

  stop(signal = "SIGKILL") {
    return this.process.kill(signal);
  }
}

export async function startWorkerProcess(url, { cli = CLI, threads = 1, env } = {}) {
  const worker = new Running(process.execPath, [cli, "worker", "--redis", url, "--threads", threads], { env });
  await until(() => worker.stderr.includes("ready") || worker.code !== undefined, "a worker");
  if (worker.code !== undefined) throw new Error(`the worker did not start: ${worker.stderr}`);
  return worker;
}
