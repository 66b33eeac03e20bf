// With a stand-in for `ssh` that is a shell script, and reaches nothing.
import { readFileSync, writeFileSync } from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { NetconfSession } from "../../../shared/devices/remote/netconf.ts";
import { ShellSession } from "../../../shared/devices/remote/shell.ts";
import { Ssh } from "../../../shared/devices/remote/ssh.ts";
import { parseXml } from "../../../shared/devices/remote/xml.ts";
import { parseAddress } from "../../../shared/model/address.ts";
import { workspace } from "../../cli/run.ts";

afterEach(() => void vi.unstubAllEnvs());

const hello = (version) =>
  `printf '<hello><capabilities><capability>urn:ietf:params:netconf:base:${version}</capability></capabilities></hello>]]>]]>'`;

function standIn(commands: string, options = {}, configuredPort = 22) {
  const { folder, path } = workspace();
  const script = `#!/bin/sh\ncase " $* " in *" -G "*) echo port ${configuredPort}; exit ;; esac\nprintf '%s\\n' "$@" >'${path("arguments")}'\n${commands}\n`;
  writeFileSync(path("ssh"), script, { mode: 0o755 });
  vi.stubEnv("PATH", `${folder}:${process.env.PATH}`);
  vi.stubEnv("SSH_ASKPASS", "");
  const ssh = new Ssh(options);
  return {
    ssh,
    open: (address = "netconf://s") => NetconfSession.open(ssh, parseAddress(address)!),
    words: () => readFileSync(path("arguments"), "utf8").replaceAll("\n", " "),
  };
}

async function replyOf(commands: string, options = {}) {
  const { ssh, open } = standIn(`${commands}; cat >/dev/null`, options);
  return (await open()).call("<get/>").finally(() => ssh.close());
}

describe("ssh", () => {
  it.each([
    ["netconf://s", 22, "BatchMode=yes -p 830 -s -- s netconf"],
    ["netconf://s", 8830, "BatchMode=yes -s -- s netconf"],
    ["netconf://me@[::1]:22", 8830, "-l me -p 22 -s -- ::1 netconf"],
  ])("is told %s, with port %i in its configuration, as %s", async (address, port, ending) => {
    const { open, words } = standIn(`${hello("1.0")}; cat >/dev/null`, {}, port);
    (await open(address)).close();
    expect([words().includes("StrictHostKeyChecking=yes"), words().slice(-ending.length - 1, -1)]).toEqual([
      true,
      ending,
    ]);
  });

  it.each([
    "netconf://-oProxyCommand=x",
    "ssh://a;b",
    "ssh://$(x)@h",
    "ssh://u:secret@h",
    "ssh://h:70000",
    "ssh://h\n",
    "h",
  ])("is never told %j", (address) => {
    expect(parseAddress(address)).toBeUndefined();
  });

  it("gets each secret once, again if it was wrong, and never a yes to a host key", async () => {
    const typed = ["wrong", "right"];
    const onPassword = vi.fn(async () => typed.shift());
    const login = `[ "$("$SSH_ASKPASS" 'Go on (yes/no)?')" = no ] || exit
      for try in 1 2; do [ "$("$SSH_ASKPASS" '--key: ')" != right ] || { ${hello("1.0")}; exec cat >/dev/null; }; done`;
    const { open, words } = standIn(login, { onPassword });
    for (const _ of [1, 2]) (await open()).close();
    expect([onPassword.mock.calls, /right|BatchMode/.test(words())]).toEqual([[["--key: "], ["--key: "]], false]);
  });

  it("says why a login failed", async () => {
    await expect(standIn("echo 'ssh: connect to host s port 830: Connection refused' >&2").open()).rejects.toThrow(
      /cannot be reached: .*refused/,
    );
  });
});

describe("a reply", () => {
  it("is put together from chunks that split a character", async () => {
    const chunks = String.raw`printf '\n#15\n<rpc-reply><a>\303'; sleep 0.4; printf '\n#17\n\244</a></rpc-reply>\n##\n'`;
    expect((await replyOf(`${hello("1.1")}; ${chunks}`)).children[0].text).toBe("ä");
  });

  it("may carry a warning", async () => {
    const reply = "<rpc-reply><rpc-error><error-severity>warning</error-severity></rpc-error><ok/></rpc-reply>";
    expect((await replyOf(`${hello("1.0")}; printf '${reply}]]>]]>'`)).children).toHaveLength(2);
  });

  it.each([
    ["never ends", `${hello("1.0")}; sleep 0.4; yes`, "larger than 32 MiB", {}],
    ["does not come", hello("1.0"), "does not answer within 2 s", { timeoutSeconds: 2 }],
    ["is cut short", `${hello("1.0")}; sleep 0.4; printf '<rpc-reply>'; exit`, "connection was lost", {}],
    ["is framed wrongly", String.raw`${hello("1.1")}; printf '\n#-1\n'`, "not framed", {}],
    ["is empty", `${hello("1.0")}; printf '<rpc-reply/>]]>]]>'`, "is none", {}],
  ])("that %s is a fault of the device", async (_, commands, cause, options) => {
    await expect(replyOf(commands, options)).rejects.toMatchObject({
      name: "DeviceError",
      message: expect.stringContaining(cause),
    });
  });

  it.each(['<!DOCTYPE a [<!ENTITY b "c">]><a/>', `${"<a>".repeat(100)}${"</a>".repeat(100)}`, "<a>", ""])(
    "is refused as %.30s",
    (xml) => {
      expect(() => parseXml(xml)).toThrow("no XML that NETCONF allows");
    },
  );
});

it("a shell keeps its variables, and tells output and status apart from a banner", async () => {
  const session = await ShellSession.open(standIn("echo Welcome; exec sh").ssh, parseAddress("ssh://s")!);
  await session.run("kept=7; cat");
  expect(await session.run('printf %s "$kept"; echo fault >&2; (exit 3)')).toEqual({ status: 3, output: "7fault\n" });
  session.close();
});
