// One long tree: with its proof, and on a cluster.
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { hasRedis, withCluster } from "../lib/cluster.js";
import { megabytes, table, time, times } from "../lib/markdown.js";
import { dualoc } from "../lib/measure.js";

export async function proof({ corpus, scratch }) {
  const { name, path } = await corpus.named("gs500c-1");
  const [lines, record] = [join(scratch, "proof.jsonl"), join(scratch, "solved.json")];
  const solved = (...flags) => dualoc("solve", path, ...flags, "--output", record, "--force");
  const plain = await solved("--threads", 2);
  const row = (label, run) => [label, time(run.seconds), times(run.seconds / plain.seconds), megabytes(run.megabytes)];
  const proving = await solved("--threads", 2, "--proof", lines);
  const rows = [
    row("`solve` on two threads", plain),
    row(`with \`--proof\`, of ${megabytes(statSync(lines).size / 1e6)}`, proving),
    row("`verify --proof`", await dualoc("verify", record, "--proof", lines)),
  ];
  rmSync(lines);
  if (hasRedis)
    rows.push(row("on two one-thread workers", await withCluster(scratch, (url) => solved("--redis", url))));
  return table([name, "time", "against the first", "the command's memory"], rows);
}
