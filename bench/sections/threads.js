import { join } from "node:path";
import { createEngine } from "dualoc";
import { table, time, times } from "../lib/markdown.js";
import { dualoc, inTurns, race } from "../lib/measure.js";

/** Whole commands, so the pool's start counts against two threads. */
async function compare(label, args) {
  const on = (threads) => async () => (await dualoc(...args, "--threads", threads, "--format", "json")).seconds;
  const [one, two] = await inTurns(3, on(1), on(2));
  return [label, time(one), time(two), `**${times(one / two)}**`];
}

/** On engines that have solved it before. */
async function compareWarm({ name, load }) {
  const instance = await load();
  const engines = [1, 2].map((count) => createEngine({ threads: count }));
  const [one, two] = await race(5, ...engines.map((engine) => () => engine.solve(instance)));
  await Promise.all(engines.map((engine) => engine.close()));
  return [`\`solve\` ${name}, warm`, time(one), time(two), `**${times(one / two)}**`];
}

export async function threads({ corpus, scratch }) {
  const folder = join(scratch, "threads");
  await dualoc(
    "generate",
    "koerkel-ghosh",
    "--facilities",
    200,
    "--clients",
    200,
    "--class",
    "b",
    "--count",
    1200,
    "--output",
    folder,
  );
  const [searched, solved] = [await corpus.named("gs500b-1"), await corpus.named("gs250a-1")];
  return table(
    ["work", "one thread", "two", "ratio"],
    [
      await compare(`200,000 orderings of ${searched.name}`, [
        "bound",
        searched.path,
        "--method",
        "dualoc",
        "--orderings",
        200_000,
      ]),
      await compare("`lp` on 1,200 instances of 200 × 200", ["bound", folder, "--method", "lp"]),
      await compare(`\`solve\` ${solved.name}`, ["solve", solved.path]),
      await compareWarm(solved),
    ],
  );
}
