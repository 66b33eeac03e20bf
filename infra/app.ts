import { App, type AppProps, type Stack, Validations } from "aws-cdk-lib";
import { Code } from "aws-cdk-lib/aws-lambda";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Topic } from "aws-cdk-lib/aws-sns";
import { AwsSolutionsChecks } from "cdk-nag";
import { closestName } from "../shared/support/spelling.ts";
import type { TsnplanServiceProps } from "./service.ts";
import { SETTING_NAMES } from "./settings.ts";
import { TsnplanStack } from "./stack.ts";

const NUMBER_NAMES = [...SETTING_NAMES, "costAlarmUsd"];
const CONTEXT_NAMES = [...NUMBER_NAMES, "stackName", "bucketName", "createBucketPolicy", "alarmTopicArn"];

/** The app that cdk.json names, with the functions that are bundled in `bundleFolder`. */
export function createApp(props: AppProps, bundleFolder: string): { app: App; stack: TsnplanStack } {
  const app = new App(props);
  checkContextNames(Object.keys(app.node.getAllContext()));
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  const stack = new TsnplanStack(app, app.node.tryGetContext("stackName") ?? "Tsnplan", {
    service: (scope) => ({ ...propsFromContext(scope), code: Code.fromAsset(bundleFolder) }),
  });
  return { app, stack };
}

/** A misspelt cap would leave its default in force without a word. */
function checkContextNames(names: readonly string[]): void {
  // The CDK's own keys are scoped with "@", ":" or "/", but for these two.
  const isOwn = (name: string): boolean =>
    /[@:/]/.test(name) || /^(acknowledged-issue-numbers|cli-telemetry)$/.test(name);
  const unknown = names.find((name) => !isOwn(name) && !CONTEXT_NAMES.includes(name));
  if (unknown === undefined) return;
  const closest = closestName(unknown, CONTEXT_NAMES);
  throw new Error(
    `-c ${unknown} is no setting. ${closest ? `Did you mean ${closest}?` : `Use ${CONTEXT_NAMES.join(", ")}.`}`,
  );
}

/** Reads `cdk deploy -c name=value`. */
function propsFromContext(stack: Stack): TsnplanServiceProps {
  const context = (name: string): string | undefined => stack.node.tryGetContext(name)?.toString();
  const given = NUMBER_NAMES.filter((name) => context(name) !== undefined);
  const [bucketName, alarmTopicArn, createBucketPolicy = "false"] = [
    "bucketName",
    "alarmTopicArn",
    "createBucketPolicy",
  ].map(context);
  if (!/^(true|false)$/.test(createBucketPolicy))
    throw new Error(`createBucketPolicy is ${createBucketPolicy}. Give true or false.`);
  return {
    ...Object.fromEntries(given.map((name) => [name, Number(context(name)?.trim() || Number.NaN)])),
    ...(bucketName && { bucket: Bucket.fromBucketName(stack, "ExistingBucket", bucketName) }),
    ...(alarmTopicArn && { alarmTopic: Topic.fromTopicArn(stack, "AlarmTopic", alarmTopicArn) }),
    createBucketPolicy: createBucketPolicy === "true",
  };
}
