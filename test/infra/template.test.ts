import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import validate from "asl-validator";
import { App, Stack, Validations } from "aws-cdk-lib";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Code } from "aws-cdk-lib/aws-lambda";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { AwsSolutionsChecks } from "cdk-nag";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { TsnplanService } from "../../infra/index.ts";
import { resolveSettings } from "../../infra/settings.ts";
import { objectCreatedEvent } from "../../scripts/local-cloud/bucket.ts";
import { BUCKET, policyOf, synthesize } from "../../scripts/local-cloud/deployment.ts";
import { loopbackEnvironment, useEnvironment } from "../../scripts/local-cloud/loopback.ts";
import { allows, matchesPattern } from "../../scripts/local-cloud/matching.ts";

useEnvironment(loopbackEnvironment("user", "http://127.0.0.1:1", "http://127.0.0.1:1"));

const ofType = (template, type) => Object.values(template.Resources).filter(({ Type }) => Type === `AWS::${type}`);

describe("the stack of cdk.json, which cdk-nag has passed", () => {
  let deployment;
  beforeAll(async () => {
    deployment = await synthesize();
  });
  afterAll(() => rmSync(deployment.folder, { recursive: true }));
  const targetsOf = (event) =>
    deployment.rules.filter(({ pattern }) => matchesPattern(pattern, event)).flatMap(({ targetArns }) => targetArns);

  test("has a definition that asl-validator accepts", () => {
    const { isValid, errorsText } = validate(deployment.definition);
    expect(isValid, errorsText()).toBe(true);
    expect(validate({ ...deployment.definition, StartAt: "Nowhere" }).isValid).toBe(false);
  });

  test("starts on the documented S3 event for a request, and on no other", () => {
    const object = { size: 5, etag: "0123456789abcdef0123456789abcdef", "version-id": "a.b_c", sequencer: "00A1" };
    const created = (key) => objectCreatedEvent({ ...object, key });
    const upload = created("requests/line-3/a.json");
    expect(targetsOf(upload)).toEqual([deployment.stateMachineArn]);
    const others = [
      ...["results", "revisions", "runs", "scratch", "cancellations"].map((top) => created(`${top}/requests/a.json`)),
      { ...upload, "detail-type": "Object Deleted" },
      { ...upload, detail: { ...upload.detail, bucket: { name: `${BUCKET}-other` } } },
      { source: "tsnplan", "detail-type": "Request Finished", detail: upload.detail },
    ];
    expect(others.flatMap(targetsOf)).toEqual([]);
  });

  test("lets no function write a request or delete anything, and no stage touch a revision", () => {
    const may = (action, key) =>
      deployment.functions.filter(({ policy }) => allows(policy, { action, key })).map(({ name }) => name);
    expect(may("s3:PutObject", "requests/a/b.json")).toEqual([]);
    expect(may("s3:DeleteObject", "scratch/a/b/rounds/0.json")).toEqual([]);
    expect(may("s3:PutObject", "revisions/a/000001/schedule.json")).toEqual(["publish", "finish", "recover"]);
    expect(may("s3:PutObject", "results/a/b.json")).toEqual(["finish", "recover"]);
    expect(may("s3:GetObject", "requests/a/b.json")).toEqual(["validate"]);
    expect(may("s3:GetObject", "payroll/2024.csv")).toEqual([]);
  });

  test("runs Node.js 24 on arm64, and has nothing that bills by the hour but alarms", () => {
    const { template } = deployment;
    for (const { Properties } of ofType(template, "Lambda::Function")) {
      expect(Properties).toMatchObject({ Runtime: "nodejs24.x", Architectures: ["arm64"] });
    }
    const services = new Set<string>(Object.values(template.Resources).map(({ Type }) => Type.split("::")[1]));
    expect([...services].sort()).toEqual([
      "CloudWatch",
      "Events",
      "IAM",
      "Lambda",
      "Logs",
      "S3",
      "SQS",
      "StepFunctions",
    ]);
    for (const { Properties } of ofType(template, "Events::Rule")) {
      expect(Properties.ScheduleExpression).toBeUndefined();
      expect(Properties.Targets[0].DeadLetterConfig).toBeDefined();
    }
  });

  test("keeps a private, encrypted, versioned bucket in which only scratch expires", () => {
    const [{ Properties, DeletionPolicy }] = ofType(deployment.template, "S3::Bucket");
    expect(DeletionPolicy).toBe("Retain");
    expect(Properties).toMatchObject({
      VersioningConfiguration: { Status: "Enabled" },
      PublicAccessBlockConfiguration: { BlockPublicPolicy: true, RestrictPublicBuckets: true },
      BucketEncryption: expect.anything(),
      NotificationConfiguration: { EventBridgeConfiguration: { EventBridgeEnabled: true } },
    });
    const expiring = Properties.LifecycleConfiguration.Rules.filter(({ ExpirationInDays }) => ExpirationInDays);
    expect(expiring.map(({ Prefix }) => Prefix)).toEqual(["scratch/", "cancellations/"]);
    const { Statement } = ofType(deployment.template, "S3::BucketPolicy")[0].Properties.PolicyDocument;
    expect(Statement).toMatchObject([
      { Effect: "Deny", Condition: { Bool: { "aws:SecureTransport": "false" } } },
      { Effect: "Deny", Action: "s3:PutObject", Condition: { Null: { "s3:if-none-match": "true" } } },
      { Effect: "Deny", Action: ["s3:DeleteObject", "s3:DeleteObjectVersion"] },
    ]);
  });
});

describe("the construct in an app of the user's", () => {
  function templateOf(build) {
    const outdir = mkdtempSync(join(tmpdir(), "tsnplan-app-"));
    onTestFinished(() => rmSync(outdir, { recursive: true }));
    const app = new App({ outdir });
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    build(new Stack(app, "Plant"));
    return app.synth().getStackByName("Plant").template;
  }

  test("takes an existing bucket, and grants a client one network of it", () => {
    const template = templateOf((stack) => {
      const bucket = Bucket.fromBucketName(stack, "Existing", BUCKET);
      const service = new TsnplanService(stack, "Service", { bucket, code: Code.fromInline("// none") });
      const role = new Role(stack, "Client", { assumedBy: new ServicePrincipal("ec2.amazonaws.com") });
      service.grantNetworkAccess(role, "line-3");
      service.onRequestFinished("Finished", "line-3");
      expect(() => service.grantNetworkAccess(role, "line-*")).toThrow(/no valid network name/);
    });
    expect(ofType(template, "S3::Bucket")).toEqual([]);
    expect(JSON.stringify(template)).toContain('"EventBridgeConfiguration":{}');

    const policy = policyOf(template, Object.keys(template.Resources).find((id) => id.startsWith("Client"))!);
    const may = (action, key) => allows(policy, { action: `s3:${action}`, key });
    expect(may("PutObject", "requests/line-3/a.json")).toBe(true);
    expect(may("GetObject", "results/line-3/a.json")).toBe(true);
    expect(may("ListBucket", "revisions/line-3/")).toBe(true);
    expect(may("PutObject", "requests/line-30/a.json")).toBe(false);
    expect(may("GetObject", "revisions/line-30/000001/schedule.json")).toBe(false);
    expect(may("PutObject", "revisions/line-3/000009/schedule.json")).toBe(false);
    expect(may("ListBucket", "revisions/")).toBe(false);

    const patterns = ofType(template, "Events::Rule").map(({ Properties }) => Properties.EventPattern);
    const matches = (network) => {
      const event = { source: "tsnplan", "detail-type": "Request Finished", detail: { bucket: BUCKET, network } };
      return patterns.filter((pattern) => matchesPattern(pattern, event)).length;
    };
    expect([matches("line-3"), matches("line-4")]).toEqual([1, 0]);
  });

  test.each([
    [{ maxWorkers: 41 }, /from 1 to 40/],
    [{ memoryMb: Number.NaN }, /memoryMb is NaN/],
    [{ invocationSeconds: 60 }, /no time to search/],
    [{ invocationSeconds: 70 }, /over 400 invocations/],
  ])("refuses the settings %o", (settings, message) => {
    expect(() => resolveSettings(settings)).toThrow(message);
  });
});
