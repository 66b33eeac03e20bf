// A NETCONF session (RFC 6241) over SSH (RFC 6242).
import { setTimeout } from "node:timers/promises";
import type { Address } from "../../model/address.ts";
import { type Channel, DeviceError, excerpt } from "./channel.ts";
import type { Ssh } from "./ssh.ts";
import { findAll, parseXml, textAt, type XmlElement } from "./xml.ts";

const BASE = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"';
const VERSIONS = ["1.0", "1.1"].map((version) => `urn:ietf:params:netconf:base:${version}`);
const END_OF_MESSAGE = "]]>]]>";
/** Some servers lose a call that arrives with the hello. Ours goes out once theirs is in, so this is a gap on the wire. */
const AFTER_HELLO_MS = 250;

/** The device answered a call with an error. */
export class RpcError extends DeviceError {
  /** Such as `lock-denied`. */
  readonly tag: string;
  /** Of the session that holds a lock. */
  readonly sessionId: string | undefined;

  constructor(operation: string, error: XmlElement) {
    const tag = textAt(error, "error-tag") ?? "error";
    const details = [textAt(error, "error-message"), textAt(error, "error-path")?.replace(/\/[\w.-]+:/g, "/")];
    super(`it refuses ${operation}: ${excerpt([tag, ...details].filter(Boolean).join(", "))}`);
    this.tag = tag;
    this.sessionId = textAt(error, "error-info", "session-id");
  }
}

export class NetconfSession {
  readonly channel: Channel;
  /** From its hello. */
  readonly capabilities: readonly string[];
  private readonly timeoutSeconds: number;
  private lastId = 0;

  constructor(channel: Channel, capabilities: readonly string[], timeoutSeconds: number) {
    this.channel = channel;
    this.capabilities = capabilities;
    this.timeoutSeconds = timeoutSeconds;
  }

  static async open(ssh: Ssh, address: Address): Promise<NetconfSession> {
    const session = await ssh.open(address, undefined, async (channel) => {
      const hello = parseXml(String(await channel.readUntil(END_OF_MESSAGE)));
      const capabilities = findAll(hello, "capabilities", "capability").map(({ text }) => text.trim());
      if (!capabilities.some((one) => VERSIONS.includes(one))) throw new DeviceError("it does not speak NETCONF");
      const own = VERSIONS.map((version) => `<capability>${version}</capability>`).join("");
      channel.send(`<hello ${BASE}><capabilities>${own}</capabilities></hello>${END_OF_MESSAGE}`);
      return new NetconfSession(channel, capabilities, ssh.timeoutSeconds);
    });
    await setTimeout(AFTER_HELLO_MS);
    return session;
  }

  /** One of NETCONF's own capabilities, such as `candidate` or `confirmed-commit:1.1`, with its parameters. */
  capability(name: string): string | undefined {
    return this.capabilities.find((one) => one.startsWith(`urn:ietf:params:netconf:capability:${name}`));
  }

  /** Sends one operation, as XML, and returns the `rpc-reply`. One call at a time. */
  async call(operation: string, seconds: number = this.timeoutSeconds): Promise<XmlElement> {
    const rpc = `<rpc message-id="${++this.lastId}" ${BASE}>${operation}</rpc>`;
    const isChunked = this.capabilities.includes(VERSIONS[1]);
    this.channel.send(isChunked ? `\n#${Buffer.byteLength(rpc)}\n${rpc}\n##\n` : rpc + END_OF_MESSAGE);
    const bytes = await this.channel.within(Math.min(seconds, this.timeoutSeconds), () =>
      isChunked ? this.readChunks() : this.channel.readUntil(END_OF_MESSAGE),
    );
    const reply = parseXml(String(bytes));
    const name = `<${/[\w-]+/.exec(operation)?.[0]}>`;
    const error = findAll(reply, "rpc-error").find((one) => textAt(one, "error-severity") !== "warning");
    if (error) throw new RpcError(name, error);
    if (reply.name !== "rpc-reply" || reply.children.length === 0)
      throw new DeviceError(`its reply to ${name} is none`);
    return reply;
  }

  /** The `data` of these top-level nodes, state included. Each is given as XML, as in a subtree filter. */
  async get(filter: string): Promise<XmlElement | undefined> {
    return findAll(await this.call(`<get><filter type="subtree">${filter}</filter></get>`), "data").at(0);
  }

  /** The server then releases its locks, and takes back a commit that is not confirmed. */
  close(): void {
    this.channel.close();
  }

  private async readChunks(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (;;) {
      await this.channel.readUntil("\n#");
      const size = String(await this.channel.readUntil("\n"));
      if (size === "#") return Buffer.concat(chunks);
      if (!/^[1-9]\d{0,9}$/.test(size)) {
        this.channel.close("its reply is not framed as NETCONF requires");
        throw new DeviceError("its reply is not framed as NETCONF requires");
      }
      chunks.push(await this.channel.read(Number(size)));
    }
  }
}
