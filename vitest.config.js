import { defineConfig } from "vitest/config";

export default defineConfig({
  // The limits only end a hang: no test measures time.
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    setupFiles: "test/support/setup.js",
  },
});
