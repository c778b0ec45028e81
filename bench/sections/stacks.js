// Small instances in bulk, beside the last release that had no stacks, and beside plain C.
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import * as library from "dualoc";
import { hasRedis, redisCostOf, withCluster } from "../lib/cluster.js";
import { buildCommit } from "../lib/commit.js";
import { megabytes, table, time, times } from "../lib/markdown.js";
import { child, dualoc, inTurns, isInstalled, pathOf, race, run, seconds } from "../lib/measure.js";
import { BEFORE_STACKS, bytesOf, euclideanArrays, micro, writeNpy } from "../lib/stacks.js";

const ours = { ...library };

const SHAPES = [
  [10_000, 20, 50],
  [2000, 50, 200],
];
const CALLS = {
  "one pass": ["bound", { method: "dualoc", upperBound: false }, "pass"],
  "`solve`": ["solve", {}, "solve"],
  "`lp`": ["bound", {}],
};

/** Times the program in C, and checks that its answers sum to ours. */
async function peerInC(scratch, arrays, [count, facilities, clients]) {
  if (!(await isInstalled("cc", ["--version"]))) return undefined;
  const [program, path] = [join(scratch, "small"), join(scratch, "small.bin")];
  await run("cc", ["-O3", "-march=native", "-ffast-math", "-o", program, pathOf("peers/small.c"), "-lm"]);
  const items = Array.from({ length: count }, (_, k) => arrays.at(k));
  writeFileSync(path, Buffer.concat(items.flatMap((item) => [item.openingCosts, item.connectionCosts].map(bytesOf))));
  return async (task, expected) => {
    const { stdout } = await run(program, [task, path, count, facilities, clients].map(String));
    const [taken, sum] = stdout.split(" ").map(Number);
    if (sum !== expected) throw new Error(`${task} in C sums to ${sum}, and ours to ${expected}`);
    return taken;
  };
}

export async function stacks({ scratch, against = BEFORE_STACKS }) {
  const { library: old } = await buildCommit(against, scratch);
  const rows = [];
  for (const shape of SHAPES) {
    const arrays = euclideanArrays(...shape);
    const inC = await peerInC(scratch, arrays, shape);
    for (const [label, [name, options, task]] of Object.entries(CALLS)) {
      const loop = (build) => () => {
        for (let k = 0; k < arrays.count; k++) build[name](build.createInstance(arrays.at(k)), options);
      };
      const onStack = () => ours[name](ours.createStack(arrays.input), options);
      const [before, lone, stacked] = await race(7, loop(old), loop(ours), onStack);
      const sum = onStack().bound.reduce((total, bound) => total + bound);
      const [peer] = inC && task ? await inTurns(5, () => inC(task, sum)) : [];
      rows.push([
        `${label}, ${shape[1]} × ${shape[2]}`,
        micro(stacked, arrays.count),
        `**${times(before / stacked)}**`,
        times(before / lone),
        peer ? times(peer / stacked) : "",
      ]);
    }
  }
  return table(
    ["call", "an item of a stack", `against ${against}`, "the same for a lone instance", "the stack against C"],
    rows,
  );
}

async function manyAgainstLoop(engine, instances, options) {
  const loop = () => {
    for (const instance of instances) ours.bound(instance, options);
  };
  const many = async () => {
    for await (const { status } of engine.boundMany(instances, options))
      if (status === "error") throw new Error(status);
  };
  const [alone, pooled] = await race(5, loop, many);
  return alone / pooled;
}

export async function stackThreads() {
  const rows = [];
  for (const shape of (await isInstalled("taskset", ["--version"])) ? SHAPES : []) {
    const sizes = [2 * shape[0], ...shape.slice(1)];
    const pinned = async () =>
      JSON.parse(
        (await run("taskset", ["-c", 0, process.execPath, pathOf("children/stack.js"), 1, ...sizes].map(String)))
          .stdout,
      ).seconds;
    const [one, two] = await inTurns(7, pinned, async () => (await child("stack", 2, ...sizes)).seconds);
    rows.push([`\`solve\` on a stack of ${shape[1]} × ${shape[2]}`, "one thread, pinned to a core", times(one / two)]);
  }
  const arrays = euclideanArrays(4000, 50, 200);
  const engine = ours.createEngine({ threads: 2 });
  for (const [label, copy, options] of [
    ["`lp`", true],
    ["`lp`, as views of one array", false],
    ["one pass", true, CALLS["one pass"][1]],
  ]) {
    const instances = Array.from({ length: arrays.count }, (_, k) => ours.createInstance({ ...arrays.at(k), copy }));
    rows.push([
      `\`boundMany\` on 4,000 of 50 × 200: ${label}`,
      "a plain loop",
      times(await manyAgainstLoop(engine, instances, options)),
    ]);
  }
  await engine.close();
  return table(["on two warm threads", "against", "ratio"], rows);
}

function writeInputs(arrays, npy, jsonl) {
  writeNpy(npy, arrays.costs, [arrays.count, 50, 20]);
  const file = openSync(jsonl, "w");
  for (let k = 0; k < arrays.count; k++) {
    const { connectionCosts, openingCosts } = arrays.at(k);
    const rows = Array.from({ length: 50 }, (_, v) => `[${connectionCosts.subarray(20 * v, 20 * v + 20)}]`);
    writeSync(file, `{"openingCosts":[${openingCosts}],"connectionCosts":[${rows}]}\n`);
  }
  closeSync(file);
  return arrays.at(0).openingCosts[0];
}

export async function stackCommand({ scratch, against = BEFORE_STACKS }) {
  const old = await buildCommit(against, scratch);
  const [npy, jsonl] = [join(scratch, "stack.npy"), join(scratch, "stack.jsonl")];
  const opening = writeInputs(euclideanArrays(100_000, 20, 50), npy, jsonl);
  const rows = [];
  for (const command of ["bound", "solve"]) {
    const call = (...more) =>
      dualoc(command, npy, "--opening-costs", opening, "-o", join(scratch, "columns.npz"), "--force", ...more);
    let peak = 0;
    const fromArrays = async () => {
      const done = await call("--threads", 2);
      peak = Math.max(peak, done.megabytes);
      return done.seconds;
    };
    const fromText = () =>
      seconds(() => old.dualoc(command, jsonl, "-o", join(scratch, "records.jsonl"), "--force", "--threads", 2));
    const [now, before] = await inTurns(3, fromArrays, fromText);
    const redis = hasRedis && (await withCluster(scratch, (url) => redisCostOf(url, 1, () => call("--redis", url))));
    rows.push([
      `\`${command}\``,
      time(now),
      megabytes(peak),
      `**${times(before / now)}**`,
      redis ? micro(redis, 100_000) : "",
    ]);
  }
  return table(
    ["100,000 of 20 × 50", "`.npy` to `.npz`", "memory", `against JSON Lines in ${against}`, "Redis, for each item"],
    rows,
  );
}
