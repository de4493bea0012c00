import { join } from "node:path";
import { defineConfig } from "vitest/config";
import { SkipReporter } from "./test/support/skips.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    reporters: ["default", new SkipReporter()],
    // Generous, so that a busy machine fails no test: speed is measured in load/.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    // Files share a process, and so the loaded engine and Yosys. A test must undo what it changes in either.
    isolate: false,
    // Commands share parsed libraries, but not with the user's own.
    env: { AXFRONT_CACHE: join(import.meta.dirname, "node_modules/.cache/axfront") },
  },
});
