import { existsSync } from "node:fs";
import type { Command, OptionValues } from "commander";
import type { CableCheck, Discovery, Survey } from "../../shared/index.ts";
import { formatJson, readDraft } from "../../shared/io/index.ts";
import { ADDRESS_FORM, parseAddress } from "../../shared/model/address.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { show } from "../../shared/model/issues.ts";
import type { Problem } from "../../shared/model/problem.ts";
import { listIds } from "../../shared/support/text.ts";
import { connectionOptionsOf, withConnectionOptions } from "../connection.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { checkWritable, readInputFiles, writeFileAtomic, writeFolder } from "../files.ts";
import { readOptionsOf } from "../input-options.ts";
import { schedulesAsProblems } from "../plant-input.ts";
import { formatOfOutput, sizeOf } from "../plant-output.ts";
import { counted, firstLines, headed, printable, printJson, printLines, table } from "../terminal.ts";
import { collect } from "../values.ts";

interface Flags extends OptionValues {
  output?: string;
  check?: boolean;
  json?: boolean;
}

const MOST_LINES = 50;

const EXAMPLES = `
An address is netconf://[user@]host[:port], or ssh://… for Linux with lldpd.
No other device is contacted, and none is changed.

Examples:
  tsnplan discover netconf://admin@s1 netconf://admin@s2 ssh://root@plc -o plant.xlsx
  tsnplan discover plant.xlsx --check
  tsnplan discover schedule.json --check -o dead.json

Exit code 1: a device cannot be read, or --check finds a difference.`;

export function registerDiscover(program: Command): void {
  const command = program
    .command("discover")
    .description("read the cables from the devices' LLDP, and write them as a plant or check one")
    .argument("<address-or-input...>", "the devices, or a plant or schedule whose nodes have addresses")
    .option(
      "-o, --output <path>",
      "a workbook, a folder for CSV files, or JSON; with --check, the change that marks dead cables down",
    )
    .option("--check", "name each cable that is not as the input says")
    .option("--json", "print the result as JSON")
    .option("--column <heading=name>", "what a heading of the input means; repeatable", collect)
    .option("--encoding <name>", "of files that are not Unicode (default: windows-1252)");
  withConnectionOptions(command).addHelpText("after", EXAMPLES).action(run);
}

async function run(sources: string[], flags: Flags): Promise<void> {
  const { output, check } = flags;
  const inputs = inputsAmong(sources, flags);
  const spared = [...inputs, flags.sshConfig];
  const format = (output !== undefined && formatOfOutput(output)) || "json";
  if (check && format !== "json") {
    throw new InputError({ file: output, fault: "with --check, the output is a change", fix: "Name a JSON file." });
  }
  if (output !== undefined && format !== "csv") {
    checkWritable(output, spared, check ? "JSON file" : format === "xlsx" ? "workbook" : "problem");
  }
  const options = readOptionsOf(flags);
  const files = await schedulesAsProblems(readInputFiles(inputs), { ...options, placements: false });
  const plant = inputs.length > 0 ? await readDraft(files, options) : undefined;
  const { checkCables, discover } = await import("../../shared/devices/discover/index.ts");
  const connection = connectionOptionsOf(flags);
  const reading = check && plant ? checkCables(plant, connection) : discover(plant ?? sources, connection);
  const result = await reading.catch((error: unknown) =>
    Promise.reject(plant ? inFile(error, inputs.join(", ")) : error),
  );

  const written = result.readCount > 0 ? output : undefined;
  if (written !== undefined) {
    const { toTables, toWorkbook } = await import("../../shared/io/plant.ts");
    if ("change" in result) writeFileAtomic(written, formatJson(result.change));
    else if (format === "csv") writeFolder(written, await toTables(result.plant), spared);
    else writeFileAtomic(written, format === "xlsx" ? await toWorkbook(result.plant) : formatJson(result.plant));
  }
  const lines = "change" in result ? checkLines(result, written) : plantLines(result, written);
  if (flags.json) printJson(result);
  else if (result.readCount > 0) printLines([...lines, ...heardLines(result)]);
  printLines(troubleLines(result), process.stderr);
  const differs = "change" in result && result.differences.length > 0;
  if (differs || result.unread.length > 0 || result.readCount === 0) process.exitCode = EXIT_CODES.failure;
}

/** The files on the line, which are all of it or none. */
function inputsAmong(sources: readonly string[], { check }: Flags): string[] {
  const inputs = sources.filter((source) => !parseAddress(source));
  const stray = inputs.find((source) => !existsSync(source));
  if (stray !== undefined) {
    const fix = `Check the path, if it is a file. If it is a device: ${ADDRESS_FORM}`;
    throw new InputError({ code: "bad-argument", fault: `${show(stray)} is neither a file nor an address`, fix });
  }
  if (inputs.length === sources.length || (inputs.length === 0 && !check)) return inputs;
  const fault = inputs.length > 0 ? "addresses and files do not go together" : "--check needs a plant or a schedule";
  const fix = 'Name only the plant, and give its nodes their addresses in the column "address" or under "device".';
  throw new InputError({ code: "bad-argument", fault, fix });
}

function plantLines({ plant, readCount }: Discovery, output: string | undefined): string[] {
  const found = `Read ${counted(readCount, "device")}`;
  if (output !== undefined) return [`${found}. Wrote ${output}: ${sizeOf(plant)}.`, ...toFillInLines(plant)];
  const rows = plant.links.map(({ from, fromPort = "", to, toPort = "", rateMbps, down }) =>
    [from, fromPort, to, toPort, down ? "down" : String(rateMbps ?? "")].map(printable),
  );
  const cables = table([["from", "port", "to", "port", "Mbit/s"], ...rows], [0, 1, 2, 3]);
  return [`${found}: ${sizeOf(plant)}. Add -o plant.xlsx to write them.`, ...cables, ...toFillInLines(plant)];
}

function toFillInLines({ defaults = {}, nodes, links, flows }: Problem): string[] {
  const lacking = (field: "propagationNs" | "rateMbps"): string[] =>
    links.flatMap((link) => ((link[field] ?? defaults[field]) === undefined ? `${link.from} - ${link.to}` : []));
  const switches = nodes.filter(
    (node) => node.kind === "switch" && (node.processingNs ?? defaults.processingNs) === undefined,
  );
  const line = (what: string, ids: readonly string[], flag: string): string[] =>
    ids.length > 0 ? [`  the ${what} of ${listIds(ids, 3)}, or give ${flag}`] : [];
  return headed("To plan it, fill in:", [
    ...line(
      "processing time",
      switches.map(({ id }) => id),
      "--processing",
    ),
    ...line("propagation or length", lacking("propagationNs"), "--propagation"),
    ...line("rate", lacking("rateMbps"), "--rate"),
    ...(flows.length === 0 ? ["  the flows, or name a table of them beside the plant"] : []),
  ]);
}

function checkLines(result: CableCheck, output: string | undefined): string[] {
  const { readCount, confirmedCount, differences, unjudged, change } = result;
  const dead = counted(change.updateLinks?.length ?? 0, "link");
  const listed = (findings: CableCheck["differences"]): string[] => findings.map(({ message }) => `  ${message}.`);
  const counts = [
    `${counted(confirmedCount, "cable is", "cables are")} as planned`,
    counted(differences.length, "difference"),
    `${unjudged.length} not judged`,
  ];
  return [
    `Read ${counted(readCount, "device")}: ${counts.join(", ")}.`,
    ...headed("Differences:", listed(differences)),
    ...(differences.some(({ kind }) => kind === "alive")
      ? ["To use what is alive again, give tsnplan add --link-up or --node-up."]
      : []),
    ...headed("Not judged:", firstLines(listed(unjudged), MOST_LINES)),
    ...(output === undefined ? [] : [`Wrote ${output}, a change for tsnplan add that marks ${dead} down.`]),
    ...(output === undefined && change.updateLinks?.length
      ? [`Add -o dead.json for the change that marks ${dead} down.`]
      : []),
  ];
}

function heardLines({ heard }: Survey): string[] {
  const lines = heard.map(({ node, addresses }) => `  ${node}: ${addresses.join(", ")}`);
  return headed("Heard of, and not contacted:", firstLines(lines, MOST_LINES));
}

function troubleLines({ readCount, unread, warnings }: Survey): string[] {
  const outcome = readCount === 0 ? "no device was read, so nothing is written" : "the result is incomplete";
  return [
    ...firstLines(
      warnings.map((warning) => `warning: ${warning}`),
      MOST_LINES,
    ),
    ...unread.map(
      ({ address, node, cause }) => `error: ${node === undefined ? address : `${node} (${address})`}: ${cause}.`,
    ),
    ...(unread.length > 0 || readCount === 0 ? [`error: ${outcome}.`] : []),
  ];
}
