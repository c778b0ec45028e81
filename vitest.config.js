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
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: "test/support/setup.js",
  },
});
