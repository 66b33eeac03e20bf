import { CfnOutput, Stack, type StackProps } from "aws-cdk-lib";
import type { Construct } from "constructs";
import { TsnplanService, type TsnplanServiceProps } from "./service.ts";

export interface TsnplanStackProps extends StackProps {
  /** A function, because a bucket, bus or topic can only be imported inside a stack. */
  readonly service?: TsnplanServiceProps | ((stack: Stack) => TsnplanServiceProps);
}

/** The service in a stack of its own, with the names that clients and operators need as outputs. */
export class TsnplanStack extends Stack {
  readonly service: TsnplanService;

  constructor(scope: Construct, id: string, { service, ...props }: TsnplanStackProps = {}) {
    super(scope, id, { description: "tsnplan: plans time-sensitive networks from files put in S3", ...props });
    this.service = new TsnplanService(this, "Service", typeof service === "function" ? service(this) : service);
    new CfnOutput(this, "BucketName", { value: this.service.bucket.bucketName });
    new CfnOutput(this, "StateMachineArn", { value: this.service.stateMachine.stateMachineArn });
    new CfnOutput(this, "DeadLetterQueueUrl", { value: this.service.deadLetterQueue.queueUrl });
  }
}
