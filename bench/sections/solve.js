import { createEngine, solve } from "dualoc";
import { count, percent, table, time, times } from "../lib/markdown.js";
import { geometricMean, race } from "../lib/measure.js";
import { checkAgreement, mipSolver, peerText } from "../peers/solvers.js";

const PROOF_SECONDS = 180;

export async function mip({ corpus, scratch }) {
  const rows = [];
  const ratios = [];
  for (const name of ["capc", "MO1", "MO2", "MP1", "B1.1", "C1.1"]) {
    const entry = await corpus.named(name);
    const instance = await entry.load();
    const [ours] = await race(11, () => solve(instance));
    const peer = await mipSolver(entry, scratch, 120);
    checkAgreement(entry, peer, solve(instance).upperBound, 1e-4);
    ratios.push(peer.seconds / ours);
    rows.push([entry.name, time(ours), peerText(peer), times(ratios.at(-1))]);
  }
  rows.push(["geometric mean", "", "", `**${times(geometricMean(ratios))}**`]);
  return table(["instance", "`solve`", "peer", "ratio"], rows);
}

async function solveEach(entries, timeLimit) {
  const engine = createEngine({ threads: 2 });
  const solved = [];
  for (const entry of entries) solved.push({ entry, result: await engine.solve(await entry.load(), { timeLimit }) });
  await engine.close();
  for (const { entry, result } of solved) {
    const isWrong =
      result.bound > entry.bestKnown * (1 + 1e-9) || (entry.proven && result.upperBound < entry.bestKnown * (1 - 1e-9));
    if (isWrong)
      throw new Error(`${entry.name}: ${result.bound} to ${result.upperBound} contradicts ${entry.bestKnown}`);
  }
  return solved;
}

export async function proofs({ corpus }) {
  const rows = [];
  for (const [family, all] of corpus.families) {
    const solved = await solveEach(
      all.filter(({ proven }) => proven),
      PROOF_SECONDS,
    );
    if (solved.length === 0) continue;
    const proved = solved.filter(({ result }) => result.status === "optimal");
    const [slowest] = proved.toSorted((a, b) => b.result.seconds.compute - a.result.seconds.compute);
    const left = solved
      .filter((one) => !proved.includes(one))
      .map(({ entry, result }) => `${entry.name}: ${percent(result.gap)}`);
    const slowestText = slowest
      ? `${slowest.entry.name}: ${time(slowest.result.seconds.compute)}, ${count(slowest.result.nodes)} nodes`
      : "";
    rows.push([family, `${proved.length} of ${solved.length}`, slowestText, left.join("; ")]);
  }
  return rows.length > 0
    ? table(["family", "proved", "slowest", "gap left at the limit"], rows)
    : "Skipped: no optimum is known.";
}

export async function plans({ corpus }) {
  const entries = await Promise.all(
    [500, 750].flatMap((size) => [..."abc"].map((kind) => corpus.named(`gs${size}${kind}-1`))),
  );
  const rows = (await solveEach(entries, 10)).map(({ entry, result }) => [
    entry.name,
    result.upperBound,
    entry.bestKnown ? percent(result.upperBound / entry.bestKnown - 1, 4) : "",
    percent(result.gap),
  ]);
  return table(["instance", "plan", "above the best known", "proved gap"], rows);
}
