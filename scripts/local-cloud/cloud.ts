import { ExecutionAbortedError, ExecutionTimeoutError, StateMachine } from "aws-local-stepfunctions";
import type { CompletionDetail } from "../../functions/contract/result.ts";
import { type LocalBucket, startBucket } from "./bucket.ts";
import type { Deployment } from "./deployment.ts";
import { type LoopbackServer, loopbackEnvironment, serveJson } from "./loopback.ts";
import { matchesPattern } from "./matching.ts";
import { Sandbox } from "./sandbox.ts";

/** Step Functions' limit on a state's input and output, which the interpreter does not enforce. */
const MAX_PAYLOAD_BYTES = 256 * 1024;
const RETRY_INTERVAL_MS = 5;

export interface Execution {
  readonly arn: string;
  readonly input: string;
  readonly stop: () => void;
  /** The states entered, in order. */
  readonly states: string[];
  status: "RUNNING" | "SUCCEEDED" | "FAILED" | "TIMED_OUT" | "ABORTED";
}

export interface Invocation {
  readonly name: string;
  readonly input: unknown;
}

export interface CloudHooks {
  /** Stands between Step Functions and Lambda. */
  readonly aroundInvoke?: (invocation: Invocation, invoke: () => Promise<string>) => Promise<string>;
  /** How often EventBridge delivers an event that a rule matches. Default: once. */
  readonly deliveries?: (event: object) => number;
  /** In place of the state machine's own timeout, which is over an hour. */
  readonly executionTimeoutSeconds?: number;
}

type Json = Parameters<StateMachine["run"]>[0];

interface ApiCall {
  readonly Entries?: { Source: string; DetailType: string; Detail: string }[];
  readonly executionArn?: string;
}

interface StateNode {
  readonly Resource?: string;
  readonly ItemProcessor?: { readonly States: Record<string, StateNode> };
}

/** A deployment at work on loopback: its rules, its definition on aws-local-stepfunctions, its bundle and fauxqs. */
export class LocalCloud {
  readonly deployment: Deployment;
  readonly executions: Execution[] = [];
  readonly invocations: Invocation[] = [];
  readonly completions: CompletionDetail[] = [];
  readonly logs: string[] = [];
  readonly sandboxes = new Map<string, Sandbox>();
  hooks: CloudHooks = {};
  bucket!: LocalBucket;
  #api!: LoopbackServer;
  readonly #work = new Set<Promise<unknown>>();

  private constructor(deployment: Deployment) {
    this.deployment = deployment;
  }

  static async start(deployment: Deployment): Promise<LocalCloud> {
    const cloud = new LocalCloud(deployment);
    cloud.bucket = await startBucket((event) => cloud.emit(event));
    cloud.#api = await serveJson<ApiCall>((call, { headers }) => cloud.#answer(String(headers["x-amz-target"]), call));
    for (const lambda of deployment.functions) {
      const sandbox = new Sandbox(lambda, cloud.environment(lambda.name), (line) => cloud.logs.push(line));
      cloud.sandboxes.set(lambda.name, sandbox);
      cloud.bucket.policies.set(lambda.name, lambda.policy);
    }
    return cloud;
  }

  /** The settings with which an AWS SDK reaches this cloud. */
  environment(caller = "user"): Record<string, string> {
    return loopbackEnvironment(caller, this.bucket.endpoint, this.#api.endpoint);
  }

  /** Puts an event on the bus. */
  emit(event: object): void {
    const { rules, stateMachineArn } = this.deployment;
    for (const arn of rules
      .filter(({ pattern }) => matchesPattern(pattern, event))
      .flatMap((rule) => rule.targetArns)) {
      for (let left = this.hooks.deliveries?.(event) ?? 1; left > 0; left--) {
        void this.#track<unknown>(arn === stateMachineArn ? this.#execute(event) : this.invoke(arn, event));
      }
    }
  }

  /** Resolves when no execution and no function is running. */
  async settled(): Promise<void> {
    while (this.#work.size > 0) await Promise.all(this.#work);
  }

  async close(): Promise<void> {
    this.hooks = { deliveries: () => 0 };
    for (const { stop } of this.executions) stop();
    await Promise.all([...this.sandboxes.values()].map((sandbox) => sandbox.kill()));
    this.#api.close();
    await this.bucket.close();
  }

  async invoke(arn: string, input: unknown): Promise<Json> {
    const name = this.deployment.functions.find((lambda) => lambda.arn === arn)?.name ?? arn;
    const sandbox = this.sandboxes.get(name);
    if (!sandbox) throw new Error(`There is no function ${arn}.`);
    const payload = checkSize(JSON.stringify(input));
    const invocation = { name, input: JSON.parse(payload) };
    this.invocations.push(invocation);
    const invoke = (): Promise<string> => this.#track(sandbox.invoke(payload));
    return JSON.parse(checkSize(await (this.hooks.aroundInvoke?.(invocation, invoke) ?? invoke())));
  }

  #track<T>(work: Promise<T>): Promise<T> {
    const ended: Promise<unknown> = work.catch(() => {}).finally(() => this.#work.delete(ended));
    this.#work.add(ended);
    return work;
  }

  async #execute(event: object): Promise<void> {
    const { definition, stateMachineArn } = this.deployment;
    const arn = `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${crypto.randomUUID()}`;
    const tasks = tasksOf(definition.States as Record<string, StateNode>);
    const overrides = {
      taskResourceLocalHandlers: Object.fromEntries(
        tasks.map(([state, resource]) => [state, (input: unknown) => this.invoke(resource, input)]),
      ),
      retryIntervalOverrides: Object.fromEntries(tasks.map(([state]) => [state, RETRY_INTERVAL_MS])),
    };
    const TimeoutSeconds = this.hooks.executionTimeoutSeconds ?? definition.TimeoutSeconds;
    const machine = new StateMachine({ ...definition, TimeoutSeconds }, { validationOptions: { noValidate: true } });
    const input = JSON.stringify(event);
    const run = machine.run(JSON.parse(input), { overrides, context: { Execution: { Id: arn } } });
    const execution: Execution = { arn, input, stop: run.abort, states: [], status: "RUNNING" };
    this.executions.push(execution);
    const status = run.result.then(() => "SUCCEEDED" as const, statusOfError);
    for await (const log of run.eventLogs) if (log.type === "StateEntered") execution.states.push(log.state.name);
    execution.status = await status;
    this.emit({
      source: "aws.states",
      "detail-type": "Step Functions Execution Status Change",
      detail: { executionArn: arn, stateMachineArn, status: execution.status, input },
    });
  }

  /** The three calls that functions and clients make to EventBridge and Step Functions. */
  #answer(target: string, { Entries = [], executionArn }: ApiCall): object {
    if (target === "AWSEvents.PutEvents") {
      for (const { Source: source, DetailType, Detail } of Entries) {
        const detail = JSON.parse(checkSize(Detail));
        this.completions.push(detail);
        this.emit({ source, "detail-type": DetailType, detail });
      }
      return { FailedEntryCount: 0, Entries: Entries.map(() => ({ EventId: crypto.randomUUID() })) };
    }
    const execution = this.executions.find(({ arn }) => arn === executionArn);
    if (!execution) throw Object.assign(new Error(executionArn), { name: "ExecutionDoesNotExist" });
    if (target === "AWSStepFunctions.StopExecution") execution.stop();
    return { executionArn, status: execution.status };
  }
}

function tasksOf(states: Record<string, StateNode>): [state: string, resource: string][] {
  return Object.entries(states).flatMap(([name, { Resource, ItemProcessor }]): [string, string][] =>
    Resource ? [[name, Resource]] : tasksOf(ItemProcessor?.States ?? {}),
  );
}

function statusOfError(error: unknown): Execution["status"] {
  if (error instanceof ExecutionAbortedError) return "ABORTED";
  return error instanceof ExecutionTimeoutError ? "TIMED_OUT" : "FAILED";
}

function checkSize(payload: string): string {
  if (Buffer.byteLength(payload) <= MAX_PAYLOAD_BYTES) return payload;
  const fatal = { name: "States.DataLimitExceeded", isRetryable: false, isCatchable: false };
  throw Object.assign(new Error("The payload is over 256 KiB."), fatal);
}
