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

/** On engines that have done the work before. */
async function compareWarm(label, rounds, work) {
  const engines = [1, 2].map((count) => createEngine({ threads: count }));
  const [one, two] = await race(rounds, ...engines.map((engine) => () => work(engine)));
  await Promise.all(engines.map((engine) => engine.close()));
  return [label, time(one), time(two), `**${times(one / two)}**`];
}

export async function threads({ corpus, scratch }) {
  const folder = join(scratch, "threads");
  const shape = ["--facilities", 200, "--clients", 200, "--class", "b"];
  await dualoc("generate", "koerkel-ghosh", ...shape, "--count", 1200, "--output", folder);
  const [searched, solved] = [await corpus.named("gs500b-1"), await corpus.named("gs250a-1")];
  const instance = await solved.load();
  const search = ["bound", searched.path, "--method", "dualoc", "--orderings", 600_000];
  return table(
    ["work", "one thread", "two", "ratio"],
    [
      await compare(`600,000 orderings of ${searched.name}`, search),
      await compare("`lp` on 1,200 instances of 200 × 200", ["bound", folder, "--method", "lp"]),
      await compare("the same, three times over", ["bound", folder, folder, folder, "--method", "lp"]),
      await compareWarm("the same 1,200, warm", 3, async (engine) => {
        for await (const { error } of engine.boundMany([folder], { method: "lp" }))
          if (error) throw new Error(error.message);
      }),
      await compare(`\`solve\` ${solved.name}`, ["solve", solved.path]),
      await compareWarm("the same, warm", 5, (engine) => engine.solve(instance)),
    ],
  );
}
