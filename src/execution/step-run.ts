import type { FlatNode } from "../model/flat-plan.js";
import type { Run } from "../model/run.js";
import { roleLookup, roleValues, type RoleValues } from "../model/schema.js";
import { substituteAll } from "../terms/construct.js";
import type { Term } from "../terms/term.js";

/** What the steps of one run share. */
export interface RunHost {
  readonly id: string;
  readonly context: unknown;
  progress(node: number, detail: unknown): void;
}

/**
 * What one attempt at a step is given. Each has a signal of its own, so that its listeners end with it. A signal costs
 * more than all the rest of a step's overhead, so like the other rarely used members it is made when it is read.
 */
export class StepRun implements Run {
  readonly context: unknown;
  readonly roles: RoleValues;
  readonly parameters: readonly Term[];
  readonly #host: RunHost;
  readonly #node: number;
  readonly #path: string;
  #controller: AbortController | undefined;

  constructor(
    host: RunHost,
    node: number,
    { id, event }: FlatNode,
    readonly attempt: number,
  ) {
    const { parameters } = event.schema;
    this.#host = host;
    this.#node = node;
    this.#path = id;
    this.context = host.context;
    this.roles = roleValues(event);
    this.parameters = parameters.length === 0 ? parameters : substituteAll(parameters, roleLookup(event));
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  get idempotencyKey(): string {
    return `${this.#host.id}/${this.#path}`;
  }

  get progress(): (detail: unknown) => void {
    return (detail) => this.#host.progress(this.#node, detail);
  }

  /** Signals the step, and tells whether it has shown any interest in that. */
  static abort(run: StepRun, reason: unknown): boolean {
    const isListening = run.#controller !== undefined;
    run.#controller ??= new AbortController();
    run.#controller.abort(reason);
    return isListening;
  }
}
