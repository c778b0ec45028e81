import { dirname } from "node:path";
import { bound } from "dualoc";
import { assemble } from "../../scripts/assemble.js";
import { table, time, times } from "../lib/markdown.js";
import { CLI, inTurns, pathOf, race, run } from "../lib/measure.js";

/** Extra certificates slow every start of Node alike, which would flatter the ratios. */
const { NODE_EXTRA_CA_CERTS: _certificates, ...env } = process.env;
const timedNode = (args) => async () => (await run(process.execPath, args, { env })).seconds;

export async function cold({ corpus }) {
  const [capa, large] = [await corpus.named("capa"), await corpus.named("gs750a-1")];
  const folders = [...new Set(corpus.all.map(({ path }) => dirname(path)))];
  const commands = {
    "`node -e 0`": ["-e", "0"],
    "`bound`, the worked example": [CLI, "bound", pathOf("../examples/agnetis.txt")],
    [`\`bound\` ${capa.name}`]: [CLI, "bound", capa.path],
    [`\`bound\` ${large.name}`]: [CLI, "bound", large.path],
  };
  const medians = await inTurns(31, ...Object.values(commands).map(timedNode));
  const rows = Object.keys(commands).map((label, i) => [label, time(medians[i]), times(medians[i] / medians[0])]);
  const inputs = corpus.all[0].bestKnown ? folders : corpus.all.map(({ path }) => path);
  const [whole] = await inTurns(5, timedNode([CLI, "bound", ...inputs]));
  return table(
    ["command", "time", "against `node -e 0`"],
    [...rows, [`\`bound\`, all ${corpus.all.length} instances`, time(whole), times(whole / medians[0])]],
  );
}

/** The dense loops of one `lp` bound, as [in JavaScript, in SIMD]; both return the same checksum. */
async function denseLoops({ facilities, clients, costs, openingCosts }, z) {
  const memory = new WebAssembly.Memory({ initial: Math.ceil((8 * (costs.length + 2 * facilities + 2)) / 65_536) });
  const binary = await assemble(pathOf("peers/dense.wat"));
  const { minima, below } = (await WebAssembly.instantiate(binary, { host: { memory } })).instance.exports;
  new Float64Array(memory.buffer).set(openingCosts);
  new Float64Array(memory.buffer).set(costs, facilities);
  const picked = new Int32Array(facilities + 1);
  const plainMinima = (row) => {
    let [least, alone] = [Infinity, Infinity];
    for (let u = 0; u < facilities; u++) {
      if (costs[row + u] < least) least = costs[row + u];
      if (costs[row + u] + openingCosts[u] < alone) alone = costs[row + u] + openingCosts[u];
    }
    return least + alone;
  };
  const plainBelow = (row, level) => {
    let count = 0;
    for (let u = 0; u < facilities; u++) {
      picked[count] = u;
      count += +(costs[row + u] < level);
    }
    return count;
  };
  const bytes = 8 * facilities;
  const out = bytes * (clients + 1);
  const overRows = (visit) => () => z.reduce((sum, level, v) => sum + visit(v, level), 0);
  return [
    overRows(
      (v, level) =>
        plainMinima(v * facilities) + plainBelow(v * facilities, level + 1) + plainBelow(v * facilities, level),
    ),
    overRows(
      (v, level) =>
        minima(bytes * (v + 1), bytes) +
        below(bytes * (v + 1), bytes, level + 1, out) +
        below(bytes * (v + 1), bytes, level, out),
    ),
  ];
}

/** Whole searches on one thread, with WebAssembly and with it taken away. */
async function simdSearches(corpus) {
  const rows = [];
  for (const name of ["capa", "gs750a-1", "500-10"]) {
    const entry = await corpus.named(name);
    const search = [CLI, "bound", entry.path, "--method", "dualoc", "--orderings", "50000", "--threads", "1"];
    const withoutWasm = ["--require", pathOf("children/no-wasm.cjs"), ...search];
    const [plain, vectorised] = await inTurns(3, timedNode(withoutWasm), timedNode(search));
    rows.push([entry.name, time(plain), time(vectorised), times(plain / vectorised)]);
  }
  return table(["50,000 orderings of", "command in JavaScript", "with SIMD", "it gains"], rows);
}

export async function simd({ corpus }) {
  const rows = [];
  for (const name of ["capa", "gs750a-1", "500-10"]) {
    const entry = await corpus.named(name);
    const instance = await entry.load();
    const loops = await denseLoops(instance, bound(instance).z);
    if (loops[0]() !== loops[1]()) throw new Error(`${name}: the two sets of loops disagree`);
    const [plain, vectorised] = await race(21, ...loops);
    const [command] = await inTurns(11, timedNode([CLI, "bound", entry.path]));
    rows.push([
      entry.name,
      time(plain),
      time(vectorised),
      time(command),
      times(command / (command - plain + vectorised)),
    ]);
  }
  const header = ["`lp` on", "the loops in JavaScript", "in SIMD", "whole command", "it would gain"];
  return `${await simdSearches(corpus)}\n\n${table(header, rows)}`;
}
