// Orderings, samples and calls from Python, each beside what it replaces.
import { join } from "node:path";
import { bound, createStack, generate, solve, withOpeningCosts } from "dualoc";
import ndarray from "ndarray";
import { buildCommit } from "../lib/commit.js";
import { table, time, times } from "../lib/markdown.js";
import { dualoc, inTurns, isInstalled, pathOf, race, run, seconds } from "../lib/measure.js";
import { BEFORE_STACKS, euclideanArrays, micro, writeNpy } from "../lib/stacks.js";

function drawing() {
  let state = 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

async function givenOrderings(old, facilities, clients, count) {
  const { openingCosts, costs } = generate("euclidean", { facilities, clients });
  const [input, draw, orders] = [{ openingCosts, connectionCosts: costs }, drawing(), new Int32Array(count * clients)];
  for (let at = 0; at < orders.length; at++) {
    const other = at - Math.floor(draw() * ((at % clients) + 1));
    [orders[at], orders[other]] = [orders[other], at % clients];
  }
  const [ours, theirs] = await race(
    7,
    () => bound(createStack({ ...input, order: ndarray(orders, [count, clients]) })),
    () => old.bound(old.createInstance(input), { search: "random", orderings: count }),
  );
  return [
    `a given ordering, ${facilities} × ${clients}`,
    micro(ours, count),
    "its random search",
    micro(theirs, count),
    times(theirs / ours),
  ];
}

/** Each demand and opening cost is drawn within `spread` of its usual value. */
async function samples(old, spread, count = 1000) {
  const { openingCosts, costs: distances } = generate("euclidean", { facilities: 100, clients: 1000, seed: 2 });
  const draw = drawing();
  const around = (usual) =>
    Float64Array.from({ length: count * usual.length }, (_, i) =>
      Math.round(usual[i % usual.length] * (1 + spread * (2 * draw() - 1))),
    );
  const demands = around(Array.from({ length: 1000 }, () => 5 + 30 * draw()));
  const opening = around(openingCosts.map((cost) => 20 * cost));
  const stack = () =>
    createStack({ distances, demands: ndarray(demands, [count, 1000]), openingCosts: ndarray(opening, [count, 100]) });
  const at = (k) => ({
    distances,
    demands: demands.subarray(1000 * k, 1000 * k + 1000),
    openingCosts: opening.subarray(100 * k, 100 * k + 100),
  });
  const loop = () => {
    for (let k = 0; k < count; k++) old.solve(old.createInstance(at(k)));
  };
  const [ours, theirs] = await inTurns(
    3,
    () => seconds(() => solve(stack())),
    () => seconds(loop),
  );
  return [
    `\`solve\` on a sample of 100 × 1,000, within ${100 * spread}%`,
    micro(ours, count),
    "its loop",
    micro(theirs, count),
    times(theirs / ours),
  ];
}

async function fromPython(scratch) {
  const python = "/usr/bin/python3";
  if (!(await isInstalled(python, ["-c", "import numpy"]))) return [];
  const path = join(scratch, "costs.npy");
  const inPython = (task, opening) => async () => {
    const options = { cwd: pathOf(".."), env: { ...process.env, PYTHONPATH: pathOf("../python") } };
    return Number(
      (await run(python, ["-B", pathOf("children/research.py"), task, path, String(opening)], options)).stdout,
    );
  };
  const instance = generate("euclidean", { facilities: 50, clients: 100 });
  writeNpy(path, instance.costs, [100, 50]);
  const warmCalls = () => {
    let start = bound(instance);
    for (let k = 1000; k < 3000; k++) {
      const own = instance.openingCosts.map((cost, u) => cost * (1 + 0.1 * Math.sin(k + u)));
      start = bound(withOpeningCosts(instance, own), { closed: [k % 7], start });
    }
  };
  const [model, direct] = await inTurns(
    3,
    inPython("model", instance.openingCosts[0]),
    async () => (await seconds(warmCalls)) / 2000,
  );
  const { costs, at } = euclideanArrays(100_000, 20, 50);
  writeNpy(path, costs, [100_000, 50, 20]);
  const [opening] = at(0).openingCosts;
  const command = () =>
    dualoc("solve", path, "--opening-costs", opening, "-o", join(scratch, "columns.npz"), "--force", "--threads", 2);
  const [stack, whole] = await inTurns(3, inPython("stack", opening), async () => (await command()).seconds);
  return [
    [
      "a warm `Model.bound` from Python, 50 × 100",
      micro(model, 1),
      "TypeScript",
      micro(direct, 1),
      times(direct / model),
    ],
    ["`dualoc.solve` from Python, 100,000 of 20 × 50", time(stack), "the command", time(whole), times(whole / stack)],
  ];
}

export async function research({ scratch, against = BEFORE_STACKS }) {
  const { library: old } = await buildCommit(against, scratch);
  const rows = [
    await givenOrderings(old, 50, 100, 50_000),
    await givenOrderings(old, 100, 1000, 10_000),
    await samples(old, 0.2),
    await samples(old, 0.5),
  ].map((row) => row.with(2, row[2].replace("its", `${against}'s`)));
  return table(["call", "time", "against", "its time", "ratio"], [...rows, ...(await fromPython(scratch))]);
}
