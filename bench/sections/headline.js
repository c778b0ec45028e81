// The bound of the relaxation and the proved optimum, on one instance of each family, beside general solvers.
import { bound, solve } from "dualoc";
import { table, time, times } from "../lib/markdown.js";
import { geometricMean, race, seconds } from "../lib/measure.js";
import { speedPicture } from "../lib/picture.js";
import { checkAgreement, fastestPeer, LP, MIP } from "../peers/solvers.js";

/** A call that takes longer than this is timed only once. */
const LONG_SECONDS = 1;

async function beside(entry, call, kind, { scratch, quick }) {
  const instance = await entry.load();
  const cap = quick ? 10 : 60;
  let result;
  const run = () => {
    result = call(instance, cap);
  };
  const first = await seconds(run);
  const [own] = first > LONG_SECONDS ? [first] : await race(first > LONG_SECONDS / 10 ? 3 : 11, run);
  const peer = await fastestPeer(instance, kind, scratch, cap);
  const isDone = result.status !== "stopped";
  if (isDone) checkAgreement(entry, peer, result.upperBound ?? result.bound, kind.relaxed ? 2e-6 : 1e-4);
  return { title: entry.family, entry, seconds: own, isDone, peer, ratio: peer.seconds / own };
}

async function runsOf(context, call, kind) {
  const runs = [];
  for (const entry of context.corpus.sample) runs.push(await beside(entry, call, kind, context));
  return runs;
}

function tableOf(title, runs) {
  const ratios = runs.map(({ ratio }) => ratio);
  const shown = (value, isDone) => `${isDone ? "" : ">"}${time(value)}`;
  return table(
    ["instance", title, "peer", "ratio"],
    [
      ...runs.map(({ entry, seconds: own, isDone, peer, ratio }) => [
        entry.name,
        shown(own, isDone),
        shown(peer.seconds, peer.finished),
        times(ratio),
      ]),
      ["mean", "", "", `**${times(geometricMean(ratios))}**`],
      ["least", "", "", `**${times(Math.min(...ratios))}**`],
    ],
  );
}

export async function lp(context) {
  return tableOf("`lp`", await runsOf(context, (instance) => bound(instance, { method: "lp", upperBound: false }), LP));
}

/** A time limit would change the order of the search, so it is stopped from outside. */
function solveWithin(instance, cap) {
  const [stopper, started] = [new AbortController(), performance.now()];
  const onProgress = () => performance.now() - started > 1000 * cap && stopper.abort();
  return solve(instance, { signal: stopper.signal, onProgress });
}

export async function mip(context) {
  const runs = await runsOf(context, solveWithin, MIP);
  context.draw("speed.svg", speedPicture("Time to prove the optimum, on one thread", runs));
  return tableOf("`solve`", runs);
}
