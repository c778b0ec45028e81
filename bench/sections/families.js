import { bound } from "dualoc";
import { percent, table, time } from "../lib/markdown.js";
import { mean, race } from "../lib/measure.js";

const METHODS = {
  "`weak`": { method: "weak" },
  "`dualoc`": { method: "dualoc" },
  "`dualoc`, 1,000 orderings": { method: "dualoc", orderings: 1000 },
  "`erlenkotter`": { method: "erlenkotter" },
  "`lp`": { method: "lp" },
};

async function measure(entry) {
  const instance = await entry.load();
  const full = bound(instance, { method: "lp" });
  const best = entry.bestKnown ?? full.upperBound;
  const runs = Object.values(METHODS).map((options) => () => bound(instance, { ...options, upperBound: false }));
  return {
    shares: runs.map((once) => once().bound / best),
    times: await race(3, ...runs),
    excess: full.upperBound / best - 1,
  };
}

export async function families({ corpus }) {
  const rows = [];
  for (const [family, entries] of corpus.families) {
    const measured = [];
    for (const entry of entries) measured.push(await measure(entry));
    const cell = (_, i) =>
      `${percent(mean(measured.map(({ shares }) => shares[i])), 1)}, ${time(mean(measured.map(({ times }) => times[i])))}`;
    const excess = entries[0].bestKnown ? percent(mean(measured.map((one) => one.excess))) : "";
    rows.push([`${family} (${entries.length})`, ...Object.keys(METHODS).map(cell), excess]);
  }
  return table(["family (instances)", ...Object.keys(METHODS), "its plans' excess"], rows);
}
