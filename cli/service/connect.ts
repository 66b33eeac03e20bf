import { type Command, Option } from "commander";
import type { TsnplanClient } from "../../client/client.ts";

export interface ServiceFlags {
  bucket: string;
  network: string;
  region?: string;
  json?: boolean;
}

/** Adds the flags that say which network of which deployment is meant. */
export function withServiceOptions(command: Command): Command {
  const options = [
    new Option("--bucket <name>", "the service's bucket").env("TSNPLAN_BUCKET").makeOptionMandatory(),
    new Option("--network <name>", "the network").env("TSNPLAN_NETWORK").makeOptionMandatory(),
    new Option("--region <name>", "by default from the AWS settings, like credentials and endpoints"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Service:"));
  return command.option("--json", "print JSON");
}

/** The AWS SDK is loaded here, and so only by the commands that need it. */
export async function connect({ bucket, network, region }: ServiceFlags): Promise<TsnplanClient> {
  const { TsnplanClient } = await import("../../client/client.ts");
  return new TsnplanClient({ bucket, network, region });
}
