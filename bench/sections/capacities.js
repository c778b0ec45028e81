// Capacities: published instances beside native HiGHS, and Italy's towns.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bound, createEngine, readInstance, solve } from "dualoc";
import { readTsv } from "../../test/support/tsv.js";
import { megabytes, percent, table, time, times } from "../lib/markdown.js";
import { dualoc, geometricMean, mean, seconds } from "../lib/measure.js";
import { fastestPeer, MIP } from "../peers/solvers.js";

const SKIPPED = "Skipped: give --data.";

function entriesOf(data, pattern) {
  const rows = readTsv(join(data, "capacitated/reference.tsv")).filter(({ file }) => pattern.test(file));
  return rows.map(({ file, arguments: words, optimum }) => {
    const options = {
      capacitated: true,
      ...(words.includes("--single-source") && { singleSource: true, inputFormat: "holmberg" }),
      ...(words.includes("--capacities") && { capacities: Number(words.split(" ")[1]) }),
    };
    return { file, optimum: Number(optimum), load: () => readInstance(join(data, "capacitated", file), options) };
  });
}

function checked(result, { file, optimum }) {
  if (result.bound > optimum * (1 + 1e-5) || result.upperBound < optimum * (1 - 1e-5))
    throw new Error(`${file}: ${result.bound} to ${result.upperBound} contradicts ${optimum}`);
  return result;
}

/** A peer that is stopped counts with the time that it was given, so the ratios err low. */
export async function capacitiesAgainstPeer({ data, scratch }) {
  if (!data) return SKIPPED;
  const rows = [];
  for (const [title, pattern, cap] of [
    ["capa and the i300, split", /capa|i300/, 45],
    ["Holmberg's, single source", /holmberg/, 15],
  ]) {
    const [ours, peers] = [[], []];
    for (const entry of entriesOf(data, pattern)) {
      const instance = await entry.load();
      checked(solve(instance), entry);
      ours.push(await seconds(() => solve(instance)));
      peers.push(await fastestPeer(instance, MIP, scratch, cap));
    }
    const [own, theirs] = [ours, peers.map((peer) => peer.seconds)].map(geometricMean);
    const stopped = `${peers.filter(({ finished }) => !finished).length} of ${peers.length}, at ${cap} s`;
    rows.push([
      title,
      time(own),
      time(Math.max(...ours)),
      time(theirs),
      stopped,
      `**${times(theirs / own)}**`,
      times(Math.min(...peers.map((peer, i) => peer.seconds / ours[i]))),
    ]);
  }
  return table(["instances", "`solve`", "slowest", "HiGHS", "HiGHS stopped", "ratio", "least"], rows);
}

export async function capacities({ data }) {
  if (!data) return SKIPPED;
  const engine = createEngine({ threads: 2 });
  const rows = [];
  for (const [title, pattern, timeLimit] of [
    ["OR-Library's and the i300, split", /orlib|i300/, 300],
    ["the i500, split", /i500/, 300],
    ["Yang's, single source, for 30 s", /yang/, 30],
  ]) {
    const [solved, rough] = [[], []];
    for (const entry of entriesOf(data, pattern)) {
      const instance = await entry.load();
      const result = checked(await engine.solve(instance, { timeLimit }), entry);
      solved.push({ ...result, excess: result.upperBound / entry.optimum - 1 });
      rough.push(checked(bound(instance), entry).upperBound / entry.optimum - 1);
    }
    const proved = `${solved.filter(({ status }) => status === "optimal").length} of ${solved.length}`;
    const most = (value) => Math.max(...solved.map(value));
    rows.push([
      title,
      proved,
      time(most(({ seconds }) => seconds.compute)),
      percent(most(({ gap }) => gap)),
      percent(most(({ excess }) => Math.max(0, excess))),
      percent(mean(rough)),
    ]);
  }
  await engine.close();
  return table(["instances", "proved", "slowest", "greatest gap", "greatest excess", "mean excess of `bound`"], rows);
}

export async function capacitiesOfTowns({ data, scratch }) {
  if (!data) return SKIPPED;
  const [towns, sites] = [join(data, "places/italy.csv"), join(scratch, "sites.csv")];
  const [, ...lines] = readFileSync(towns, "utf8").trim().split("\n");
  const largest = lines.map((line) => line.split(",")).sort((a, b) => b[3] - a[3]);
  writeFileSync(
    sites,
    `id,latitude,longitude\n${largest
      .slice(0, 200)
      .map((cells) => `${cells.slice(0, 3)}\n`)
      .join("")}`,
  );
  const rows = [];
  for (const [title, ...more] of [
    ["all 9,918", "--time-limit", 60],
    ["the 200 largest", "--time-limit", 10, "--facilities", sites],
  ]) {
    const run = (...last) =>
      dualoc("solve", towns, "--opening-costs", 1e8, "--capacities", 2e6, "--format", "json", ...more, ...last);
    const [short, whole] = [await run("--gap", 0.005), await run()];
    const reached = JSON.parse(short.stdout).gap <= 0.005 ? time(short.seconds) : "not reached";
    rows.push([title, reached, time(whole.seconds), percent(JSON.parse(whole.stdout).gap), megabytes(whole.megabytes)]);
  }
  return table(["towns that may be sites", "time to 0.5%", "time limit", "gap at the limit", "peak memory"], rows);
}
