import { Validations } from "aws-cdk-lib";
import { type IGrantable, PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { checkName, FOLDERS, type ScratchKind } from "../functions/contract/keys.ts";

/** Key patterns. */
export interface Access {
  readonly read: readonly string[];
  readonly readVersions?: readonly string[];
  readonly write: readonly string[];
  readonly list: readonly string[];
}

const all = (folder: keyof typeof FOLDERS): string => `${FOLDERS[folder]}*`;
const scratch = (kind: ScratchKind): string => `${FOLDERS.scratch}*/${kind}/*`;
const record = `${FOLDERS.runs}*/record.json`;
const progress = `${FOLDERS.runs}*/progress.json`;
const schedules = `${FOLDERS.revisions}*/schedule.json`;

const stage: Access = {
  read: [scratch("rounds"), scratch("incumbents")],
  write: [scratch("checkpoints")],
  list: [all("cancellations")],
};

const conclusion: Access = {
  read: [record, progress, scratch("drafts"), schedules, all("results")],
  write: [record, `${FOLDERS.runs}*/result.json`, all("revisions"), all("results")],
  list: [all("runs")],
};

/** What each function may do in the bucket. The names are the exports of functions/handlers.ts. */
export const FUNCTION_ACCESS = {
  validate: {
    read: [all("requests"), record, schedules, scratch("rounds")],
    readVersions: [all("requests")],
    write: [record, progress, scratch("rounds"), scratch("incumbents")],
    list: [all("requests"), all("revisions"), scratch("rounds")],
  },
  select: stage,
  admit: stage,
  strategy: stage,
  minRescheduling: stage,
  collect: {
    read: [scratch("rounds"), scratch("incumbents"), scratch("checkpoints")],
    write: [progress, scratch("incumbents")],
    list: [scratch("checkpoints"), all("cancellations")],
  },
  publish: {
    read: [record, schedules, scratch("rounds"), scratch("incumbents"), scratch("drafts")],
    write: [record, progress, schedules, scratch("drafts")],
    list: [all("cancellations")],
  },
  replan: {
    read: [schedules, scratch("rounds"), scratch("incumbents")],
    write: [progress, scratch("rounds"), scratch("incumbents")],
    list: [all("revisions")],
  },
  finish: { ...conclusion, read: conclusion.read.filter((pattern) => pattern !== progress), list: [] },
  recover: { ...conclusion, write: [...conclusion.write, all("cancellations")] },
} as const satisfies Record<string, Access>;

export type FunctionName = keyof typeof FUNCTION_ACCESS;

export function clientAccess(network: string): Access {
  const own = (folder: keyof typeof FOLDERS): string => `${FOLDERS[folder]}${checkName("network", network)}/*`;
  const readable = [own("requests"), own("results"), own("revisions"), own("runs"), own("scratch")];
  return { read: readable, write: [own("requests"), own("cancellations")], list: readable };
}

export function grantAccess(
  bucket: IBucket,
  grantee: IGrantable,
  { read, readVersions = [], write, list }: Access,
): void {
  const principal = grantee.grantPrincipal;
  const allow = (action: string, patterns: readonly string[]): void => {
    const resources = patterns.map((pattern) => bucket.arnForObjects(pattern));
    if (resources.length > 0) principal.addToPrincipalPolicy(new PolicyStatement({ actions: [action], resources }));
  };
  allow("s3:GetObject", read);
  allow("s3:GetObjectVersion", readVersions);
  allow("s3:PutObject", write);
  if (list.length > 0) {
    const conditions = { StringLike: { "s3:prefix": list } };
    principal.addToPrincipalPolicy(
      new PolicyStatement({ actions: ["s3:ListBucket"], resources: [bucket.bucketArn], conditions }),
    );
  }
  bucket.encryptionKey?.grant(grantee, "kms:Decrypt", "kms:GenerateDataKey");
  if (Construct.isConstruct(principal)) {
    Validations.of(principal).acknowledge({
      id: "AwsSolutions-IAM5",
      reason: "Object keys hold request names and run ids, so each S3 action is limited by key pattern.",
    });
  }
}
