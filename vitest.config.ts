import { defineConfig } from "vitest/config";

// Generous, because they only catch a hang: no test measures time.
const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/system/**"], ...timeouts } },
      { test: { name: "system", include: ["test/system/**/*.test.ts"], ...timeouts } },
    ],
  },
});
