import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const IMPLEMENTED = [
  "iana-if-type",
  "ietf-interfaces",
  "ieee802-dot1q-bridge",
  "ieee802-dot1q-sched",
  "ieee802-dot1q-sched-bridge",
  "ieee802-dot1q-psfp",
  "ieee802-dot1q-psfp-bridge",
  "ieee802-dot1cb-stream-identification",
  "ieee802-dot1cb-frer",
];
/** It defines the attribute by which an edit replaces. Debian's netconfd brings it along. */
const NETCONF_MODULE = "/usr/share/yuma/modules/ietf/ietf-netconf@2011-06-01.yang";

/** That draft compares two containers as numbers, which libyang holds false for any data. NXP ships it without the rule. */
const WITHOUT_CYCLE_RULE = `module mend {
  namespace "urn:example:mend"; prefix mend;
  import ietf-interfaces { prefix if; }
  import ieee802-dot1q-bridge { prefix dot1q; }
  import ieee802-dot1q-sched { prefix sched; }
  deviation "/if:interfaces/if:interface/dot1q:bridge-port/sched:gate-parameter-table/sched:admin-cycle-time" {
    deviate delete { must "(. <= ../supported-cycle-max)"; }
  }
}`;

/** The drafts' folders lie beside that of the published modules, and end in their year. */
export function moduleFolder(revision = "2023"): string {
  const folder = process.env.TSNPLAN_YANG_DIR?.replace(/\/$/, "");
  if (folder) return revision === "2023" ? folder : `${folder}-${revision}`;
  throw new Error("Set TSNPLAN_YANG_DIR to the YANG modules, as docs/device-checks.md describes.");
}

/** The files of the modules that a switch implements, as far as the revision has them. */
export function moduleFiles(revision = "2023"): string[] {
  const files = readdirSync(moduleFolder(revision));
  return IMPLEMENTED.flatMap((name) => files.filter((file) => file.split(/[@.]/)[0] === name)).map((file) =>
    join(moduleFolder(revision), file),
  );
}

/** Validates a file, and returns its data as JSON. */
export function yanglint(
  { name, content },
  type: "config" | "edit" | "getconfig" | "get",
  revision = "2023",
  more: string[] = [],
): string {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
  try {
    writeFileSync(join(folder, name), content);
    const modules = ["-p", moduleFolder(revision), ...moduleFiles(revision), NETCONF_MODULE];
    modules.push(...more.map((file) => join(moduleFolder(revision), file)));
    if (revision === "2020") {
      writeFileSync(join(folder, "mend.yang"), WITHOUT_CYCLE_RULE);
      modules.push(join(folder, "mend.yang"));
    }
    const args = ["-t", type, "-f", "json", ...modules, join(folder, name)];
    const { status, stdout, stderr, error } = spawnSync("yanglint", args, { encoding: "utf8" });
    if (status !== 0) throw error ?? new Error(stderr.replace(/^libyang warn.*\n/gm, ""));
    return stdout;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The schedule for switches whose store is empty, so that a file must be a whole configuration. */
export function forEmptySwitches(schedule, fields = {}) {
  const device = { supportedLeaves: true, bridgeAddress: "02:00:00:00:00:01", ...fields };
  return { ...schedule, nodes: schedule.nodes.map((node) => (node.kind === "switch" ? { ...node, device } : node)) };
}

/** The data without the annotations that say how to edit it. */
export function dataOf(json: string) {
  return JSON.parse(json, (key, value) => (key.startsWith("@") ? undefined : value));
}
