import { createInterface } from "node:readline";
import type { Command } from "commander";
import { Runner } from "../../engine/runner.js";
import type { EngineOptions } from "../../model/options.js";
import { withFlags } from "../flags.js";
import { print } from "../terminal.js";

const PARENT_POLL_MS = 200;

async function serve({ threads }: EngineOptions): Promise<void> {
  const { Server } = await import("../../engine/server.js");
  const runner = new Runner({ threads });
  const orphaned = new AbortController();
  const server = new Server(runner, orphaned.signal);
  const lines = createInterface({ input: process.stdin, crlfDelay: Infinity });
  const parent = process.ppid;
  // A caller that was killed leaves nobody to read the answer in hand.
  lines.once("close", () => setInterval(() => process.ppid !== parent && orphaned.abort(), PARENT_POLL_MS).unref());
  try {
    for await (const line of lines)
      if (line.trim() !== "") await print(`${JSON.stringify(await server.answer(line))}\n`);
  } finally {
    await runner.close();
  }
}

export function defineServe(program: Command): void {
  const command = program.command("serve").description("answer requests from another program, one line of JSON each");
  withFlags(command).action(serve);
}
