import { fileURLToPath } from "node:url";
import { Duration, Names, Validations } from "aws-cdk-lib";
import type { Alarm } from "aws-cdk-lib/aws-cloudwatch";
import { EventBus, type IEventBus, Match, Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction, SfnStateMachine } from "aws-cdk-lib/aws-events-targets";
import { type IGrantable, PolicyStatement } from "aws-cdk-lib/aws-iam";
import { Code } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { type IQueue, Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { DefinitionBody, StateMachine, StateMachineType } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { FOLDERS } from "../functions/contract/keys.ts";
import { COMPLETION_EVENT } from "../functions/contract/result.ts";
import type { Settings } from "../functions/contract/settings.ts";
import { clientAccess, grantAccess } from "./access.ts";
import { createAlarms } from "./alarms.ts";
import { adoptBucket, createBucket } from "./bucket.ts";
import { createFunctions, type Functions } from "./functions.ts";
import { resolveSettings } from "./settings.ts";
import { defineWorkflow } from "./workflow.ts";

/** What an execution may take beyond its Lambda seconds: waits between retries, and the last steps. */
const EXECUTION_SLACK_SECONDS = 3600;

export interface TsnplanServiceProps extends Partial<Settings> {
  /** A versioned bucket in the stack's region. Default: a new one, which is retained. */
  readonly bucket?: IBucket;
  /** Where completion events go. Default: the account's default bus. */
  readonly eventBus?: IEventBus;
  /** Told when an alarm goes off. */
  readonly alarmTopic?: ITopic;
  /** Default: three months. */
  readonly logRetention?: RetentionDays;
  /** The functions' bundle. Default: the one in this package. */
  readonly code?: Code;
}

/** Plans every file that is put under `requests/` in a bucket. */
export class TsnplanService extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: StateMachine;
  readonly deadLetterQueue: IQueue;
  readonly alarms: readonly Alarm[];
  readonly #eventBus: IEventBus;

  constructor(scope: Construct, id: string, props: TsnplanServiceProps = {}) {
    super(scope, id);
    const settings = resolveSettings(props);
    const serviceName = Names.uniqueResourceName(this, { maxLength: 128 });
    this.bucket = props.bucket ? adoptBucket(this, props.bucket) : createBucket(this);
    this.#eventBus = props.eventBus ?? EventBus.fromEventBusName(this, "DefaultBus", "default");
    this.deadLetterQueue = new Queue(this, "DeadLetterQueue", {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    const { bucket, deadLetterQueue } = this;
    const functions = createFunctions(this, {
      code: props.code ?? Code.fromAsset(fileURLToPath(new URL("functions", import.meta.url))),
      eventBusName: this.#eventBus.eventBusName,
      logGroup: new LogGroup(this, "Logs", { retention: props.logRetention ?? RetentionDays.THREE_MONTHS }),
      bucket,
      deadLetterQueue,
      serviceName,
      settings,
    });
    const workflow = new Construct(this, "Workflow");
    this.stateMachine = new StateMachine(workflow, "StateMachine", {
      stateMachineType: StateMachineType.STANDARD,
      definitionBody: DefinitionBody.fromChainable(defineWorkflow(workflow, functions)),
      timeout: Duration.seconds(settings.maxTotalSeconds + EXECUTION_SLACK_SECONDS),
    });
    this.#connectEvents(functions);
    const { stateMachine } = this;
    this.alarms = createAlarms(this, { deadLetterQueue, serviceName, stateMachine, topic: props.alarmTopic });
    this.#acknowledgeFindings();
  }

  /** Lets a client submit, follow, cancel and read the requests and revisions of one network, and nothing else. */
  grantNetworkAccess(grantee: IGrantable, network: string): void {
    grantAccess(this.bucket, grantee, clientAccess(network));
  }

  /** A rule that matches the completion events of this service, or of one of its networks. Add targets to it. */
  onRequestFinished(id: string, network?: string): Rule {
    const detail = { bucket: [this.bucket.bucketName], ...(network && { network: [network] }) };
    return new Rule(this, id, {
      eventBus: this.#eventBus,
      eventPattern: { source: [COMPLETION_EVENT.source], detailType: [COMPLETION_EVENT.detailType], detail },
    });
  }

  #connectEvents({ finish, recover }: Functions): void {
    const { bucket, stateMachine, deadLetterQueue } = this;
    new Rule(this, "RequestUploaded", {
      eventPattern: {
        source: ["aws.s3"],
        detailType: ["Object Created"],
        detail: { bucket: { name: [bucket.bucketName] }, object: { key: Match.prefix(FOLDERS.requests) } },
      },
      targets: [new SfnStateMachine(stateMachine, { deadLetterQueue })],
    });
    new Rule(this, "ExecutionCutShort", {
      eventPattern: {
        source: ["aws.states"],
        detailType: ["Step Functions Execution Status Change"],
        detail: { stateMachineArn: [stateMachine.stateMachineArn], status: ["FAILED", "TIMED_OUT", "ABORTED"] },
      },
      targets: [new LambdaFunction(recover, { deadLetterQueue })],
    });
    for (const announcer of [finish, recover]) {
      const conditions = { StringEquals: { "events:source": COMPLETION_EVENT.source } };
      announcer.addToRolePolicy(
        new PolicyStatement({ actions: ["events:PutEvents"], resources: [this.#eventBus.eventBusArn], conditions }),
      );
    }
  }

  #acknowledgeFindings(): void {
    Validations.of(this.deadLetterQueue).acknowledge({
      id: "AwsSolutions-SQS3",
      reason: "It is the dead-letter queue.",
    });
    Validations.of(this.stateMachine).acknowledge(
      { id: "AwsSolutions-SF1", reason: "A Standard execution keeps its full history, and each step logs itself." },
      { id: "AwsSolutions-SF2", reason: "The history times every step; tracing would need access to all of X-Ray." },
      { id: "AwsSolutions-IAM5", reason: "The wildcard covers only the versions of the service's own functions." },
    );
  }
}
