// The public calls that read a network's cables from its devices. Each checks its arguments before it reaches any.
import * as z from "zod/mini";
import { toProblem } from "../../io/plant.ts";
import { type Address, addressSchema, parseAddress } from "../../model/address.ts";
import { checkHooks } from "../../model/arguments.ts";
import { referenceTo } from "../../model/cables.ts";
import { InputError } from "../../model/errors.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { resolveNetwork } from "../../model/network.ts";
import { documentKind, parseWith } from "../../model/parse.ts";
import type { Problem } from "../../model/problem.ts";
import type { Schedule } from "../../model/schedule.ts";
import { type ConnectionOptions, connectionShape } from "../remote/options.ts";
import { Ssh } from "../remote/ssh.ts";
import { type Comparison, endName } from "./compare.ts";
import type { Target } from "./contact.ts";
import { doubtsAbout, draftOf } from "./draft.ts";
import type { CableCheck, CableFinding, Discovery, End, FindingKind } from "./result.ts";
import type { Surveyed } from "./survey.ts";

const optionsSchema = z.strictObject({ ...connectionShape, onPassword: z.optional(z.unknown()) });
const addressesSchema = z.object({ addresses: z.array(addressSchema).check(z.minLength(1)) });

/** Reads the devices at these addresses, or at those of a plant's nodes, and no others. A plant keeps its ids, delays and flows. */
export async function discover(
  source: readonly string[] | Problem | Schedule,
  options: ConnectionOptions = {},
): Promise<Discovery> {
  const { plant, result, stations, comparison } = await surveyOf(source, options);
  const draft = draftOf(plant, stations, comparison);
  // What is new is no news where the plant had no cables.
  const changes = plant.links.length > 0 ? findingsOf(comparison).map(({ message }) => `${message}.`) : [];
  return {
    plant: draft,
    ...result,
    warnings: [...result.warnings, ...changes, ...doubtsAbout(draft, plant, stations)],
  };
}

/** Reads the nodes that have an address, and names each cable that is not as the plant says. */
export async function checkCables(plant: Problem | Schedule, options: ConnectionOptions = {}): Promise<CableCheck> {
  const { result, comparison } = await surveyOf(toProblem(plant), options);
  const findings = findingsOf(comparison);
  const dead = comparison.outcomes.flatMap(({ links, isDead }) => (isDead ? links : []));
  return {
    confirmedCount: comparison.outcomes.filter((outcome) => outcome.findings.length === 0).length,
    differences: findings.filter(({ kind }) => kind !== "unjudged"),
    unjudged: findings.filter(({ kind }) => kind === "unjudged"),
    change: { version: FORMAT_VERSION, updateLinks: dead.map((link) => ({ ...referenceTo(link), down: true })) },
    ...result,
  };
}

async function surveyOf(
  source: readonly string[] | Problem | Schedule,
  options: ConnectionOptions,
): Promise<Surveyed & { plant: Problem }> {
  parseWith(optionsSchema, checkHooks(options));
  const [plant, targets] = Array.isArray(source) ? fromAddresses(source) : fromPlant(source as Problem | Schedule);
  const ssh = new Ssh(options);
  // The XML parser is loaded only here.
  return { plant, ...(await (await import("./survey.ts")).survey(plant, targets, ssh)) };
}

function fromAddresses(list: unknown): [Problem, Target[]] {
  const { addresses } = parseWith(addressesSchema, { addresses: list });
  const targets = [...new Set(addresses)].map((address) => ({ address, parsed: parseAddress(address) as Address }));
  return [{ version: FORMAT_VERSION, nodes: [], links: [], flows: [] }, targets];
}

function fromPlant(source: Problem | Schedule): [Problem, Target[]] {
  // The routes of a schedule may cross cables that are gone.
  const plant = toProblem(source, { placements: documentKind(source) !== "schedule" });
  // Its delays may be unknown yet, but its links must be sound.
  resolveNetwork({ ...plant, defaults: { propagationNs: 0, processingNs: 0, ...plant.defaults } });
  const targets = plant.nodes.flatMap((node) => {
    const address = node.device?.address;
    return address === undefined ? [] : { address, parsed: parseAddress(address) as Address, node };
  });
  if (targets.length > 0) return [plant, targets];
  const fix = 'Give the switches one, such as netconf://host or ssh://host, in the column "address" or under "device".';
  throw new InputError({ code: "missing-value", fault: "no node has an address", fix });
}

const VERDICTS: Record<FindingKind, string> = {
  missing: "is missing",
  extra: "is extra",
  "wrong-port": "is in the wrong port",
  speed: "has another speed",
  alive: "is alive again",
  shared: "is no direct cable",
  unjudged: "cannot be judged",
};

function findingsOf({ outcomes, extra, named }: Comparison): CableFinding[] {
  const finding = (kind: FindingKind, cause: string, ends: readonly End[], id?: string): CableFinding => {
    const name = `${ends.map(endName).join(" - ")}${id === undefined ? "" : ` (${id})`}`;
    return { kind, ends, id, message: `${name} ${VERDICTS[kind]}: ${cause}` };
  };
  const unplanned = [...extra].filter((cable) => !named.has(cable));
  return [
    ...outcomes.flatMap(({ links, ends, findings }) =>
      findings.map(({ kind, cause }) => finding(kind, cause, ends, links[0].id)),
    ),
    ...unplanned.map((cable) => {
      const ends = cable.map(({ station, name }) => ({ node: station.id, port: name }));
      return finding("extra", "the plant does not have it", ends);
    }),
  ];
}
