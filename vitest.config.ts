import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

// The command keeps a record of the files that it wrote, which is not to fill the developer's own cache.
process.env.XDG_CACHE_HOME = join(tmpdir(), "tsnplan-test-cache");
// Each test file, worker and run of the command loads the same libraries.
process.env.NODE_COMPILE_CACHE ??= join(tmpdir(), "tsnplan-test-compile-cache");

// Generous, because they only catch a hang: no test measures time.
const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };
const emulatorTimeouts = { testTimeout: 600_000, hookTimeout: 600_000 };

const LONG = "test/**/*.long.test.ts";
const NEED_TOOLS = ["test/system/**", "test/kernel/**"];

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [LONG, ...NEED_TOOLS], ...timeouts } },
      { test: { name: "long", include: [LONG], exclude: NEED_TOOLS, ...timeouts } },
      { test: { name: "system", include: ["test/system/**/*.test.ts"], ...timeouts } },
      { test: { name: "kernel", include: ["test/kernel/**/*.test.ts"], ...emulatorTimeouts } },
    ],
  },
});
