import { registerDeploy } from "../commands/deploy.ts";
import { registerDiff } from "../commands/diff.ts";
import { registerExport } from "../commands/export.ts";
import { registerReport } from "../commands/report.ts";
import { registerSimulate } from "../commands/simulate.ts";

export const DEPLOY_COMMANDS = [registerDeploy, registerExport, registerDiff, registerSimulate, registerReport];
