import { fileURLToPath } from "node:url";
import { writeFolder } from "../cli/files.ts";
import { schemaFiles } from "./schemas.ts";

writeFolder(fileURLToPath(new URL("../schemas", import.meta.url)), schemaFiles());
