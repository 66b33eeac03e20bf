import { registerConvert } from "../commands/convert.ts";
import { registerDiscover } from "../commands/discover.ts";
import { registerGenerate } from "../commands/generate.ts";
import { registerInit } from "../commands/init.ts";

export const PREPARE_COMMANDS = [registerInit, registerDiscover, registerConvert, registerGenerate];
