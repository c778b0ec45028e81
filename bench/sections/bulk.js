import { join } from "node:path";
import { hasRedis, redisCostOf, withCluster } from "../lib/cluster.js";
import { generated, warmed } from "../lib/inputs.js";
import { count, megabytes, table, time, times } from "../lib/markdown.js";
import { child, dualoc, inTurns, median } from "../lib/measure.js";

const boundAll = (folder, ...args) =>
  dualoc("bound", folder, "--method", "lp", "--output", `${folder}.jsonl`, "--force", ...args);

export async function bulk({ scratch }) {
  const folders = [
    await generated(scratch, "euclidean", 20, 50, 10_000),
    await generated(scratch, "euclidean", 20, 50, 100_000),
  ];
  const peaks = [[], []];
  const batchOf = (side) => async () => {
    const run = await boundAll(warmed(folders[side]), "--threads", 2);
    peaks[side].push(run.megabytes);
    return run.seconds;
  };
  const plain = async () => (await child("plain-loop", warmed(folders[1]), join(scratch, "plain.jsonl"))).seconds;
  const [small, large, loop] = await inTurns(2, batchOf(0), batchOf(1), plain);
  const [smallPeak, largePeak] = peaks.map(median);
  return table(
    ["measure", "100,000 on two threads", "against", "ratio"],
    [
      ["time", time(large), `10,000: ${time(small)}`, `**${times(large / small)}**`],
      ["peak memory", megabytes(largePeak), `10,000: ${megabytes(smallPeak)}`, `**${times(largePeak / smallPeak)}**`],
      [
        "instances a second",
        count(1e5 / large),
        `a plain loop on one thread: ${count(1e5 / loop)}`,
        `**${times(loop / large)}**`,
      ],
    ],
  );
}

export async function cluster({ scratch }) {
  if (!hasRedis) return "Skipped: redis-server is not installed.";
  const slow = await generated(scratch, "koerkel-ghosh", 750, 750, 100, "--class", "c");
  const tiny = await generated(scratch, "euclidean", 20, 50, 5000);
  return withCluster(scratch, async (url) => {
    const remotely = (folder) => boundAll(folder, "--redis", url);
    const [local, remote] = await inTurns(
      3,
      async () => (await boundAll(slow, "--threads", 2)).seconds,
      async () => (await remotely(slow)).seconds,
    );
    const costs = [
      await redisCostOf(url, 5000, () => remotely(tiny)),
      await redisCostOf(url, 100, () => remotely(slow)),
    ];
    return [
      table(
        ["100 instances of 750 × 750, each", "local pool", "two workers", "ratio"],
        [[time(local / 50), time(local), time(remote), `**${times(local / remote)}**`]],
      ),
      table(
        ["files of", "Redis's processor time for each"],
        [
          ["20 × 50", time(costs[0])],
          ["750 × 750", time(costs[1])],
        ],
      ),
    ].join("\n\n");
  });
}
