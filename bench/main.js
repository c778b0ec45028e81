// npm run bench -- [--data FOLDER] [--quick | --only a,b | --against COMMIT] [--write]
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir, totalmem, type } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { million, overheads, proofSizes, towns } from "./against/commands.js";
import { everyLp, matrices, trees } from "./against/matrices.js";
import { openCorpus } from "./lib/corpus.js";
import { pathOf } from "./lib/measure.js";
import { bulk, cluster } from "./sections/bulk.js";
import { capacities, capacitiesAgainstPeer, capacitiesOfTowns } from "./sections/capacities.js";
import { cold, simd } from "./sections/commands.js";
import { families } from "./sections/families.js";
import { lp, mip } from "./sections/headline.js";
import { limits, limitsAtLarge } from "./sections/limits.js";
import { tall, warm } from "./sections/lp.js";
import { curve, graphs, medians, placeTrees } from "./sections/medians.js";
import { memory, reuse } from "./sections/memory.js";
import { places, timeLimits } from "./sections/places.js";
import { keptLimits, plans } from "./sections/plans.js";
import { proof } from "./sections/proof.js";
import { centers, covers, scenarios } from "./sections/questions.js";
import { huge, parquet, parsing, readers } from "./sections/reading.js";
import { research } from "./sections/research.js";
import { guided, orderings } from "./sections/search.js";
import { proofs, unsolved } from "./sections/solve.js";
import { stackCommand, stacks, stackThreads } from "./sections/stacks.js";
import { threads } from "./sections/threads.js";

function machine() {
  return `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}, Node ${process.versions.node}.`;
}

/** Those whose figures stand in docs/benchmarks.md, in its order. */
const ON_PAGE = {
  machine,
  lp,
  warm,
  families,
  orderings,
  mip,
  proofs,
  unsolved,
  proof,
  graphs,
  medians,
  capacitiesAgainstPeer,
  capacities,
  capacitiesOfTowns,
  covers,
  centers,
  plans,
  keptLimits,
  limits,
  limitsAtLarge,
  places,
  stacks,
  stackThreads,
  stackCommand,
  research,
  threads,
  bulk,
  cluster,
  cold,
};
/** Those that compare with another commit. */
const AGAINST = { matrices, everyLp, trees, towns, million, overheads, proofSizes };
/** The others run only when they are named. */
const SECTIONS = {
  ...ON_PAGE,
  ...AGAINST,
  tall,
  guided,
  simd,
  parsing,
  huge,
  memory,
  reuse,
  curve,
  placeTrees,
  scenarios,
  timeLimits,
  readers,
  parquet,
};
const QUICK = ["machine", "lp", "mip", "orderings"];
const PAGE = pathOf("../docs/benchmarks.md");

/** Puts a section's figures between its marks on the page. */
function writeToPage(name, text) {
  const marked = new RegExp(`(<!-- ${name} -->\\n)[^]*?(<!-- end -->)`);
  writeFileSync(
    PAGE,
    readFileSync(PAGE, "utf8").replace(marked, (_, start, end) => `${start}${text}\n${end}`),
  );
}

const { values } = parseArgs({
  options: {
    data: { type: "string" },
    only: { type: "string" },
    quick: { type: "boolean" },
    against: { type: "string" },
    write: { type: "boolean" },
  },
});
const names = values.only?.split(",") ?? (values.quick ? QUICK : Object.keys(values.against ? AGAINST : ON_PAGE));
if (!names.every((name) => name in SECTIONS && (values.against || !(name in AGAINST)))) {
  console.error(`--only takes some of ${Object.keys(SECTIONS)}; and ${Object.keys(AGAINST)} need --against COMMIT`);
  process.exit(2);
}

const data = values.data && resolve(process.env.INIT_CWD ?? ".", values.data);
const scratch = mkdtempSync(join(tmpdir(), "dualoc-bench-"));
try {
  const corpus = await openCorpus(data && join(data, "ufllib/instances"), scratch);
  const context = {
    corpus,
    scratch,
    data,
    medians: data && join(data, "pmedian"),
    against: values.against,
    quick: values.quick,
    draw: (name, picture) => values.write && writeFileSync(pathOf(`../docs/${name}`), picture),
  };
  for (const name of names) {
    const started = performance.now();
    const text = await SECTIONS[name](context);
    console.log(`## ${name} (${Math.round((performance.now() - started) / 1000)} s)\n\n${text}\n`);
    if (values.write && name in ON_PAGE) writeToPage(name, text);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
