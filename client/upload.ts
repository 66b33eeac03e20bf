import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { namedKeys } from "../functions/contract/keys.ts";
import { checkRequest, documentOf, type ServiceRequest } from "../functions/contract/request.ts";
import type { RequestResult } from "../functions/contract/result.ts";
import { encodeMetadata, httpStatusOf, type Store } from "../functions/store.ts";
import { formatJson } from "../shared/io/index.ts";
import { InputError } from "../shared/model/errors.ts";
import { quote } from "../shared/support/text.ts";
import { findRequestKey, findUploadTag, readStatus } from "./status.ts";

/** Sorts by time, as in `20250131T120000Z-3fa85f64`. */
export function newName(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
}

export function defaultSender(): string {
  const { TSNPLAN_SENDER, USER, USERNAME } = process.env;
  return TSNPLAN_SENDER ?? [USER ?? USERNAME, hostname()].filter(Boolean).join("@");
}

export async function uploadRequest(
  store: Store,
  network: string,
  name: string,
  request: ServiceRequest,
  sender: string,
): Promise<void> {
  const text = formatJson(documentOf(checkRequest(request)));
  const metadata = { sender: encodeMetadata(sender) };
  let key = await findRequestKey(store, network, name);
  if (key === undefined) {
    const [usualKey, changesKey] = namedKeys("requests", network, name);
    key = usualKey;
    const isCreated = await store.create(usualKey, text, metadata).catch((error: unknown) => {
      if (httpStatusOf(error) !== 403) throw error;
      // That is how a sender finds out that it may only change the network.
      key = changesKey;
      return store.create(changesKey, text, metadata);
    });
    if (isCreated) return;
  }
  const { bytes, etag } = await store.read(key);
  const earlier = Buffer.from(bytes).toString();
  if (earlier.trimEnd() !== text.trimEnd()) {
    throw new InputError({ fault: `another request is named ${quote(name)}`, fix: "Choose a new name." });
  }
  const status = await readStatus(store, await findUploadTag(store, network, name));
  // The line break gives it a new ETag, so that of several who send it again at once, one does.
  if (status.state === "finished" && mayPassNextTime(status.result))
    await store.replace(key, `${earlier}\n`, etag, metadata);
}

function mayPassNextTime({ outcome, error }: RequestResult): boolean {
  return outcome === "failed" || outcome === "timed-out" || error?.code === "paused" || error?.code === "over-budget";
}
