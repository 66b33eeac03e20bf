import * as z from "zod/mini";

/** How to reach a device. */
export interface Address {
  readonly protocol: "netconf" | "ssh";
  readonly user: string | undefined;
  /** A name, which may be one from the user's SSH configuration, or an IP address without brackets. */
  readonly host: string;
  readonly port: number | undefined;
}

/** Narrow, because `ssh` can put the user and the host into a `ProxyCommand`, and takes a leading `-` for a flag. */
const ADDRESS =
  /^(netconf|ssh):\/\/(?:(\w[\w.@+-]*)@)?(?:(\w[\w.-]*)|\[([\dA-Fa-f:.]+(?:%\w[\w.-]*)?)\])(?::([1-9]\d{0,4}))?\/?$/;
const MOST_PORT = 65_535;

export const ADDRESS_FORM = "Write it as netconf://[user@]host[:port], or as ssh://… for Linux, without a password.";

export function parseAddress(text: string): Address | undefined {
  const [, protocol, user, name, ipv6, port] = ADDRESS.exec(text) ?? [];
  if ((protocol !== "netconf" && protocol !== "ssh") || Number(port) > MOST_PORT) return undefined;
  return { protocol, user, host: name ?? ipv6, port: port === undefined ? undefined : Number(port) };
}

export const addressSchema = z.string().check(
  z.regex(ADDRESS, ADDRESS_FORM),
  z.refine((text) => !ADDRESS.test(text) || parseAddress(text) !== undefined, "A port is at most 65535."),
);
