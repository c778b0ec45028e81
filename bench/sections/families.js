import { bound } from "dualoc";
import { percent, table, time } from "../lib/markdown.js";
import { mean, race } from "../lib/measure.js";
import { checkAgreement, fastestLpSolver, peerText } from "../peers/solvers.js";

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
    entry,
    full,
    shares: runs.map((once) => once().bound / best),
    times: await race(3, ...runs),
    excess: full.upperBound / best - 1,
  };
}

export async function families({ corpus, scratch }) {
  const methodRows = [];
  const lpRows = [];
  for (const [family, entries] of corpus.families) {
    const measured = [];
    for (const entry of entries) measured.push(await measure(entry));
    const cell = (_, i) =>
      `${percent(mean(measured.map(({ shares }) => shares[i])), 1)}, ${time(mean(measured.map(({ times }) => times[i])))}`;
    methodRows.push([`${family} (${entries.length})`, ...Object.keys(METHODS).map(cell)]);

    const [{ entry, full, times }] = measured;
    const peer = await fastestLpSolver(entry, scratch, 60);
    checkAgreement(entry, peer, full.bound, 2e-6 + full.lpGap);
    const worst = Math.max(...measured.map((one) => one.full.lpGap));
    const excess = entry.bestKnown ? percent(mean(measured.map((one) => one.excess))) : "";
    lpRows.push([family, worst.toExponential(1), excess, entry.name, time(times.at(-1)), peerText(peer)]);
  }
  const lpHeader = ["family", "largest `lpGap`", "plans above the best known", "first instance", "`lp`", "faster peer"];
  return `${table(["family (instances)", ...Object.keys(METHODS)], methodRows)}\n\n${table(lpHeader, lpRows)}`;
}
