import { BUCKET, type PolicyStatement } from "./deployment.ts";

/** EventBridge matching for the two kinds of test that the rules use: exact values and prefixes. */
export function matchesPattern(pattern: unknown, value: unknown): boolean {
  if (Array.isArray(pattern)) return pattern.some((test) => passes(test, value));
  if (typeof value !== "object" || value === null) return false;
  return Object.entries(pattern as object).every(([field, inner]) => matchesPattern(inner, Reflect.get(value, field)));
}

function passes(test: string | { prefix?: string }, value: unknown): boolean {
  if (typeof test === "string") return test === value;
  if (test.prefix === undefined) throw new Error(`The pattern ${JSON.stringify(test)} is not emulated.`);
  return typeof value === "string" && value.startsWith(test.prefix);
}

export interface S3Permission {
  readonly action: string;
  /** For `s3:ListBucket`, the prefix. */
  readonly key: string;
}

/** IAM for identity policies of Allow statements, with wildcards in resources and in `s3:prefix`. */
export function allows(policy: readonly PolicyStatement[], { action, key }: S3Permission): boolean {
  const isListing = action === "s3:ListBucket";
  const resource = `arn:aws:s3:::${BUCKET}${isListing ? "" : `/${key}`}`;
  return policy.some(({ Effect, Action, Resource, Condition }) => {
    if (Effect !== "Allow") throw new Error("Deny statements are not emulated.");
    if (!isLike(Action, action) || !isLike(Resource, resource)) return false;
    return !Condition || (isListing && isLike(Condition.StringLike?.["s3:prefix"] ?? [], key));
  });
}

function isLike(patterns: string | string[], text: string): boolean {
  const literal = (part: string): string => part.replace(/\W/g, "\\$&");
  return [patterns]
    .flat()
    .some((pattern) => new RegExp(`^${pattern.split("*").map(literal).join(".*")}$`, "s").test(text));
}
