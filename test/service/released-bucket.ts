import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

/** What a release left in a bucket, and the events around it. If a test fails on these, mend the code. */
export function releasedBucket(fixture) {
  const folder = fileURLToPath(new URL(`../fixtures/${fixture}/bucket`, import.meta.url));
  const objects = join(folder, "objects");
  const json = (name) => JSON.parse(readFileSync(join(folder, `${name}.json`), "utf8"));
  const text = (key) => readFileSync(join(objects, key), "utf8");
  /** Fills the bucket, as if the objects had always been there. */
  async function load({ cloud, store }) {
    const metadata = json("metadata");
    const keys = readdirSync(objects, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(objects, join(entry.parentPath, entry.name)));
    cloud.hooks = { deliveries: () => 0 };
    for (const key of keys) await store.create(key, text(key), metadata[key]);
    cloud.hooks = {};
  }
  return { json, text, load };
}
