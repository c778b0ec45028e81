// General solvers on the strong formulation. Each reports the time of its solve alone, and at most `cap` seconds.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeInstance } from "dualoc";
import { time } from "../lib/markdown.js";
import { child, isInstalled, pathOf, run } from "../lib/measure.js";

const NATIVE_HIGHS = pathOf("children/highs.py");

function outcome(name, cap, { solveSeconds, value, finished }) {
  return { name, seconds: Math.min(cap, solveSeconds), value, finished };
}

const withWasmHighs = async (path, cap) => outcome("WASM HiGHS", cap, await child("highs", path, cap));

async function withNativeHighs(path, cap) {
  const { stdout } = await run("python3", [NATIVE_HIGHS, path, String(cap)]);
  return outcome("native HiGHS", cap, JSON.parse(stdout));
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

const SOLVERS = { native: withNativeHighs, clp: withClp, wasm: withWasmHighs };
const IS_INSTALLED = {
  native: await isInstalled("python3", [NATIVE_HIGHS]),
  clp: await isInstalled("clp", ["-quit"]),
  wasm: true,
};

/** The slower build of HiGHS runs only where the other is missing. */
const HIGHS = IS_INSTALLED.native ? "native" : "wasm";
export const LP = { relaxed: true, solvers: [HIGHS, "clp"] };
export const MIP = { relaxed: false, solvers: [HIGHS] };

/** Whole sites make whole assignments by themselves, and HiGHS is several times as quick if it need not ask for them. */
function withOnlySitesWhole(model) {
  const end = " last 'MARKER' 'INTEND'\n";
  return model.replace(end, "").replace(/^ y\d/m, (first) => end + first);
}

/** The fastest of those solvers that are installed, if any is. Each is stopped once it has lost. */
export async function fastestPeer(instance, { relaxed, solvers }, scratch, cap) {
  const path = join(scratch, "model.mps");
  await writeInstance(path, instance, { relaxed });
  if (!relaxed && !instance.singleSource) writeFileSync(path, withOnlySitesWhole(readFileSync(path, "utf8")));
  let best;
  for (const name of solvers.filter((one) => IS_INSTALLED[one])) {
    const peer = await SOLVERS[name](path, best ? Math.min(cap, best.seconds + 0.01) : cap);
    if (best === undefined || (peer.finished && peer.seconds < best.seconds)) best = peer;
  }
  return best;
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
