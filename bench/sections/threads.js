import { join } from "node:path";
import { buildCommit } from "../lib/commit.js";
import { table, time, times } from "../lib/markdown.js";
import { dualoc, inTurns } from "../lib/measure.js";

/** Whole commands, so the pool's start counts against two threads. */
async function compare(label, peer, args) {
  const on = (command, threads) => async () =>
    (await command(...args, "--threads", threads, "--format", "json")).seconds;
  const [one, two, other] = await inTurns(3, on(dualoc, 1), on(dualoc, 2), on(peer.dualoc, 2));
  return [label, time(one), time(two), `**${times(one / two)}**`, times(other / two)];
}

export async function threads({ corpus, scratch, against }) {
  const peer = await buildCommit(against, scratch);
  const folder = join(scratch, "threads");
  const shape = ["--facilities", 200, "--clients", 200, "--class", "b"];
  await dualoc("generate", "koerkel-ghosh", ...shape, "--count", 1200, "--output", folder);
  const [searched, solved] = [await corpus.named("gs500b-1"), await corpus.named("gs250a-1")];
  const search = ["bound", searched.path, "--method", "dualoc", "--orderings", 600_000];
  return table(
    ["work", "one thread", "two", "ratio", `on two, as fast as ${peer.name}`],
    [
      await compare(`600,000 orderings of ${searched.name}`, peer, search),
      await compare("`lp` on 1,200 instances of 200 × 200", peer, ["bound", folder, "--method", "lp"]),
      await compare("the same, four times over", peer, ["bound", ...Array(4).fill(folder), "--method", "lp"]),
      await compare(`\`solve\` ${solved.name}`, peer, ["solve", solved.path]),
    ],
  );
}
