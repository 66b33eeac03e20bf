import { type Command, Option } from "commander";
import type { TsnplanClient } from "../../client/client.ts";
import { withFlags } from "../flags.ts";
import { printWarning } from "../terminal.ts";

export interface BucketFlags {
  bucket: string;
  region?: string;
  json?: boolean;
}

export interface ServiceFlags extends BucketFlags {
  network: string;
  sender?: string;
}

/** Adds the flags that say which deployment is meant, and any more for the same heading. */
export function withBucketOptions(command: Command, ...more: Option[]): Command {
  const options = [
    new Option("--bucket <name>", "the service's bucket").env("TSNPLAN_BUCKET").makeOptionMandatory(),
    ...more,
    new Option("--region <name>", "by default from the AWS settings, like credentials and endpoints"),
  ];
  return withFlags(command, "Service:", options).option("--json", "print JSON");
}

/** Adds the flags that say which network of which deployment is meant. */
export function withServiceOptions(command: Command): Command {
  return withBucketOptions(
    command,
    new Option("--network <name>", "the network").env("TSNPLAN_NETWORK").makeOptionMandatory(),
  );
}

/** The AWS SDK is loaded here, and so only by the commands that need it. */
export function loadClient(): Promise<typeof import("../../client/index.ts")> {
  return import("../../client/index.ts");
}

export async function connect({ bucket, network, region, sender }: ServiceFlags): Promise<TsnplanClient> {
  const { TsnplanClient } = await loadClient();
  return new TsnplanClient({ bucket, network, region, sender, onWarning: printWarning });
}
