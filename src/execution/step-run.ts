import { roleLookup, roleValues, type Instance, type RoleValues, type Run } from "../state/schema.js";
import { substituteAll } from "../terms/construct.js";
import type { Term } from "../terms/term.js";

/**
 * What one step is given. Each step has a signal of its own, so that its listeners end with it. A signal costs more
 * than all the rest of a step's overhead, so it is made when first read.
 */
export class StepRun implements Run {
  readonly roles: RoleValues;
  readonly parameters: readonly Term[];
  #controller: AbortController | undefined;

  constructor(
    step: Instance,
    readonly context: unknown,
  ) {
    const { parameters } = step.schema;
    this.roles = roleValues(step);
    this.parameters = parameters.length === 0 ? parameters : substituteAll(parameters, roleLookup(step));
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  /** Signals the step, and tells whether it has shown any interest in that. */
  static abort(run: StepRun, reason: unknown): boolean {
    const listening = run.#controller !== undefined;
    (run.#controller ??= new AbortController()).abort(reason);
    return listening;
  }
}
