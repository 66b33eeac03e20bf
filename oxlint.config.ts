import { defineConfig, type OxlintOverride } from "oxlint";

/** A folder imports only from those before it. */
const LAYERS = [
  "shared/support",
  "shared/model",
  "shared/verify",
  "shared/devices/gates",
  "shared/devices/config",
  "shared/solver/routing",
  "shared/solver/search",
  "shared/solver/ilp",
  "shared/solver/objectives",
  "shared/solver/stages",
  "shared/engine/sync",
  "shared/engine/apply",
  "shared/engine/contingency",
  "shared/engine/advice",
  "shared/io",
  "shared/devices/switch-over",
  "shared/devices/export",
  "shared/devices/diff",
  "shared/devices/simulate",
  "shared/devices/remote",
  "shared/devices/deploy",
  "shared/devices/discover",
  "shared/report",
  "shared/generate",
  "shared/library",
  "functions",
  "client",
  "cli",
  "infra",
  "scripts",
  "bench",
];

/** Further imports that a folder must do without. */
const BARRED: Record<string, { regex: string; message: string }> = {
  "shared/verify": {
    regex: "/model/(timing|route|resolve|compare)[/.]",
    message: "The verifier does its own arithmetic and comparing.",
  },
  cli: {
    regex: "/shared/(solver/|engine/(apply|sync|advice|contingency/index)|verify/(index|audit|succession))",
    message: "The command plans and verifies through the public calls in shared/library.",
  },
  infra: { regex: "^\\.\\./(client|cli)/", message: "The construct needs neither the client nor the command." },
};

function importRule(folder: string, index: number): OxlintOverride {
  const later = LAYERS.slice(index + 1).map((layer) => layer.split("/").at(-1));
  const order = {
    regex: `^(\\.\\./)+(shared/)?(devices/|solver/|engine/)?(${later.join("|")})/`,
    message: "A folder imports only from those before it: see docs/development.md.",
  };
  const patterns = folder in BARRED ? [order, BARRED[folder]] : [order];
  return { files: [`${folder}/**`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig({
  plugins: ["typescript", "unicorn", "oxc", "import"],
  categories: { correctness: "error" },
  ignorePatterns: ["dist", "cdk.out", "out"],
  rules: {
    eqeqeq: "error",
    "prefer-const": "error",
    "import/no-cycle": "error",
    "typescript/explicit-function-return-type": ["error", { allowExpressions: true }],
    "typescript/no-explicit-any": "error",
    "typescript/no-misused-promises": "error",
    "typescript/no-non-null-assertion": "error",
    "typescript/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
  },
  overrides: [
    {
      files: ["test/**"],
      rules: { "typescript/explicit-function-return-type": "off", "typescript/no-non-null-assertion": "off" },
    },
    ...LAYERS.slice(0, -1).map(importRule),
  ],
});
