import type { FlatNode } from "../model/flat-plan.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import type { Run } from "../model/run.js";
import { roleLookup, roleValues, type Instance, type RoleValues } from "../model/schema.js";
import { substituteAll } from "../terms/construct.js";
import type { Term } from "../terms/term.js";
import { RELAY, type OutputRelay } from "./output-relay.js";
import { StepExchange, sourceOf, type OutputSource } from "./step-exchange.js";
import { NO_RESULTS, type StepResults } from "./step-records.js";

/** What the steps of one run share. A compensation has a host of its own. */
export interface RunHost {
  readonly id: string;
  readonly context: unknown;
  /** Without it, no output has a value. */
  readonly outputs?: OutputSource;
  /** Only for a compensation: how its step ended. */
  readonly ended?: Run["ended"];
  progress(node: number, detail: unknown): void;
}

/** An action has no steps inside it, so no step's key ends in this after an action's path. */
const COMPENSATION_SUFFIX = "/undo";

/**
 * What one attempt at a step is given. Every member is its own and needs no `this`, so that `{ ...run }` keeps them
 * all. Each has a signal of its own, so that its listeners end with it.
 */
export class StepRun implements Run {
  /** A signal costs more than all the rest of a step's overhead, so it is made when it is read. */
  static readonly #SIGNAL: PropertyDescriptor = {
    enumerable: true,
    get(this: StepRun): AbortSignal {
      this.#controller ??= new AbortController();
      return this.#controller.signal;
    },
  };

  declare readonly signal: AbortSignal;
  declare readonly ended?: Run["ended"];
  declare readonly stepKey?: string;
  readonly context: unknown;
  readonly roles: RoleValues;
  readonly parameters: readonly Term[];
  readonly idempotencyKey: string;
  readonly progress: Run["progress"];
  readonly provide: Run["provide"] = (output, value) => StepRun.exchangeOf(this).provide(output, value);
  readonly read: Run["read"] = (output) => StepRun.exchangeOf(this).read(output);
  readonly observe: Run["observe"] = (found) => StepRun.exchangeOf(this).observe(found);
  readonly #host: RunHost;
  readonly #step: Instance;
  readonly #path: string;
  #controller: AbortController | undefined;
  #exchange: StepExchange | undefined;

  constructor(
    host: RunHost,
    node: number,
    { id, event }: FlatNode,
    readonly attempt: number,
  ) {
    const { parameters } = event.schema;
    this.#host = host;
    this.#step = event;
    this.#path = id;
    this.context = host.context;
    this.roles = roleValues(event);
    this.parameters = parameters.length === 0 ? parameters : substituteAll(parameters, roleLookup(event));
    this.idempotencyKey = `${host.id}/${id}`;
    this.progress = (detail) => host.progress(node, detail);
    Object.defineProperty(this, "signal", StepRun.#SIGNAL);

    if (host.ended === undefined) return;
    this.ended = host.ended;
    this.stepKey = this.idempotencyKey;
    this.idempotencyKey += COMPENSATION_SUFFIX;
  }

  [RELAY](): OutputRelay {
    const pathOfPlan = this.#path.slice(0, this.#path.lastIndexOf(PATH_SEPARATOR) + 1);
    return {
      providedBy: (id) => this.#host.outputs?.providedBy?.(pathOfPlan + id) ?? [],
      adopt: (outputs) => StepRun.exchangeOf(this).adopt({ outputs }),
    };
  }

  /** Signals the step, and tells whether it has shown any interest in that. */
  static abort(run: StepRun, reason: unknown): boolean {
    const isListening = run.#controller !== undefined;
    run.#controller ??= new AbortController();
    run.#controller.abort(reason);
    return isListening;
  }

  /** It is made on first use, which most steps never come to. */
  static exchangeOf(run: Run): StepExchange {
    const stepRun = run as StepRun;
    const { outputs = sourceOf([]), ended } = stepRun.#host;
    stepRun.#exchange ??= new StepExchange(stepRun.#step, outputs, { isCompensation: ended !== undefined });
    return stepRun.#exchange;
  }

  static resultsOf(run: StepRun): StepResults {
    return run.#exchange?.results() ?? NO_RESULTS;
  }
}
