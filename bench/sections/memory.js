import { rmSync } from "node:fs";
import { join } from "node:path";
import { megabytes, table, time, times } from "../lib/markdown.js";
import { child, dualoc } from "../lib/measure.js";

export async function memory({ scratch }) {
  const path = join(scratch, "large.txt");
  const rows = [];
  const make = (size, ...args) =>
    dualoc("generate", "euclidean", "--facilities", size, "--clients", size, ...args, "--output", path, "--force");
  const measure = async (label, size, ...args) => {
    const run = await dualoc("bound", path, ...args, "--format", "json");
    const { status, seconds } = JSON.parse(run.stdout);
    rows.push([
      label,
      status,
      time(seconds.read),
      time(seconds.compute),
      `**${megabytes(run.megabytes)}**`,
      megabytes((16 * size * size) / 1e6 + 150),
    ]);
  };
  for (const [label, args] of [
    ["", []],
    [", opening costs 10⁷", ["--opening-costs", 1e7]],
  ]) {
    await make(5000, ...args);
    for (const threads of [1, 2]) {
      await measure(
        `5,000 × 5,000, 1,000 orderings${label}, threads: ${threads}`,
        5000,
        "--method",
        "dualoc",
        "--orderings",
        1000,
        "--threads",
        threads,
      );
    }
  }
  await make(10_000);
  await measure("10,000 × 10,000, `lp` to 1e-4", 10_000, "--method", "lp", "--tolerance", 1e-4);
  rmSync(path);
  return table(["work", "status", "read", "compute", "peak memory", "twice the matrix + 150 MB"], rows);
}

export async function reuse() {
  const [few, many] = [await child("searches", 5), await child("searches", 50)];
  const cells = [megabytes(few.megabytes), megabytes(many.megabytes), `**${times(many.megabytes / few.megabytes)}**`];
  return table(["peak memory, 5 instances", "50 instances", "ratio"], [cells]);
}
