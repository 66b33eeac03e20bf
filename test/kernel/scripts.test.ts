// What the scripts do to a node's state. No schedule's frames flow here.
import { beforeAll, describe, expect, it } from "vitest";
import { CONFIRM, LOCK, loadCommand, VERIFY } from "../../shared/devices/deploy/linux-commands.ts";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { EPOCH_NS, ptpTime, SETTINGS } from "./bench.ts";
import { chosen, runInKernel } from "./machine.ts";
import { f, MS, plant } from "./plants.ts";

const inOwnVlan = { id: "own", source: "b", destinations: ["a"], startNs: 9 * MS, vlan: 200 };
const unicast = { id: "one", startNs: 13 * MS, vlan: 300, destinationMac: "02:00:00:00:00:0b" };
const [many, few] = [plant([f, inOwnVlan, unicast]), plant([{ ...f, startNs: 2 * MS }])];

const ODD_NAMES = ["$(>x)`>y`", "a'b\"#\\;*"];
const odd = { ...few, links: few.links.map((link, index) => ({ ...link, toPort: ODD_NAMES[index] })) };

const EXPORTS = {
  many: [many],
  few: [few],
  soon: [few, { switchAtNs: ptpTime(1000e9) }],
  later: [few, { switchAtNs: ptpTime(2000e9) }],
  offloaded: [few, { offload: true }],
  fourQueues: [few, { queues: 4 }],
  listsOnly: [few, { streams: false }],
  managed: [plant([{ ...f, vlan: 10 }])],
  odd: [odd],
};

/** In the machine's own time. */
const REVERT_SECONDS = 3;

const SHELL = String.raw`
rig clock ${EPOCH_NS}
ports() { for name; do ip link add name "$name" txqueuelen 1000 numtxqueues 8 type dummy; done; }
# Prints a command's output and exit code under a name.
as() { echo "== $1"; shift; "$@" 2>&1 && echo "status 0" || echo "status $?"; }
state() {
  sleep 0.3 # A list that was put back starts a little later.
  printf '%s\n' 'link show' 'maddr show' | ip -batch -
  printf '%s\n' 'vlan show' 'mdb show' 'fdb show state static' | bridge -batch -
  printf '%s\n' 'qdisc show' 'filter show dev sa ingress' 'filter show dev sb ingress' | tc -force -batch -
}
# The script, with a tc that does something when it is to load the list of port sb.
sabotaged() { sed "s/^main /tc() { case \$* in *'replace dev sb parent root'*) $2 ;; esac; command tc \"\$@\"; }; &/" "$1" | dash; }
`;

const CASES = {
  life: `
    ports as bs sa sb
    for node in a b s; do dash many/$node.sh; done
    as loaded state
    for node in a b s; do dash many/$node.sh; done
    as again state
    as check dash few/s.sh check
    as failure sabotaged few/s.sh 'return 1'
    as hangUp sabotaged few/s.sh 'kill -HUP $$'
    as afterFailures state
    as killed sabotaged few/s.sh 'kill -KILL $$'
    as afterKill state
    as failedRerun sabotaged few/s.sh 'return 1'
    as otherScript dash many/s.sh
    dash few/s.sh undo
    as afterKillUndone state
    dash -s try <few/s.sh
    as tried state
    as secondTry dash few/s.sh try
    dash few/s.sh undo
    as undone state
    for node in a b s; do dash few/$node.sh; done
    as shrunk state`,
  refusals: `
    ports sa
    as missing dash few/s.sh
    ip link add name sb numtxqueues 2 type dummy
    as queues dash few/s.sh
    ip link del sb; ports sb
    ip address add 192.0.2.2/24 dev sb
    as address dash few/s.sh
    ip address flush dev sb
    for name in sa sb; do ip link set $name up; ip link set $name down; done
    as blank state
    as noOffload dash offloaded/s.sh
    as afterNoOffload state
    dash soon/s.sh
    as otherTime dash later/s.sh
    as otherClasses dash fourQueues/s.sh`,
  management: `
    ports sa sb
    ip -batch - <<END
      link add name br-s up type bridge mcast_snooping 0
      link add name uplink up master br-s type veth peer name office
      link set office up
      link add link office name office.10 up type vlan id 10
      link add link br-s name br-s.10 up type vlan id 10
      link set sb master br-s
END
    bridge vlan add dev sb vid 10
    bridge fdb add 02:00:00:00:00:01 dev sb vlan 10 master static sticky
    as offloaded dash offloaded/s.sh
    dash managed/s.sh; dash few/s.sh
    rig listen br-s.10 >heard & sleep 0.1
    rig talk office.10 ff:ff:ff:ff:ff:ff 0 100 login 0 1 1 -1 -1 0; sleep 0.1; kill $!
    as heard cat heard
    as afterwards state`,
  stopped: `
    ports sa sb; ip link set sb up
    sends() { rig talk sb 02:00:00:00:00:01 5 100 probe 0 1 1 -1 -1 0; sleep 0.05; tc -s qdisc show dev sb | grep -m1 backlog; }
    dash listsOnly/s.sh; sleep 0.05
    ip link set sb carrier off; sleep 1.1; ip link set sb carrier on; sleep 1.1
    as afterLinkLoss sends
    dash listsOnly/s.sh; sleep 0.05
    as afterSecondRun sends
    as withFilters sabotaged many/s.sh 'return 1'; sleep 0.05
    as afterFilters sends
    tc qdisc replace dev sb parent 100:1 bfifo
    dash listsOnly/s.sh; sleep 0.3
    as afterOwnQueue sends
    as ownQueue tc qdisc show dev sb`,
  usersOwn: `
    ports sa sb spare
    ip -batch - <<END
      link add name br-s up type bridge
      link set spare address fe:00:00:00:00:01 master br-s
      link set sa address fe:00:00:00:00:02 master br-s
      link set sb address 02:00:00:00:00:02 mtu 1400 up
END
    acl='protocol 802.1Q flower vlan_id 10 action drop'
    tc -batch - <<END
      qdisc add dev sa ingress
      qdisc add dev spare clsact
      filter add dev sa ingress pref 500 $acl
      filter add dev sa ingress pref 100 protocol ip flower action drop
      filter add dev spare ingress pref 100 protocol ip flower action drop
      filter add dev spare ingress pref 201 protocol 802.1Q flower vlan_prio 3 action drop
      filter add dev spare ingress pref 99 protocol 802.1Q flower action goto chain 100
      filter add dev spare ingress chain 100 $acl
END
    as bypassed dash many/s.sh
    tc filter del dev sa ingress pref 500; tc filter add dev sa ingress pref 98 $acl
    bridge vlan add dev sa vid 300; bridge fdb add ${unicast.destinationMac} dev sa vlan 300 master static
    as ownEntry dash many/s.sh try
    bridge fdb del ${unicast.destinationMac} dev sa vlan 300 master
    as spareBefore tc filter show dev spare ingress
    as joined dash many/s.sh
    as spareAfter tc filter show dev spare ingress
    as shared tc filter show dev sa ingress
    as bridgeLink ip link show dev br-s
    as busyBox env PATH=/bin /tools/dash many/s.sh
    ports as; dash many/a.sh
    ip address add 169.254.3.3/16 dev as.200 scope link
    dash few/a.sh
    as hostLinks ip link show`,
  earlierRelease: `
    ports sa sb
    ip link add name br-s type bridge vlan_filtering 1
    for name in sa sb; do ip link set $name master br-s up; done
    bridge vlan add dev sb vid 300
    for end in 0b 0c; do bridge fdb add 02:00:00:00:00:$end dev sb vlan 300 master static sticky; done
    filter='filter add dev sa ingress protocol 802.1Q pref'
    {
      echo qdisc add dev sa clsact
      for end in 0b 0c; do echo $filter 100 flower skip_hw vlan_id 300 dst_mac 02:00:00:00:00:$end action skbedit priority 5; done
      for pcp in 0 1 2 3 4 6 7; do echo $filter 101 flower skip_hw vlan_prio $pcp action skbedit priority $pcp; done
      echo $filter 101 flower skip_hw vlan_prio 5 action drop
    } | tc -batch -
    dash many/s.sh
    as upgraded state
    dash few/s.sh
    as upgradedAndShrunk bridge fdb show`,
  deployed: `
    ports sa sb
    mkdir bin; ln -s /tools/dash bin/sh; PATH=$PWD/bin:$PATH
    dash many/s.sh
    as beforeDeploy state
    as stepsBefore dash few/s.sh check
    mkfifo session; dash <session >answers 2>&1 & exec 7>session
    answered() { echo "echo $1" >&7; until grep -q "$1" answers; do sleep 0.05; done; }
    cat load.sh >&7; answered loaded
    as unconfirmed dash few/s.sh verify
    as secondLock dash lock.sh
    while [ -f /run/tsnplan/undo ]; do sleep 0.2; done
    as afterTimer state
    as stepsAfter dash few/s.sh check
    echo '${CONFIRM}' >&7; answered tried; exec 7>&-
    as lateConfirmation cat answers
    { cat load-long.sh; echo 'kill -KILL $$'; } | dash || true
    flock /run/tsnplan/lock true
    as afterLostShell state
    { cat load.sh; echo '${VERIFY}; ${CONFIRM}'; } | dash
    sleep ${REVERT_SECONDS + 1}
    as confirmed dash few/s.sh check`,
  names: `
    ports ${ODD_NAMES.map((name) => `'${name.replaceAll("'", `'\\''`)}'`).join(" ")}
    dash odd/s.sh
    as odd dash odd/s.sh check
    as oddLists tc qdisc show
    as files ls`,
};

const said = {};

beforeAll(async () => {
  const files = {};
  for (const [folder, [schedule, options]] of Object.entries(EXPORTS)) {
    const exported = await exportSchedule(schedule, "taprio", { ...SETTINGS, ...options });
    for (const { name, content } of exported.files) files[`${folder}/${name}`] = content;
  }
  files["lock.sh"] = LOCK;
  files["load.sh"] = `${LOCK}\n${loadCommand(files["few/s.sh"], "deploy", REVERT_SECONDS)}\n`;
  files["load-long.sh"] = `${LOCK}\n${loadCommand(files["few/s.sh"], "deploy", 1e6)}\n`;
  const cases = chosen(CASES).map(([name, commands]) => [name, { ...files, "run.sh": `${SHELL}${commands}\n` }]);
  for (const log of Object.values(await runInKernel(Object.fromEntries(cases)))) {
    expect(log).toMatch(/^exit 0$/m);
    for (const [, name, text] of log.matchAll(/^== (\w+)\n([^]*?^status \d+)$/gm)) said[name] = text;
  }
});

/** Without what the kernel chooses anew when a list or an entry is put back. */
const settled = (state: string) =>
  state
    .replace(/base-time \d+/g, "")
    .replace(/ index \d+ ref/g, "")
    .split("\n")
    .sort();
const refusal = (text: string) => expect.stringMatching(new RegExp(`${text}.* Nothing was changed.\\nstatus 2$`));

describe("a second run", () => {
  it("changes nothing", () => {
    expect(said.loaded).toMatch(/qdisc etf .*qdisc taprio .*gate-state open/s);
    expect(said.again).toBe(said.loaded);
  });

  it("starts a list again that the kernel stopped when the link was lost", () => {
    expect(said.afterLinkLoss).toMatch(/backlog \d+b 1p/);
    expect(said.afterSecondRun).toMatch(/backlog 0b 0p/);
  });

  it("or when the user added a queue, which stays", () => {
    expect(said.afterOwnQueue).toMatch(/backlog 0b 0p/);
    expect(said.ownQueue).toContain("qdisc bfifo");
  });
});

describe("a node that is deployed to", () => {
  it("runs the new configuration, and is locked, until it is confirmed", () => {
    expect([said.unconfirmed, said.secondLock]).toEqual(["status 0", "status 1"]);
  });

  it("returns to its old configuration if it is not confirmed in time, and cannot be confirmed then", () => {
    expect(settled(said.afterTimer)).toEqual(settled(said.beforeDeploy));
    const kindsOf = (steps: string) => steps.match(/^\S+ \S+/gm);
    expect(kindsOf(said.stepsAfter)).toEqual(kindsOf(said.stepsBefore));
    expect(said.lateConfirmation).toContain("Its timer has taken the change back.");
  });

  it("returns at once when its shell is gone", () => {
    expect(settled(said.afterLostShell)).toEqual(settled(said.beforeDeploy));
  });

  it("keeps a change that is confirmed", () => {
    expect(said.confirmed).toBe("status 0");
  });
});

describe("the old state comes back", () => {
  it("when a step fails, or the connection is lost", () => {
    for (const run of [said.failure, said.hangUp]) expect(run).toMatch(/back in its old state.\nstatus 1$/);
    expect(settled(said.afterFailures)).toEqual(settled(said.loaded));
  });

  it("on a node that had no configuration", () => {
    expect(said.noOffload).toMatch(/back in its old state.\nstatus 1$/);
    expect(settled(said.afterNoOffload)).toEqual(settled(said.blank));
  });

  it("with a list that still runs, although adding and removing the first filters stops it", () => {
    expect(said.withFilters).toMatch(/status 1$/);
    expect(said.afterFilters).toMatch(/backlog 0b 0p/);
  });

  it("from another process, after the script was killed with best effort paused", () => {
    expect(said.afterKill).toContain("limit 0p");
    expect(settled(said.afterKillUndone)).toEqual(settled(said.loaded));
  });

  it("also if a run has failed since", () => {
    expect(said.failedRerun).toMatch(/undo takes those back.\nstatus 1$/);
    expect(said.otherScript).toEqual(refusal("needs the old filters of sa"));
  });

  it("after a try that went well", () => {
    expect(said.tried).not.toContain("vid 200");
    expect(said.secondTry).toEqual(refusal("An earlier try is open"));
    expect(settled(said.undone)).toEqual(settled(said.loaded));
  });
});

describe("the script checks first", () => {
  it.each([
    ["missing", "There is no port sb"],
    ["queues", "Port sb has 2 transmit queues, and needs 8"],
    ["address", "Port sb has an IP address"],
    ["otherTime", `waits to start this list at ${ptpTime(1000e9)}`],
    ["otherClasses", "runs a list with other classes"],
    ["bypassed", "Port sa has an ingress filter of its own at pref 500"],
    ["ownEntry", `Port sa has a forwarding entry of its own for ${unicast.destinationMac}`],
    ["busyBox", "needs the ip of iproute2"],
    ["offloaded", "turning it on would cut the VLANs that it carries"],
  ])("and refuses: %s", (name, text) => {
    expect(said[name]).toEqual(refusal(text));
  });

  it("and can stop there, to print its steps", () => {
    expect(said.check).toMatch(/^remove vlan sa 200$.*^reload_list sb .*status 0$/ms);
  });
});

describe("a flow that is removed", () => {
  it("leaves nothing of its own VLAN, on the switch or on a host", () => {
    const traces = [/^ +200$/m, / vid 200$/m, /as\.200@/, / vlan 300 /, /vlan_id 300/, /bs\.300@/];
    expect(traces.filter((trace) => !trace.test(said.loaded))).toEqual([]);
    expect(traces.filter((trace) => trace.test(said.shrunk))).toEqual([]);
    expect([said.loaded, said.shrunk].map((state) => state.match(/^\tlink .* static$/gm).length)).toEqual([2, 1]);
    expect(said.shrunk).toMatch(/ port sb .* vid 100$/m);
  });

  it("leaves the user's own entries in a VLAN that it shared", () => {
    expect(said.afterwards).toMatch(/^sb .*\n +10$/m);
    expect(said.afterwards).not.toMatch(/^sa .*\n +10$/m);
    expect(said.afterwards).toMatch(/^02:00:00:00:00:01 dev sb vlan 10 /m);
  });
});

it("an earlier release's filters go, and its entries once no flow needs them", () => {
  expect(said.upgraded).not.toMatch(/pref 10[01] |00:0c dev sb/);
  expect(said.upgraded).toContain("00:0b dev sb vlan 300");
  expect(said.upgradedAndShrunk).not.toContain("sticky");
});

describe("the user keeps", () => {
  it("filters, and the ingress qdisc that holds them", () => {
    expect(said.joined).toMatch(/status 0$/);
    expect(said.shared).toMatch(/pref 98 .*pref 99 .*protocol ip pref 100 .*chain 100 /s);
    expect(said.spareAfter).toBe(said.spareBefore);
  });

  it("the bridge's address, and is told of its MTU", () => {
    expect(said.bridgeLink).toContain("link/ether fe:00:00:00:00:01");
    expect(said.joined).toContain("Port sb has MTU 1400, which can become that of br-s, now 1500.");
  });

  it("a VLAN interface with a link-local IPv4 address", () => {
    expect(said.hostLinks).toContain("as.200@");
    expect(said.hostLinks).not.toContain("as.300@");
  });
});

it("a bridge that exists keeps its management VLAN", () => {
  expect(said.heard).toMatch(/^frame login /);
});

it("ports' names stay text", () => {
  for (const name of ODD_NAMES) expect(said.oddLists).toContain(`taprio 100: dev ${name} root`);
  expect(said.odd).toBe("status 0");
  expect(said.files).not.toMatch(/^[xy]$/m);
});
