import { formatInstance } from "../../model/schema.js";
import type { EventState } from "../../objects/event-type.js";
import { quote } from "../../support/errors.js";
import { isGround, sameTerm, type Term } from "../../terms/term.js";
import type { ActionOverload } from "../linking/call-resolver.js";
import type { Numerals } from "../linking/numerals.js";
import { evaluateArgument, expectBound, extendScope, type CallSite } from "./scopes.js";
import { contestedFact, simulateAction, type StartedStep } from "./started-steps.js";
import type { Tester } from "./tester.js";
import type { ActingThread, Advances, ReadyThread } from "./threads.js";
import type { VariableScope } from "./todo-list.js";
import type { UnfoldingLog } from "./unfolding-log.js";

/** The call of an action that a thread has come to. */
export interface ActionCall {
  readonly thread: ReadyThread;
  readonly site: CallSite;
  /** The steps that are under way, which the new one would overlap. */
  readonly steps: readonly StartedStep[];
  readonly startGroup: object;
}

/**
 * Starts primitive actions, which is the base case of the paper's `done` ([DNEC0]). An action starts only if its
 * preconditions hold, and if it does not interfere with a step that is under way.
 */
export class ActionStarter {
  #stepCount = 0;

  constructor(
    private readonly tester: Tester,
    private readonly numerals: Numerals,
    private readonly log: UnfoldingLog,
  ) {}

  /** Yields one alternative for each choice of values for the open arguments with which the action can start. */
  *start({ type, args: written, roleTest }: ActionOverload, call: ActionCall): Advances {
    const { site, steps, thread } = call;
    const args = written.map((term) => evaluateArgument(term, site));
    const roleNames = type.schema.roles.map(({ name }) => name);
    const givenRoles = groundRoles(roleNames, args);
    const isComplete = givenRoles.size === roleNames.length;
    const choices = isComplete ? [{ scope: givenRoles }] : this.tester.answers(roleTest, givenRoles, []);

    let hasChoice = false;
    for (const choice of choices) {
      if (!choice) {
        yield;
        continue;
      }
      hasChoice = true;

      const values = roleNames.map((name, index) => choice.scope.get(name) ?? expectBound(args[index]!, site));
      const scope = extendScope(site.scope, args, values);
      const event = { ...type, values: values.map(this.numerals.toWorld) };
      if (!scope || !keepsBoundRoles(type, event)) continue;

      const step = this.#tryToStart(event, args, call);
      if (!step) {
        yield;
        continue;
      }
      const acting: ActingThread = { kind: "acting", step, todo: site.next, scope, side: thread.side };
      yield { thread: acting, steps: [...steps, step] };
    }

    if (!hasChoice) {
      const cause = `${quote(type.schema.name)} cannot begin for any values of its open arguments`;
      this.log.noteFailure(site.place, cause, spellingHint(args, site));
    }
  }

  /** The step for a ground action. If it cannot start, the log says why. */
  #tryToStart(event: EventState, args: readonly Term[], call: ActionCall): StartedStep | undefined {
    const { site, steps, thread, startGroup } = call;
    const simulated = simulateAction(event, this.tester.facts, this.tester.universe);
    if (typeof simulated === "string") {
      const cause = `${formatInstance(event)} cannot begin, because ${simulated}`;
      this.log.noteFailure(site.place, cause, spellingHint(args, site));
      return undefined;
    }

    this.#stepCount++;
    const { after, side } = thread;
    const step: StartedStep = { ...simulated, id: this.#stepCount, after, startGroup, side, hasBlockedAnother: false };

    for (const running of steps) {
      const fact = contestedFact(step, running);
      if (!fact) continue;
      running.hasBlockedAnother = true;
      const both = `${formatInstance(event)} and ${formatInstance(running.event)}`;
      this.log.noteFailure(site.place, `${both} cannot overlap, because their order matters for ${String(fact)}`);
      return undefined;
    }
    return step;
  }
}

/** The roles whose arguments have no variable in them, as a scope for the action's role test. */
function groundRoles(roleNames: readonly string[], args: readonly Term[]): VariableScope {
  const roles = new Map<string, Term>();
  for (const [index, name] of roleNames.entries()) {
    const argument = args[index]!;
    if (isGround(argument)) roles.set(name, argument);
  }
  return roles;
}

/** Whether an event has the same value as its type for each role that the type binds. */
function keepsBoundRoles(type: EventState, event: EventState): boolean {
  return type.values.every((value, index) => value === undefined || sameTerm(value, event.values[index]!));
}

/** An action often cannot begin only because an object in the call is misspelt. */
function spellingHint(args: readonly Term[], { objects }: CallSite): string {
  return objects.hint(args.filter((argument) => typeof argument === "string"));
}
