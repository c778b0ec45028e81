// Plans under a time limit, on one thread, beside the best that specialised heuristics have found.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readTsv } from "../../test/support/tsv.js";
import { megabytes, percent, table, time } from "../lib/markdown.js";
import { CLI, dualoc, seconds } from "../lib/measure.js";

const SKIPPED = "Skipped: give --data.";
const ON_ONE_THREAD = ["--threads", 1, "--format", "json"];

async function ask(...args) {
  const run = await dualoc(...args, ...ON_ONE_THREAD);
  return { ...JSON.parse(run.stdout), ...run };
}

export async function plans({ data }) {
  if (!data) return SKIPPED;
  const known = readTsv(join(data, "plans/reference.tsv"));
  const published = (file, ...flags) => {
    const best = Number(known.find((row) => row.file === file).best_known);
    return [file.replace(".gz", ""), best, "solve", join(data, "plans", file), ...flags];
  };
  const rows = [];
  for (const [title, best, ...call] of [
    published("fl_500_7", "--single-source"),
    published("fl_1000_2", "--single-source"),
    published("rail516.gz"),
    published("rail582.gz"),
    ["Italy within 15 km", 515, "cover", join(data, "places/italy.csv"), "--within", 15],
    [
      "2,000 towns, covered with capacities",
      37,
      "cover",
      join(data, "faults/towns-2000.csv"),
      "--within",
      100,
      "--capacities",
      10_000,
    ],
  ]) {
    const [short, long] = [await ask(...call, "--time-limit", 2), await ask(...call, "--time-limit", 10)];
    const shown = ({ upperBound }) => (best < 1000 ? upperBound : `+${percent(upperBound / best - 1)}`);
    rows.push([
      title,
      best.toLocaleString("en-US"),
      shown(short),
      shown(long),
      long.status === "optimal" ? "proved" : percent(long.gap),
    ]);
  }
  return table(["instance", "best known", "in 2 s", "in 10 s", "gap then"], rows);
}

async function secondsAfterInterrupt(args, wait) {
  const child = spawn(process.execPath, [CLI, ...args, ...ON_ONE_THREAD].map(String), { stdio: "ignore" });
  const ended = once(child, "close");
  await sleep(wait);
  child.kill("SIGINT");
  return seconds(() => ended);
}

export async function keptLimits({ data }) {
  if (!data) return SKIPPED;
  const rows = [];
  for (const [title, command, ...flags] of [
    ["a cover with capacities", "cover", "--within", 100, "--capacities", 100_000],
    ["a cover of 90%", "cover", "--within", 100, "--share", 0.9],
    ["single sources", "solve", "--capacities", 6000, "--single-source"],
  ]) {
    const call = [command, join(data, "faults/towns-20000.csv.gz"), ...flags, "--memory", 100];
    const limited = await ask(...call, "--time-limit", 3);
    const late = [];
    for (const wait of [1000, 3000, 6000]) late.push(await secondsAfterInterrupt(call, wait));
    rows.push([title, time(limited.seconds), megabytes(limited.megabytes), time(Math.max(...late))]);
  }
  return table(["20,000 towns, with 100 MB", "the command, with 3 s", "peak memory", "longest after Ctrl-C"], rows);
}
