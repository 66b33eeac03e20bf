// The advice of deploy before it loads anything, on NETCONF servers in memory. test/devices/deploy follows the rest.
import { onTestFinished, vi } from "vitest";
import { NetconfSession } from "../../shared/devices/remote/netconf.ts";
import { parseXml } from "../../shared/devices/remote/xml.ts";
import { DeployError, deploy, exportSchedule, InputError } from "../../shared/index.ts";
import { ring, withDevices } from "../devices/deploy/plants.ts";
import { ringSchedule } from "../devices/gates/schedules.ts";
import { refined } from "../support/problems.ts";
import { following } from "./follow.ts";

const MODULES = [
  "ietf-interfaces",
  ...["bridge", "sched", "sched-bridge", "psfp-bridge"].map((name) => `ieee802-dot1q-${name}`),
  ...["frer", "stream-identification"].map((name) => `ieee802-dot1cb-${name}`),
];

/** A dry run. If `holds`, the switches have the first schedule. They lack the module `without`; "s" has `ports` or states `limit`. */
async function run({ schedule = FIRST, holds = false, without = "", ports = "", limit = "", ...options }) {
  const { files } = await exportSchedule(FIRST, "yang-xml");
  const spy = vi.spyOn(NetconfSession, "open").mockImplementation(async (_ssh, { host }) => {
    const exported = files.find(({ node }) => node === host).content.replace(/^<\?xml.*/, "");
    const stored = holds ? exported : "";
    const limited = limit && exported.replaceAll("<gate-enabled>", `${limit}$&`);
    const state = (host === "s" && (ports || limited)) || stored;
    const capabilities = [
      ...MODULES.filter((name) => name !== without).map((name) => `urn:x?module=${name}&revision=2023-10-22`),
      ...["candidate:1.0", "confirmed-commit:1.1"].map((name) => `urn:ietf:params:netconf:capability:${name}`),
    ];
    const session = new NetconfSession({ isOpen: true, close() {} }, capabilities, 1);
    session.call = async (call) =>
      parseXml(`<rpc-reply><data>${call.startsWith("<get>") ? state : stored}</data></rpc-reply>`);
    return session;
  });
  onTestFinished(() => spy.mockRestore());
  const { warnings } = await deploy(schedule, { ...options, dryRun: true }).catch((error) => {
    throw error instanceof DeployError ? new InputError({ fault: "failed", fix: error.message }) : error;
  });
  return warnings.join("\n");
}

const [FIRST, SECOND, THIRD] = [20_000, 30_000, 40_000].map((astb) => ring({ astb }));
const STREAMS = ring({ astb: 20_000 }, { streams: true });
const REDUNDANT = { ...ringSchedule({ deployment: STREAMS.deployment }), nodes: FIRST.nodes };
const SWP = `<interfaces>${[0, 1, 2].map((at) => `<interface><name>swp${at}</name><oper-status>up</oper-status></interface>`).join("")}</interfaces>`;
const NAMED = refined(FIRST, { "a-s": { toPort: "swp0" }, "s-t": { fromPort: "swp1" }, "s-u": { fromPort: "swp2" } });

following("deploy", run, [
  [
    "Give each switch's device one, such as netconf://admin@sw1",
    { schedule: withDevices(FIRST, { s: undefined, t: undefined, u: undefined }) },
    {},
  ],
  ["Name its ports with fromPort and toPort", { ports: SWP }, { ports: SWP, schedule: NAMED }],
  ...[
    ["maxEntries", "<supported-list-max>3</supported-list-max>"],
    ["maxIntervalNs", "<supported-interval-max>50000</supported-interval-max>"],
    [
      "maxCycleNs",
      "<supported-cycle-max><numerator>1</numerator><denominator>20000</denominator></supported-cycle-max>",
    ],
  ].map(([name, limit]) => [
    new RegExp(`Give its device ${name} (\\d+)`),
    { limit },
    (most) => ({ limit, schedule: withDevices(FIRST, { s: { [name]: +most } }) }),
  ]),
  [
    "Deploy without `streams`",
    ...[STREAMS, FIRST].map((schedule) => ({ schedule, without: "ieee802-dot1cb-stream-identification" })),
  ],
  [
    "Plan without redundancy",
    ...[REDUNDANT, STREAMS].map((schedule) => ({ schedule, without: "ieee802-dot1cb-frer" })),
  ],
  ["give that as `running`", { holds: true, schedule: SECOND }, { holds: true, schedule: SECOND, running: FIRST }],
  [
    "Check `running`, `baseTimeNs` and the settings",
    ...[THIRD, FIRST].map((running) => ({ holds: true, schedule: SECOND, running })),
  ],
]);
