import { writeFileSync } from "node:fs";
import { schemaFiles } from "./schemas.ts";

for (const { name, content } of schemaFiles()) writeFileSync(new URL(`../schemas/${name}`, import.meta.url), content);
