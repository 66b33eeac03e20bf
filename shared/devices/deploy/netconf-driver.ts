// Edits a switch's candidate store, and commits it for the time being (RFC 6241, section 8.4).
import { quote } from "../../support/text.ts";
import { namespaceOf, type YangTree, yangXml } from "../export/xml.ts";
import { DeviceError, excerpt } from "../remote/channel.ts";
import { type NetconfSession, RpcError } from "../remote/netconf.ts";
import { findAll, textAt, type XmlElement } from "../remote/xml.ts";
import { gateTableOf, interfacesOf, type Modules, modulesOf, selection, yangRevisionOf } from "../remote/yang-facts.ts";
import { type Deadlines, type Driver, type Reading, secondsUntil, timed, type Wanted } from "./driver.ts";
import { type Comparison, compareYang, ptpTimeNs } from "./yang-compare.ts";
import { editFor, portsRunningOther, type YangDevice } from "./yang-device.ts";
import { streamTracesIn } from "./yang-entries.ts";

/** The top-level nodes that an export can have. */
const TOPS = [
  ["ietf-interfaces", "interfaces"],
  ["ieee802-dot1q-bridge", "bridges"],
  ["ieee802-dot1cb-stream-identification", "stream-identity"],
  ["ieee802-dot1cb-frer", "frer"],
] as const;
const POLICING = "ieee802-dot1q-psfp-bridge";
const STREAM_GATES = `<bridges xmlns="${namespaceOf("ieee802-dot1q-bridge")}"><bridge><name/><component><name/>${selection(POLICING, "stream-gates")}</component></bridge></bridges>`;

function unlockOf(store = "running"): string {
  return `<unlock><target><${store}/></target></unlock>`;
}

export class NetconfDriver implements Driver {
  isTouched = false;
  private readonly session: NetconfSession;
  private readonly hasCandidate: boolean;
  private readonly canRevert: boolean;
  private modules: Modules | undefined;
  private device: YangDevice = { modules: new Map(), stored: undefined, interfaces: new Map(), bridges: [] };
  private locked: string[] = [];

  constructor(session: NetconfSession) {
    this.session = session;
    this.hasCandidate = session.capability("candidate") !== undefined;
    this.canRevert = this.hasCandidate && session.capability("confirmed-commit") !== undefined;
  }

  get isConnected(): boolean {
    return this.session.channel.isOpen;
  }

  async read(): Promise<Reading> {
    const { session } = this;
    if (!this.hasCandidate && !session.capability("writable-running")) {
      throw new DeviceError("its NETCONF server has no store that can be written");
    }
    const modules = (this.modules ??= await modulesOf(session));
    const yangRevision = yangRevisionOf(modules);
    const [interfaces, when] = await timed(() => interfacesOf(session));
    const bridges = modules.has(POLICING) ? findAll(await session.get(STREAM_GATES), "bridges") : [];
    this.device = { modules, interfaces, bridges, stored: await this.readStored(modules) };
    const tables = [...interfaces.values()].map(gateTableOf);
    const streamGates = bridges.flatMap((one) =>
      findAll(one, "bridge", "component", "stream-gates", "stream-gate-instance-table"),
    );
    const timesNs = (gates: readonly (XmlElement | undefined)[], name: string): bigint[] =>
      gates.flatMap((gate) => ptpTimeNs(findAll(gate, name).at(0)) ?? []);
    const timeNs = timesNs(tables, "current-time").find((ns) => ns > 0n);
    const numbers = [...interfaces]
      .map(([name, entry]) => [name, Number(textAt(entry, "bridge-port", "port-number"))] as const)
      .filter(([, number]) => Number.isInteger(number) && number > 0);
    const lacking = this.hasCandidate ? "confirmed commit" : "candidate store";
    return {
      facts: { yangRevision, ...(numbers.length > 0 && { portNumbers: Object.fromEntries(numbers) }) },
      ...streamTracesIn(this.device.stored),
      clock: timeNs === undefined ? undefined : { timeNs, ...when },
      baseTimesNs: timesNs([...tables, ...streamGates], "admin-base-time"),
      noWayBack: this.canRevert ? undefined : `it has no ${lacking}`,
    };
  }

  async differences(wanted: Wanted): Promise<string[]> {
    const other = portsRunningOther(this.device, wanted);
    const { differences } = compareYang(editFor(this.device, wanted), this.device.stored, wanted.nowNs);
    const isNamed = (port: string): boolean => differences.some((one) => one.startsWith(`port ${quote(port)}: gate`));
    const idle = other.filter((port) => !isNamed(port));
    return [...differences, ...idle.map((port) => `port ${quote(port)}: stores its gate list, but runs another`)];
  }

  async lock(): Promise<void> {
    this.isTouched = false;
    for (const store of this.hasCandidate ? ["running", "candidate"] : ["running"]) {
      await this.session.call(`<lock><target><${store}/></target></lock>`).catch((error: unknown) => {
        if (!(error instanceof RpcError) || !/^(lock-denied|in-use|resource-denied)$/.test(error.tag)) throw error;
        throw new DeviceError(
          error.sessionId && error.sessionId !== "0"
            ? `it is locked by NETCONF session ${excerpt(error.sessionId)}`
            : `it is locked, or its ${store} store has changes that are not committed`,
        );
      });
      this.locked.unshift(store);
    }
    // Not all servers refuse the lock for what someone has left there, and the commit would take it along.
    if (this.hasCandidate) await this.session.call("<discard-changes/>");
  }

  async load(wanted: Wanted, { loadByMs, revertAtMs }: Deadlines): Promise<string[]> {
    const call = (operation: string): Promise<XmlElement> => this.session.call(operation, secondsUntil(loadByMs));
    const whole = editFor(this.device, wanted);
    const { edit = {} } = this.compare(whole, wanted);
    const target = `<target><${this.hasCandidate ? "candidate" : "running"}/></target>`;
    const onError = this.session.capability("rollback-on-error")
      ? "<error-option>rollback-on-error</error-option>"
      : "";
    this.isTouched = !this.hasCandidate;
    await call(`<edit-config>${target}${onError}<config>${yangXml(edit)}</config></edit-config>`);
    // Some servers cannot go back while the running store is locked. Others may not lock it during a confirmed commit.
    if (this.canRevert) await call(unlockOf(this.locked.pop()));
    // No <validate>: the commit does that, and some servers commit nothing after one.
    const timer = `<confirmed/><confirm-timeout>${Math.ceil(secondsUntil(revertAtMs))}</confirm-timeout>`;
    this.isTouched = true;
    if (this.hasCandidate) await call(`<commit>${this.canRevert ? timer : ""}</commit>`);
    const stored = await this.readStored(this.device.modules, secondsUntil(loadByMs));
    const { differences } = compareYang(whole, stored, wanted.nowNs);
    return differences.length > 0 ? differences : compareYang(edit, stored).differences;
  }

  async confirm({ confirmByMs }: Deadlines): Promise<void> {
    if (this.canRevert) await this.session.call("<commit/>", secondsUntil(confirmByMs));
  }

  async cancel(): Promise<void> {
    if (this.session.capability("confirmed-commit:1.1")) await this.session.call("<cancel-commit/>");
    else if (this.canRevert) this.close();
  }

  async unlock(): Promise<void> {
    if (this.hasCandidate && this.locked.includes("candidate")) await this.session.call("<discard-changes/>");
    for (const store of this.locked.splice(0)) await this.session.call(unlockOf(store));
  }

  async isSaved(wanted: Wanted): Promise<boolean> {
    if (!this.session.capability("startup")) return true;
    const saved = await this.readStored(this.device.modules, undefined, "startup");
    return compareYang(editFor(this.device, wanted), saved, wanted.nowNs).edit === undefined;
  }

  async save(): Promise<void> {
    await this.session.call("<copy-config><target><startup/></target><source><running/></source></copy-config>");
  }

  close(): void {
    this.session.close();
  }

  /** A port that runs another list is held to have none, so that it gets its list again. */
  private compare(whole: YangTree, wanted: Wanted): Comparison {
    const { stored } = this.device;
    const other = portsRunningOther(this.device, wanted);
    const isOther = (entry: XmlElement): boolean => other.includes(findAll(entry, "name").at(0)?.text ?? "");
    const children = stored?.children.map((top) =>
      top.name === "interfaces" ? { ...top, children: top.children.filter((entry) => !isOther(entry)) } : top,
    );
    return compareYang(whole, stored && children && { ...stored, children }, wanted.nowNs);
  }

  private async readStored(modules: Modules, seconds?: number, store = "running"): Promise<XmlElement | undefined> {
    const filter = TOPS.flatMap(([module, name]) => (modules.has(module) ? selection(module, name) : [])).join("");
    const request = `<get-config><source><${store}/></source><filter type="subtree">${filter}</filter></get-config>`;
    return findAll(await this.session.call(request, seconds), "data").at(0);
  }
}
