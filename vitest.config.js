import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { defineConfig } from "vitest/config";
import { webAssembly } from "./scripts/plugins.js";

const MODULES = fileURLToPath(new URL("build/modules", import.meta.url));

/** A test that imports a file of `src` gets it without its types, as a module that Node can load. */
const compiledSources = {
  name: "compiled sources",
  enforce: "pre",
  buildStart: () =>
    build({
      entryPoints: ["src/**/*.ts"],
      outdir: MODULES,
      format: "esm",
      target: "node20",
      // Only the WebAssembly is bundled.
      bundle: true,
      external: ["*.js"],
      packages: "external",
      plugins: [webAssembly(true)],
    }),
  resolveId: (path) => (/\/src\/.*\.ts$/.test(path) ? path.replace(/.*\/src(\/.*)ts$/, `${MODULES}$1js`) : null),
};

export default defineConfig({
  plugins: [compiledSources],
  // The limits only end a hang: no test measures time.
  test: {
    include: ["test/**/*.test.js"],
    // Many tests wait for a command or a server, so there is a worker to spare. Each further one compiles the engine anew.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
    // Node loads the engine itself. Vite would rewrite it, and slow every call from one of its files to another.
    server: { deps: { external: [/\/dist\//, /\/build\/modules\//] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: "test/support/setup.js",
  },
});
