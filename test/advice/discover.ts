// The advice of discover, on devices in memory.
import { InputError } from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { networkOf, serve } from "../devices/discover/devices.ts";
import { following } from "./follow.ts";

const CABLES = "s1:p1-s2:p1 s1:p2-a:eth0";
const LINKS = [
  { from: "s1", fromPort: "p1", to: "s2", toPort: "p1" },
  { from: "s1", fromPort: "p2", to: "a", toPort: "eth0" },
];
const plant = ({ links = LINKS, hosts = ["s1", "s2"], more = [] } = {}) => ({
  version: 1,
  defaults: { rateMbps: 1000, propagationNs: 0, processingNs: 0 },
  nodes: [
    ...["s1", "s2"].map((id, at) => ({ id, kind: "switch", device: hosts[at] && { address: `ssh://${hosts[at]}` } })),
    { id: "a", kind: "host" },
    ...more,
  ],
  links,
  flows: [],
});

/** A command line, or several; or those as `lines`, with the plant in p.json and the network as it is. */
async function run(input) {
  const {
    lines = "discover p.json",
    problem = plant(),
    cables = CABLES,
    fields = {},
  } = typeof input === "string" ? { lines: input } : input;
  serve(networkOf(cables, fields));
  const folder = workspace({ "p.json": problem, config: "" });
  let last;
  for (const line of [lines].flat()) last = await folder.run(line);
  if (last.code !== 0) throw new InputError({ fault: `exit ${last.code}`, fix: last.stderr + last.stdout });
  return last.stderr + last.stdout;
}

const CHECK = "discover p.json --check";
const DOWN = plant({ links: [{ ...LINKS[0], down: true }, LINKS[1]] });
const DEAD = { "s1:p1": { hasLink: false }, "s2:p1": { hasLink: false } };
const PLAN = "plan p.json --iterations 1 --threads 1 -o s.json";
const adding = (change) => [
  PLAN,
  `add s.json ${change} --iterations 1 --threads 1 -o s.json`,
  "discover s.json --check",
];
const HOST = { id: "b", kind: "host" };
const TO_B = { from: "s2", fromPort: "p2", to: "b" };

following("the flags of discover", run, [
  ["Name a JSON file", `${CHECK} -o dead.xlsx`, `${CHECK} -o dead.json`],
  [
    "Check the path, if it is a file. If it is a device",
    "discover s1",
    "discover p.json",
    "discover ssh://s1",
    "discover netconf://s1",
  ],
  ["Name only the plant, and give its nodes their addresses", "discover ssh://s1 p.json", "discover p.json"],
  ["Give the switches one, such as netconf://host or ssh://host", { problem: plant({ hosts: [] }) }, {}],
  [/Add (-o plant.xlsx) to write them/, "discover ssh://s1", (flag) => `discover ssh://s1 ${flag}`],
  ["Give seconds, above 0 and up to 3600", `${CHECK} --timeout 0`, `${CHECK} --timeout 3600`],
  ["Check the name of the SSH configuration", `${CHECK} --ssh-config none`, `${CHECK} --ssh-config config`],
]);

following("what discover finds", run, [
  [
    /Add (-o dead.json) for the change/,
    { lines: CHECK, fields: DEAD },
    (flag) => ({ lines: [`${CHECK} ${flag}`, ...adding("dead.json")], fields: DEAD }),
  ],
  [
    "give tsnplan add --link-up or --node-up",
    { lines: CHECK, problem: DOWN },
    { lines: adding("--link-up s1,s2"), problem: DOWN },
  ],
  ["That stays until you clear the mark", { problem: DOWN }, {}],
  [
    "Add their cables by hand",
    { cables: `${CABLES} s2:p2` },
    { cables: `${CABLES} s2:p2`, problem: plant({ more: [HOST], links: [...LINKS, TO_B] }) },
  ],
  [
    "Add those to devices without LLDP by hand",
    ...[LINKS, [...LINKS, TO_B]].map((links) => ({
      cables: `${CABLES} s2:p2`,
      problem: plant({ more: [HOST], links }),
    })),
  ],
  [
    "If they forward, change their kind",
    ...[[], [{ id: "b", kind: "switch", device: { address: "ssh://b" } }]].map((more) => ({
      lines: more.length > 0 ? undefined : "discover ssh://s1 ssh://s2 ssh://b",
      cables: `${CABLES} s1:p3-b:eth0 s2:p3-b:eth1`,
      problem: plant({ more }),
    })),
  ],
  [
    "Correct the address, or the device's name",
    { problem: plant({ hosts: ["s2", "s1"] }) },
    {},
    { problem: plant({ hosts: ["s2", "s1"] }), fields: { s1: { name: "s2" }, s2: { name: "s1" } } },
  ],
  [
    "Turn LLDP on, or use ssh:// if it runs lldpd",
    { lines: "discover netconf://s1", fields: { s1: { hasLldp: false } } },
    "discover netconf://s1",
  ],
]);
