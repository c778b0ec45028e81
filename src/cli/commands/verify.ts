import type { Command } from "commander";
import { counted } from "../../model/errors.js";
import type { ReadOptions } from "../../model/options.js";
import { splitItemName } from "../../model/stack.js";
import { printable } from "../../report/text.js";
import { withFlags } from "../flags.js";
import { EXIT, fitted, print, tell } from "../terminal.js";

async function verifyFiles(paths: string[], flags: ReadOptions & { proof?: string }): Promise<void> {
  const { verifyRecords } = await import("../../engine/verify-records.js");
  const counts = { verified: 0, failed: 0, other: 0 };
  let hasUnbegun = false;
  for await (const { name, verdict } of verifyRecords(paths.slice(0, -1), paths[paths.length - 1], flags)) {
    if (verdict === undefined) {
      counts.other++;
      hasUnbegun ||= splitItemName(name) !== undefined;
      continue;
    }
    counts[verdict.ok ? "verified" : "failed"]++;
    const lines = [
      `${name}: ${verdict.ok ? "verified" : "FAILED"}`,
      ...verdict.failures.map((text) => `  fails: ${text}`),
      ...verdict.proved.map((text) => `  proved: ${text}`),
      ...verdict.unproved.map((text) => `  note: ${text}`),
    ];
    await print(lines.map((line) => `${fitted(printable(line), process.stdout)}\n`).join(""));
  }
  const others =
    counts.other > 0
      ? `; ${counted(counts.other, "record")} of other instances${hasUnbegun ? ", or never begun," : ""} not checked`
      : "";
  if (counts.verified + counts.failed + counts.other > 1)
    tell(`${counts.verified} verified, ${counts.failed} failed${others}`);
  process.exitCode = counts.failed > 0 ? EXIT.failed : EXIT.done;
}

export function defineVerify(program: Command): void {
  const command = program
    .command("verify")
    .description("check results in exact arithmetic")
    .usage("[options] [instances...] <results>")
    .argument(
      "<paths...>",
      "instance files, folders or globs (default: the paths in the records), then a file of records in JSON, CSV, Parquet or .npz",
    );
  withFlags(command.option("--proof <file>", "also check the proof that solve wrote of its tree")).action(verifyFiles);
}
