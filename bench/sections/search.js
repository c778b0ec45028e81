import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bound } from "dualoc";
import { count, percent, table, times } from "../lib/markdown.js";
import { geometricMean, inTurns, isInstalled, mean, pathOf, run, seconds } from "../lib/measure.js";

const NAMES = ["gs500a-1", "gs500b-1", "gs500c-1", "gs750a-1", "gs750b-1", "gs750c-1", "MR1", "500-10"];
const ORDERINGS = 10_000;

const search = (instance, kind) =>
  bound(instance, { method: "dualoc", search: kind, orderings: ORDERINGS, upperBound: false }).bound;

export async function orderings({ corpus, scratch }) {
  if (!(await isInstalled("cc", ["--version"]))) return "Skipped: there is no C compiler.";
  const [program, data] = [join(scratch, "dense"), join(scratch, "dense.bin")];
  await run("cc", ["-O3", "-march=native", "-ffast-math", pathOf("peers/dense.c"), "-o", program]);
  const rates = [];
  const ratios = [];
  for (const name of NAMES) {
    const entry = await corpus.named(name);
    const instance = await entry.load();
    writeFileSync(
      data,
      Buffer.concat([instance.openingCosts, instance.costs].map(({ buffer }) => Buffer.from(buffer))),
    );
    const natural = bound(instance, { method: "dualoc" }).bound;
    const inC = async () => {
      const { stdout } = await run(program, [data, instance.facilities, instance.clients, ORDERINGS].map(String));
      const [taken, first] = stdout.split(" ").map(Number);
      if (Math.abs(first / natural - 1) > 1e-9) throw new Error(`${name}: C found ${first}, and dualoc ${natural}`);
      return taken;
    };
    const [ours, theirs] = await inTurns(3, () => seconds(() => search(instance, "random")), inC);
    ratios.push(theirs / ours);
    rates.push(ORDERINGS / ours);
  }
  const [mean, least] = [geometricMean(ratios), Math.min(...ratios)].map(times);
  const rate = `${count(Math.min(...rates))} to ${count(Math.max(...rates))} orderings a second`;
  return `On ${NAMES.length} instances of 500 to 750 sites, dualoc tries ${rate}. The mean ratio is **${mean}**, and the least is ${least}.`;
}

export async function guided({ corpus }) {
  const rows = [];
  for (const [family, entries] of corpus.families) {
    const instances = await Promise.all(entries.map((entry) => entry.load()));
    const [random, climbed] = ["random", "guided"].map((kind) =>
      mean(instances.map((instance) => search(instance, kind))),
    );
    rows.push([
      family,
      random.toFixed(1),
      climbed.toFixed(1),
      `${climbed >= random ? "+" : ""}${percent(climbed / random - 1, 3)}`,
    ]);
  }
  return table(["family", "random, mean bound", "guided", "difference"], rows);
}
