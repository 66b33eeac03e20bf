import { Duration } from "aws-cdk-lib";
import { type Alarm, Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { IStateMachine } from "aws-cdk-lib/aws-stepfunctions";
import type { Construct } from "constructs";
import { METRIC_NAMESPACE, type MetricName } from "../functions/contract/settings.ts";

export interface AlarmsProps {
  readonly deadLetterQueue: IQueue;
  readonly serviceName: string;
  readonly stateMachine: IStateMachine;
  readonly topic: ITopic | undefined;
}

/** Each alarm has a section of its name in docs/runbook.md. */
export function createAlarms(
  scope: Construct,
  { deadLetterQueue, serviceName, stateMachine, topic }: AlarmsProps,
): Alarm[] {
  const ownMetric = (metricName: MetricName): Metric =>
    new Metric({ namespace: METRIC_NAMESPACE, metricName, dimensionsMap: { Service: serviceName }, statistic: "Sum" });
  const alarm = (name: string, metric: Metric, meaning: string): Alarm => {
    const created = metric.with({ period: Duration.minutes(5) }).createAlarm(scope, name, {
      alarmDescription: `${meaning} See "${name}" in tsnplan's docs/runbook.md.`,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    if (topic) created.addAlarmAction(new SnsAction(topic));
    return created;
  };
  return [
    alarm("DeadLetters", deadLetterQueue.metricApproximateNumberOfMessagesVisible(), "A request may have no result."),
    alarm("ExecutionsFailed", stateMachine.metricFailed(), "A request failed through no fault of its own."),
    alarm("ExecutionsTimedOut", stateMachine.metricTimedOut(), "An execution reached the state machine's timeout."),
    alarm("StageFailures", ownMetric("StageFailures"), "A stage timed out, ran out of memory or crashed."),
  ];
}
