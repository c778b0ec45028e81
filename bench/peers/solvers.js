// General solvers on the strong formulation. Each reports the time of its solve alone, and at most `cap` seconds.
import { join } from "node:path";
import { writeInstance } from "dualoc";
import { time } from "../lib/markdown.js";
import { child, isInstalled, run } from "../lib/measure.js";

async function withHighs(path, cap) {
  const { solveSeconds, value, finished } = await child("highs", path, cap);
  return { name: "highs", seconds: Math.min(cap, solveSeconds), value, finished };
}

async function withClp(path, cap) {
  const { stdout } = await run("clp", [path, "-seconds", String(cap), "-dualsimplex"]);
  const optimal = /Optimal objective (\S+) - \d+ iterations time ([\d.]+)/.exec(stdout);
  // Its clock ticks in hundredths of a second.
  return {
    name: "clp",
    seconds: optimal ? Math.min(cap, Number(optimal[2])) : cap,
    value: Number(optimal?.[1]),
    finished: optimal !== null,
  };
}

async function modelOf(entry, scratch, relaxed) {
  const path = join(scratch, "model.mps");
  await writeInstance(path, await entry.load(), { relaxed });
  return path;
}

/** The faster of clp, where it is installed, and highs. The second is stopped once it has lost. */
export async function fastestLpSolver(entry, scratch, cap) {
  const path = await modelOf(entry, scratch, true);
  const clp = (await isInstalled("clp", ["-quit"])) ? await withClp(path, cap) : undefined;
  const highs = await withHighs(path, clp ? clp.seconds + 0.01 : cap);
  return clp && !(highs.finished && highs.seconds < clp.seconds) ? clp : highs;
}

export async function mipSolver(entry, scratch, cap) {
  return withHighs(await modelOf(entry, scratch, false), cap);
}

export function peerText({ name, seconds, finished }) {
  return `${finished ? "" : "over "}${time(seconds)} (${name})`;
}

/** A ratio of times means nothing unless both found the same value. */
export function checkAgreement(entry, peer, value, tolerance) {
  if (peer.finished && Math.abs(peer.value - value) > tolerance * Math.abs(value)) {
    throw new Error(`${entry.name}: dualoc found ${value}, and ${peer.name} ${peer.value}`);
  }
}
