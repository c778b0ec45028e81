// Matrices, beside another commit.
import * as ours from "dualoc";
import { buildCommit } from "../lib/commit.js";
import { table, times } from "../lib/markdown.js";
import { geometricMean, race } from "../lib/measure.js";

const LP_NAMES = ["capa", "capc", "MQ1", "gs250a-1", "gs250c-1", "gs500b-1", "500-10", "MP1", "gs750c-1"];
const TASKS = [
  ["`lp`, no plan", LP_NAMES, 15, (library, instance) => library.bound(instance, { upperBound: false })],
  ["`lp` with its plan", LP_NAMES, 9, (library, instance) => library.bound(instance)],
  [
    "`weak`, no plan",
    LP_NAMES,
    25,
    (library, instance) => library.bound(instance, { method: "weak", upperBound: false }),
  ],
  [
    "`dualoc`, no plan",
    LP_NAMES,
    25,
    (library, instance) => library.bound(instance, { method: "dualoc", upperBound: false }),
  ],
  [
    "`erlenkotter`, no plan",
    LP_NAMES,
    9,
    (library, instance) => library.bound(instance, { method: "erlenkotter", upperBound: false }),
  ],
  [
    "1,000 orderings",
    LP_NAMES,
    3,
    (library, instance) => library.bound(instance, { orderings: 1000, upperBound: false }),
  ],
  ["`solve`", ["capc", "MO1", "MP1", "MQ1", "MR1", "gs250c-1"], 3, (library, instance) => library.solve(instance)],
];

export async function matrices({ corpus, scratch, against }) {
  const peer = await buildCommit(against, scratch);
  const rows = [];
  for (const [task, names, rounds, call] of TASKS) {
    const ratios = [];
    for (const name of names) {
      const { path } = await corpus.named(name);
      const contenders = [];
      for (const library of [ours, peer.library]) {
        const instance = await library.readInstance(path);
        contenders.push(() => call(library, instance));
      }
      const [own, other] = await race(rounds, ...contenders);
      ratios.push(other / own);
    }
    rows.push([task, names.length, times(geometricMean(ratios)), times(Math.min(...ratios))]);
  }
  return table(["task", "instances", `as fast as ${peer.name}`, "least"], rows);
}
