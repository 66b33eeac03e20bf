import { createRequire } from "node:module";
import type iconv from "iconv-lite";
import type * as jsonc from "jsonc-parser";

// Well-formed UTF-8 needs neither library, and reading JSON is synchronous: so they are required on first use.

export function loadIconv(): typeof iconv {
  return createRequire(import.meta.url)("iconv-lite");
}

export function loadJsonc(): typeof jsonc {
  return createRequire(import.meta.url)("jsonc-parser");
}
