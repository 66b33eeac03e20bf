import { Annotations, Duration, RemovalPolicy, Stack, Validations } from "aws-cdk-lib";
import { AnyPrincipal, Effect, PolicyStatement } from "aws-cdk-lib/aws-iam";
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket, type IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { FOLDERS } from "../functions/contract/keys.ts";

/** Longer than any execution, and than the dead-letter queue keeps an event that would end one. */
const SCRATCH_LIFETIME = Duration.days(21);
const ONE_DAY = Duration.days(1);

export function createBucket(scope: Construct): Bucket {
  const bucket = new Bucket(scope, "Bucket", {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    versioned: true,
    removalPolicy: RemovalPolicy.RETAIN,
    lifecycleRules: [{ abortIncompleteMultipartUploadAfter: ONE_DAY, expiredObjectDeleteMarker: true }],
  });
  // Set directly, because `eventBridgeEnabled` would add a custom resource with a role of its own.
  (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  expireScratch(bucket);
  protectRevisions(bucket);
  Validations.of(bucket).acknowledge({
    id: "AwsSolutions-S1",
    reason: "Versions and results record every request. For access logs, pass a bucket of your own.",
  });
  return bucket;
}

export function adoptBucket(scope: Construct, bucket: IBucket): IBucket {
  bucket.enableEventBridgeNotification();
  for (const child of Stack.of(bucket).node.children) {
    if (!child.node.id.startsWith("BucketNotificationsHandler")) continue;
    const reason = "The CDK's own custom resource, which turns on EventBridge events for an existing bucket.";
    Validations.of(child).acknowledge({ id: "AwsSolutions-IAM4", reason }, { id: "AwsSolutions-IAM5", reason });
  }
  if (bucket instanceof Bucket) {
    expireScratch(bucket);
    protectRevisions(bucket);
  } else {
    Annotations.of(scope).addWarningV2(
      "tsnplan:importedBucket",
      `The bucket is imported: turn on its versioning, and let ${FOLDERS.scratch} and ${FOLDERS.cancellations} expire.`,
    );
  }
  return bucket;
}

function expireScratch(bucket: Bucket): void {
  for (const prefix of [FOLDERS.scratch, FOLDERS.cancellations]) {
    bucket.addLifecycleRule({ prefix, expiration: SCRATCH_LIFETIME, noncurrentVersionExpiration: ONE_DAY });
  }
  bucket.addLifecycleRule({ prefix: FOLDERS.runs, noncurrentVersionExpiration: ONE_DAY });
}

function protectRevisions(bucket: Bucket): void {
  const deny = {
    effect: Effect.DENY,
    principals: [new AnyPrincipal()],
    resources: [bucket.arnForObjects(`${FOLDERS.revisions}*`)],
  };
  const unconditional = { Null: { "s3:if-none-match": "true" } };
  bucket.addToResourcePolicy(new PolicyStatement({ ...deny, actions: ["s3:PutObject"], conditions: unconditional }));
  bucket.addToResourcePolicy(new PolicyStatement({ ...deny, actions: ["s3:DeleteObject", "s3:DeleteObjectVersion"] }));
}
