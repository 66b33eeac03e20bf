import type { Sheet } from "./table/write.ts";

const cable = (name: string, a: string, b: string, rate: string, length: string): string[] => {
  const [[from, fromPort], [to, toPort]] = [a.split(":"), b.split(":")];
  return [name, from, fromPort, to, toPort, rate, length];
};

/** A small plant to overwrite with one's own. Its three switches form a ring, so that a cut cable can be repaired. */
export const STARTER_SHEETS: readonly Sheet[] = [
  {
    name: "Flows",
    notes: [
      "# One row per flow. A time needs its unit, in the cell or in the heading. Empty cells give no value.",
      "# Payload is that of one frame, and frames go back to back. Importance is what leaving the flow out costs (default 1).",
      "# More columns: path, deadline, release, reroute, max shift, vlan and others. See docs/inputs.md.",
    ],
    header: [
      "id",
      "talker",
      "listeners",
      "period",
      "payload (bytes)",
      "frames",
      "max latency",
      "importance",
      "required",
      "redundancy",
      "comment",
    ],
    rows: [
      [
        "setpoints",
        "plc",
        "drive-1, drive-2",
        "500 us",
        64,
        "",
        "100 us",
        10,
        "",
        "",
        "Several listeners are multicast",
      ],
      ["drive-1-status", "drive-1", "plc", "500 us", 48, "", "100 us", 10],
      ["drive-2-status", "drive-2", "plc", "500 us", 48, "", "100 us", 10],
      ["stop", "plc", "press", "1 ms", 16, "", "100 us", 100, "yes", "", "Required: no schedule is written without it"],
      ["press-status", "press", "plc", "1 ms", 200, "", "250 us"],
      ["image", "camera", "plc", "4 ms", 1500, 4, "", "", "", "", "6,000 bytes as four frames"],
    ],
  },
  {
    name: "Links",
    notes: [
      "# One row per cable, which is full duplex. Ports are named as on the devices.",
      "# A length counts 5 ns per metre. For a measured time, add the column propagation. More columns: one way, down.",
    ],
    header: ["cable", "from", "from port", "to", "to port", "rate", "length"],
    rows: [
      cable("W1", "sw1:swp1", "sw2:swp2", "1 Gbit/s", "50 m"),
      cable("W2", "sw2:swp1", "sw3:swp2", "1 Gbit/s", "60 m"),
      cable("W3", "sw3:swp1", "sw1:swp2", "1 Gbit/s", "80 m"),
      cable("W4", "plc:eth0", "sw1:swp3", "1 Gbit/s", "2 m"),
      cable("W5", "drive-1:eth0", "sw2:swp3", "100 Mbit/s", "10 m"),
      cable("W6", "drive-2:eth0", "sw2:swp4", "100 Mbit/s", "12 m"),
      cable("W7", "press:eth0", "sw3:swp3", "100 Mbit/s", "15 m"),
      cable("W8", "camera:eth0", "sw3:swp4", "1 Gbit/s", "15 m"),
    ],
  },
  {
    name: "Nodes",
    notes: [
      "# One row per host and per switch. Processing is the time through a switch; give max processing too if it varies.",
      "# A profile, or max entries, says what the gate lists must fit. More columns: cut-through, down, other device limits.",
    ],
    header: ["node", "kind", "processing", "max processing", "profile", "max entries"],
    rows: [
      ...["sw1", "sw2", "sw3"].map((id) => [id, "switch", "2 us", "", "", 64]),
      ...["plc", "drive-1", "drive-2", "press", "camera"].map((id) => [id, "host"]),
    ],
  },
  {
    name: "Settings",
    notes: ["# These hold for the whole network. A row without a value sets nothing."],
    header: ["setting", "value", "comment"],
    rows: [
      ["margin", "200 ns", "Least idle time between two frames. It must cover the error between the devices' clocks"],
      ["scheduled class", 5, "Traffic class of scheduled frames. Linux itself sends in classes 7, 6, 4 and 2"],
      ["wait queues", "", "0 to 6 classes in which frames may wait, which lets more flows fit"],
      ["grid", "", "Start times are multiples of it"],
      ["wrap", "", "yes: a frame may arrive after its period's end, but then no running flow may move"],
      ["default period", "", "For flows that give none"],
      ["default rate", "", "For links that give none"],
      ["default processing", "", "For switches that give none"],
    ],
  },
];
