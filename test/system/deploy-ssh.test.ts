// The ways into a device: a terminal, a jump host, a Linux shell, and many at once.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, it } from "vitest";
import { COMMAND } from "../cli/run.ts";
import { ring, withDevices } from "../devices/deploy/plants.ts";
import { until } from "./lab.ts";
import { exportedLists, lineOfSwitches, listsIn, Switches } from "./switches.ts";

const PASSPHRASE = "it's a $ecret";

/** This kernel may have no taprio. The stand-in keeps each port's last list in a file, and shows it as `tc` does. */
const TC = String.raw`#!/bin/sh
lists=$(dirname "$0")/lists
case $* in
  -V) echo 'tc utility, iproute2' ;;
  '-batch -') while read -r line; do [ -z "$line" ] || "$0" $line || exit; done ;;
  'qdisc del dev '*) rm "$lists/$4" ;;
  'qdisc replace dev '*taprio*) port=$4; shift 4; echo "$*" >"$lists/$port" ;;
  '-s qdisc show dev '*) [ ! -f "$lists/$5" ] || sed -E '
    s/.*num_tc ([0-9]+) map ([0-9 ]+) queues/qdisc taprio 100: root tc \1 map \2\nqueues/
    s/([0-9])@([0-9])/offset \2 count \1/g
    s/ base-time (.*) clockid CLOCK_TAI/\nclockid TAI base-time \1/
    s/ sched-entry S (..)/\nindex 0 cmd S gatemask 0x\1 interval/g' "$lists/$5" ;;
  'qdisc show') cat "$lists"/* ;;
esac
`;

describe.concurrent("deploy", { timeout: 300_000 }, () => {
  it("asks on a terminal for a passphrase and for leave, and goes through a jump host", async ({
    expect,
    onTestFinished,
  }) => {
    const schedule = ring({ astb: 20_000 });
    const switches = await Switches.start({ schedule });
    const { lab } = switches;
    onTestFinished(() => lab.close());
    await lab.sshd("jump");
    execFileSync("ssh-keygen", ["-q", "-p", "-P", "", "-N", PASSPHRASE, "-f", lab.path("user")]);
    writeFileSync(lab.sshConfig, `Host t\nProxyJump jump\n${readFileSync(lab.sshConfig, "utf8")}`);
    const onTerminal = async (answer: string) => {
      const line = `${process.execPath} ${COMMAND} deploy schedule.json --ssh-config ssh_config`;
      const run = lab.run("script", ["-qec", line, "/dev/null"], { env: { SSH_AUTH_SOCK: "" } });
      for (const [prompt, typed] of [
        ["passphrase", PASSPHRASE],
        ["Deploy?", answer],
      ]) {
        await until(() => run.printed.stdout.includes(prompt), prompt);
        run.child.stdin.write(`${typed}\r`);
      }
      return run;
    };
    expect(await onTerminal("")).toMatchObject({ code: 1, stdout: expect.stringContaining("Nothing was changed") });
    const { code, stdout } = await onTerminal("y");
    expect([code, stdout.match(/passphrase/g), stdout.includes("ecret")], stdout).toEqual([0, ["passphrase"], false]);
    expect((await switches.allStored()).map(listsIn)).toEqual(await exportedLists(schedule));
    expect(readFileSync(lab.path("jump.sshd"), "utf8")).toContain("Accepted publickey");
  });

  it("loads a Linux switch together with others, and takes it back with them", async ({ expect, onTestFinished }) => {
    const [first, second] = [20_000, 30_000].map((startNs) =>
      withDevices(ring({ asutb: startNs }), { u: { address: "ssh://linux" } }),
    );
    const switches = await Switches.start({ first, second }, undefined, ["s", "t"]);
    const { lab } = switches;
    onTestFinished(() => lab.close());
    mkdirSync(lab.path("bin/lists"), { recursive: true });
    writeFileSync(lab.path("bin/tc"), TC, { mode: 0o755 });
    await lab.sshd("linux", () => [
      `ForceCommand PATH=${lab.path("bin")}:$PATH TSNPLAN_STATE=${lab.path("state")}; export TSNPLAN_STATE; eval "$SSH_ORIGINAL_COMMAND"`,
    ]);
    const missing = await switches.deploy("first.json --yes");
    expect(missing).toMatchObject({ code: 1, stderr: expect.stringMatching(/"u" .*There is no port s/) });
    for (const port of "stc")
      await lab.run("ip", `link add name ${port} numtxqueues 8 type veth peer name far${port}`.split(" "));
    const entries = () => readFileSync(lab.path("bin/lists/t"), "utf8").match(/sched-entry.*/)![0];

    const loaded = await switches.deploy("first.json --yes");
    expect([loaded.code, loaded.stderr.includes("computer's clock")], loaded.stderr).toEqual([0, false]);
    const before = entries();
    expect((await switches.deploy("second.json --check")).stdout).toMatch(/ u\n +port "t": gate list differs/);

    switches.misbehave("t", { at: "confirmed-commit", does: "refuse" });
    const refused = await switches.deploy("second.json --yes --lead 100");
    expect([refused.code, refused.stderr, entries()]).toEqual([
      1,
      expect.stringContaining("Nothing has changed"),
      before,
    ]);

    switches.misbehave("t", { at: "confirmed-commit", does: "mute" });
    const killed = switches.deploy("second.json --yes --lead 1000 --timeout 300");
    await until(() => entries() !== before, "the new list");
    killed.child.kill("SIGKILL");
    await until(() => !existsSync(lab.path("state/undo")), "the node to go back");
    expect(entries()).toBe(before);
  });

  it("loads twenty switches", async ({ expect, onTestFinished }) => {
    const switches = await lineOfSwitches(20);
    onTestFinished(() => switches.lab.close());
    const { code, stdout, stderr } = await switches.deploy("line.json --yes");
    expect([code, stdout], stderr).toEqual([0, expect.stringContaining("Deployed to 20 devices")]);
    const lists = await exportedLists(JSON.parse(readFileSync(switches.lab.path("line.json"), "utf8")));
    expect(listsIn(await switches.stored("s19"))).toEqual(lists[19]);
  });
});
