import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { assemble, WEBASSEMBLY_SOURCE } from "./scripts/assemble.js";

export default defineConfig({
  plugins: [
    {
      name: "WebAssembly",
      load: async (path) =>
        WEBASSEMBLY_SOURCE.test(path) ? `export default Uint8Array.of(${[...(await assemble(path))]})` : null,
    },
  ],
  // The limits only end a hang: no test measures time.
  test: {
    include: ["test/**/*.test.js"],
    // Many tests wait for a command or a server, so there is a worker to spare. Each further one compiles the engine anew.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
    // The build runs as users get it. Vite would rewrite it, and slow every call from one of its files to another.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: "test/support/setup.js",
  },
});
