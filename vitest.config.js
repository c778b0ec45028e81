import { defineConfig } from "vitest/config";
import { assemble } from "./scripts/assemble.js";

export default defineConfig({
  plugins: [
    {
      name: "wat",
      load: async (path) => (path.endsWith(".wat") ? `export default Uint8Array.of(${await assemble(path)})` : null),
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
