import { createEngine } from "dualoc";
import { percent, table, time } from "../lib/markdown.js";
import { median } from "../lib/measure.js";

const PROOF_SECONDS = 180;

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
  const solved = await solveEach(
    corpus.all.filter(({ proven }) => proven),
    PROOF_SECONDS,
  );
  if (solved.length === 0) return "Skipped: no optimum is known.";
  const proved = solved.filter(({ result }) => result.status === "optimal");
  const bySeconds = proved.toSorted((a, b) => b.result.seconds.compute - a.result.seconds.compute);
  const slowest = bySeconds.slice(0, 3).map(({ entry, result }) => `${entry.name} in ${time(result.seconds.compute)}`);
  const usual = time(median(proved.map(({ result }) => result.seconds.compute)));
  return table(
    ["proved", "median time", "the three slowest"],
    [[`${proved.length} of ${solved.length}`, usual, slowest.join("; ")]],
  );
}

/** The lower bounds of Duran-Mateluna, Ales and Elloumi (2023) after two hours, to about ±45. */
const PUBLISHED_BOUNDS = {
  "gs500a-1": 510803,
  "gs500b-1": 535349,
  "gs750a-1": 762856,
  "gs750b-1": 792289,
  "gs750c-1": 888979,
};

export async function unsolved({ corpus }) {
  const entries = await Promise.all(Object.keys(PUBLISHED_BOUNDS).map(corpus.named));
  const rows = (await solveEach(entries, 15)).map(({ entry, result }) => [
    entry.name,
    result.bound,
    PUBLISHED_BOUNDS[entry.name] ?? "",
    result.upperBound,
    entry.bestKnown ?? "",
    percent(result.gap),
  ]);
  return table(["instance", "bound", "the paper's", "plan", "best known", "proved gap"], rows);
}
