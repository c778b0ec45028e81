// Bundles the sources into dist/. Loading a hundred modules one by one would take longer than most bounds do.
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { assemble } from "./assemble.js";
import { licencesOf } from "./licences.js";

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

const wat = {
  name: "wat",
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.wat$/ }, async ({ path }) => ({ contents: await assemble(path), loader: "binary" })),
};

const common = {
  bundle: true,
  // Whatever else the sources import is bundled, as far as they use it.
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  metafile: true,
  platform: "node",
  target: "node20",
  outdir: "dist",
  plugins: [wat],
  logLevel: "warning",
};

rmSync("dist", { recursive: true, force: true });
const builds = await Promise.all([
  build({
    ...common,
    entryPoints: { index: "src/index.ts", core: "src/core.ts" },
    format: "esm",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
  }),
  // CommonJS starts faster than ES modules, for the command and for each pool thread.
  build({
    ...common,
    entryPoints: { cli: "src/cli/main.ts", worker: "workers/task.ts" },
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    define: { "import.meta.url": "__filename" },
    supported: { "dynamic-import": false },
  }),
]);
writeFileSync("dist/LICENSES.txt", licencesOf(builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))));
chmodSync("dist/cli.cjs", 0o755);
