// Places and pairs: whole commands with a plan.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildCommit } from "../lib/commit.js";
import { count, megabytes, percent, table, time, times } from "../lib/markdown.js";
import { dualoc, geometricMean } from "../lib/measure.js";

const REFERENCE_ROWS = [
  ["italy.csv", 1e6],
  ["italy.csv", 1e8],
  ["italy.csv", 1e9],
  ["usa.csv", 1e7],
  ["usa.csv", 1e9],
];
const NO_TOWNS = "Give --places FOLDER, with italy.csv, usa.csv and world.csv.gz.";

async function bounded(command, path, openingCosts, threads, ...flags) {
  const ran = await command(
    "bound",
    path,
    "--opening-costs",
    openingCosts,
    "--threads",
    threads,
    "--format",
    "json",
    ...flags,
  );
  const record = JSON.parse(ran.stdout);
  if (record.status === "stopped") throw new Error(`${path} did not reach its tolerance`);
  return { ...ran, ...record, seconds: ran.seconds, readSeconds: record.seconds.read };
}

/** T: what the peer takes for Italy at 1e8. */
export async function unitOf({ places, against, scratch }) {
  if (!places) return undefined;
  return (await bounded((await buildCommit(against, scratch)).dualoc, join(places, "italy.csv"), 1e8, 1)).seconds;
}

export async function towns({ places, against, scratch }) {
  if (!places) return NO_TOWNS;
  const peer = await buildCommit(against, scratch);
  const measured = [];
  for (const [file, cost] of REFERENCE_ROWS) {
    const own = await bounded(dualoc, join(places, file), cost, 1);
    const other = await bounded(peer.dualoc, join(places, file), cost, 1, "--max-cells", 3e8);
    measured.push({
      name: `${file} at ${cost.toExponential().replace("+", "")}`,
      own,
      speed: other.seconds / own.seconds,
      memory: own.megabytes / other.megabytes,
    });
  }
  const meanOf = (field) => geometricMean(measured.map((row) => row[field]));
  return table(
    ["instance", "time", "memory", `as fast as ${peer.name}`, "share of its memory"],
    [
      ...measured.map(({ name, own, speed, memory }) => [
        name,
        time(own.seconds),
        megabytes(own.megabytes),
        times(speed),
        percent(memory, 1),
      ]),
      ["geometric mean", "", "", `**${times(meanOf("speed"))}**`, `**${percent(meanOf("memory"), 1)}**`],
    ],
  );
}

function scattered(count, side, seed) {
  let state = seed;
  const draw = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.round((1000 * side * state) / 2 ** 32) / 1000;
  };
  return Array.from({ length: count }, () => [draw(), draw()]);
}

/** At the density of a million in a square of 10,000. */
function writePoints(path, count) {
  writeFileSync(path, `x,y\n${scattered(count, 10 * Math.sqrt(count), 1).join("\n")}\n`);
  return path;
}

/** Each client with its 8 nearest of a tenth as many sites, at the density of 30,000 sites in a square of 10,000. */
function writeNearest(path, clients) {
  const side = 10_000 * Math.sqrt(clients / 300_000);
  const cellOf = (value) => Math.floor(value / 150);
  const cells = new Map();
  const sites = scattered(clients / 10, side, 1);
  for (const [u, [x, y]] of sites.entries()) {
    const key = 1000 * cellOf(x) + cellOf(y);
    if (!cells.get(key)?.push(u)) cells.set(key, [u]);
  }
  const around = [-2, -1, 0, 1, 2].flatMap((across) => [-2, -1, 0, 1, 2].map((along) => 1000 * across + along));
  const lines = scattered(clients, side, 2).map(([x, y], v) =>
    around
      .flatMap((step) => cells.get(1000 * cellOf(x) + cellOf(y) + step) ?? [])
      .map((u) => [u, Math.sqrt((x - sites[u][0]) ** 2 + (y - sites[u][1]) ** 2)])
      .sort((a, b) => a[1] - b[1])
      .slice(0, 8)
      .map(([u, distance]) => `c${v},s${u},${distance.toFixed(2)}\n`)
      .join(""),
  );
  writeFileSync(path, `client,facility,cost\n${lines.join("")}`);
  return path;
}

export async function large(context) {
  const { places, scratch } = context;
  const unit = await unitOf(context);
  const rows = [];
  const measure = async (name, path, cost, tolerance, threads, isVerified = true) => {
    const run = await bounded(dualoc, path, cost, threads, "--tolerance", tolerance, "--certificate");
    writeFileSync(join(scratch, "record.json"), run.stdout);
    const check = isVerified ? time((await dualoc("verify", path, join(scratch, "record.json"))).seconds) : "";
    const inUnits = unit ? ` (${count(run.seconds / unit, 2)} T)` : "";
    rows.push([
      name,
      tolerance.toExponential(),
      threads,
      time(run.seconds) + inUnits,
      time(run.readSeconds),
      megabytes(run.megabytes),
      percent(run.gap, 3),
      check,
    ]);
    return run;
  };
  const world = places && join(places, "world.csv.gz");
  for (const [cost, tolerance] of world && existsSync(world)
    ? [
        [1e7, 1e-4],
        [1e9, 1e-4],
        [1e11, 1e-3],
      ]
    : [])
    await measure(`the world at ${cost.toExponential().replace("+", "")}`, world, cost, tolerance, 1);
  const million = writePoints(join(scratch, "million.csv"), 1e6);
  const tenth = await measure("100,000 points", writePoints(join(scratch, "tenth.csv"), 1e5), 2000, 1e-3, 2);
  const two = await measure("1,000,000 points", million, 2000, 1e-3, 2);
  const one = await measure("1,000,000 points", million, 2000, 1e-3, 1, false);
  const fewPairs = await measure("240,000 pairs", writeNearest(join(scratch, "few.csv"), 30_000), 1000, 1e-4, 1);
  const pairs = await measure("2,400,000 pairs", writeNearest(join(scratch, "pairs.csv"), 300_000), 1000, 1e-4, 1);
  const tenfold = (more, fewer) =>
    `${times(more.seconds / fewer.seconds)} the time and ${times(more.megabytes / fewer.megabytes)} the memory`;
  return [
    table(["instance", "tolerance", "threads", "time", "of it reading", "memory", "plan's gap", "`verify`"], rows),
    `${unit ? `T was ${time(unit)}. ` : ""}A second thread makes the million ${times(one.seconds / two.seconds)} as fast.
Ten times the points take ${tenfold(two, tenth)}; ten times the pairs, ${tenfold(pairs, fewPairs)}.`,
  ].join("\n\n");
}
