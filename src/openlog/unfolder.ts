/*
 * The meaning of each command: the predicate `done` of Dávila, "OPENLOG: A Logic Programming Language Based on
 * Abduction", Table 2, whose clauses are [DN01] to [DN09]. The paper unfolds a whole program at once. Here one call of
 * `advance` unfolds only as far as the next primitive actions, and leaves it to the caller to end those steps and apply
 * their effects. So the offline search and the online run share one interpreter.
 */

import { writeTerm } from "../logic/text/write.js";
import { printable } from "../support/errors.js";
import { Pace } from "../support/work.js";
import { MAX_NESTING, isVariable, type Fact } from "../terms/term.js";
import type { TestTarget } from "./linking/call-resolver.js";
import type { Linker } from "./linking/linker.js";
import type { CallNode, CommandNode, ForkNode, IfNode, ProgramTest, WhileNode } from "./syntax/syntax-tree.js";
import { ActionStarter } from "./unfolding/action-starter.js";
import { CommandWalk } from "./unfolding/command-walk.js";
import { advanceSides, type SideOptions } from "./unfolding/forks.js";
import { enterProcedure, scopeAfterReturn, type CallSite } from "./unfolding/scopes.js";
import type { Predecessor, StartedStep } from "./unfolding/started-steps.js";
import type { Tester } from "./unfolding/tester.js";
import type { Advances, ForkedThread, ReadyThread, Thread } from "./unfolding/threads.js";
import { pushCommand, pushCommands, pushReturn, type TodoList, type VariableScope } from "./unfolding/todo-list.js";
import { UnfoldingLog } from "./unfolding/unfolding-log.js";

/**
 * OPENLOG, or its forerunner, in which a false `if` without `else` fails and nothing falls between `a` and `b` in
 * `a ; b`.
 */
export type Dialect = "openlog" | "reactive-pascal";

/** What surrounds a thread while it is unfolded. */
interface ThreadContext {
  /** The steps that are under way in the whole program. */
  readonly steps: readonly StartedStep[];
  /** The token that the steps share which the thread starts at this moment. */
  readonly startGroup: object;
  /** How many forks the thread is inside. */
  readonly forkDepth: number;
}

/** What a command does with the outcome of its test. */
interface TestBranches {
  readonly test: ProgramTest;
  /** What is left to do after each answer. */
  readonly ifTrue: () => TodoList | undefined;
  /** The commands to go on with if there is no answer, or `undefined` to fail. */
  readonly ifFalse: () => readonly CommandNode[] | undefined;
}

/** Takes threads to their next actions. */
export class Unfolder {
  /** Why alternatives came to nothing. */
  readonly log = new UnfoldingLog();
  /** A search that wants plans of at most so many steps sets this, to have deep recursions and forks cut off sooner. */
  stepBound = Infinity;
  /** The offline search sets this to the tick that is about to begin. Each test is stamped with it. */
  tick = 0;

  #testCount = 0;
  readonly #pace = new Pace(2000);
  readonly #starter: ActionStarter;

  constructor(
    readonly linker: Linker,
    readonly tester: Tester,
    private readonly dialect: Dialect,
  ) {
    this.#starter = new ActionStarter(tester, linker.numerals, this.log);
  }

  /**
   * Yields each way to take all ready threads in a tree to their next actions, beside the `steps` that are under way.
   */
  *advance(thread: Thread, steps: readonly StartedStep[], forkDepth = 0): Advances {
    switch (thread.kind) {
      case "acting":
        yield { thread, steps };
        break;
      case "ready":
        if (thread.todo) yield* this.#advanceReady(thread, steps, forkDepth);
        else yield { thread, steps };
        break;
      case "par":
      case "together": {
        const options = this.#sideOptions((side, running) => this.advance(side, running, forkDepth + 1));
        for (const advance of advanceSides(thread, steps, options)) {
          // If all sides have finished, what follows the fork begins at the same moment.
          if (advance?.thread.kind === "ready") yield* this.advance(advance.thread, advance.steps, forkDepth);
          else yield advance;
        }
      }
    }
  }

  /**
   * In OPENLOG, what the other sides do may fall between two commands ([DN02]), so a side has one more alternative: to
   * wait. That is tried only if its next action cannot begin, or has kept the action of another side from beginning.
   */
  *#advanceReady(thread: ReadyThread, steps: readonly StartedStep[], forkDepth: number): Advances {
    const wastedBefore = this.log.wastedSteps;
    let hasAdvanced = false;
    let hasBlockedAnother = false;

    for (const advance of this.#walk(thread, { steps, startGroup: {}, forkDepth })) {
      yield advance;
      if (!advance) continue;
      // By the time that this generator is resumed, the later sides have been tried beside these new steps.
      const newSteps = advance.steps.slice(steps.length);
      hasAdvanced = true;
      hasBlockedAnother ||= newSteps.some((step) => step.hasBlockedAnother);
    }

    const wasCutOff = this.log.wastedSteps !== wastedBefore;
    const isBlocked = !hasAdvanced && !wasCutOff;
    const mayWait = forkDepth > 0 && this.dialect === "openlog";
    if (mayWait && (isBlocked || hasBlockedAnother)) yield { thread, steps };
  }

  /** Does one task of a thread after another, until it has started steps or has finished. */
  #walk(start: ReadyThread, context: ThreadContext): Advances {
    const walk = new CommandWalk({
      doFirstTask: (thread) => this.#doFirstTask(thread, context),
      stepBound: this.stepBound,
      log: this.log,
      meter: this.tester.meter,
      pace: this.#pace,
    });
    return walk.run(start, context.steps);
  }

  #sideOptions(advanceSide: SideOptions["advanceSide"]): SideOptions {
    return { advanceSide, log: this.log, pace: this.#pace };
  }

  /**
   * The alternatives for the first task of a thread. That task is still at the head of its list in all methods below.
   */
  #doFirstTask(thread: ReadyThread, context: ThreadContext): Advances {
    const { task, next } = thread.todo!;
    if (task.kind === "return")
      return goOn(thread, { scope: scopeAfterReturn(thread.scope, task), todo: next }, context);

    const { node } = task;
    switch (node.kind) {
      case "sequence":
        return goOn(thread, { scope: thread.scope, todo: pushCommands(node.parts, next) }, context);
      case "par":
      case "together":
        return this.#doFork(node, thread, context);
      case "if":
        return this.#doTest(this.#branchesOfIf(node, thread), thread, context);
      case "while":
        return this.#doTest(this.#branchesOfWhile(node, thread), thread, context);
      case "check": {
        const target: TestTarget = { kind: "test", test: this.linker.linkedTest(node.test) };
        return this.#doTest(this.#branchesOfCheck(target, thread), thread, context);
      }
      case "call":
        return this.#doCall(node, thread, context);
    }
  }

  /** [DN03] and [DN04]. The sides start together, so none of them may wait, and their first steps are of one group. */
  *#doFork(node: ForkNode, thread: ReadyThread, context: ThreadContext): Advances {
    const { scope, side } = thread;
    const { next } = thread.todo!;
    if (node.parts.length === 0) {
      yield* goOn(thread, { scope, todo: next }, context);
      return;
    }
    if (context.forkDepth > Math.min(MAX_NESTING, this.stepBound)) {
      this.log.noteCutOff(node, `"par" and "+" are nested ${MAX_NESTING} levels deep`, 0);
      return;
    }

    const fork = {};
    const sides = node.parts.map((part) => ({
      ...thread,
      todo: pushCommand(part, undefined),
      side: { fork, outer: side },
    }));
    const forked: ForkedThread = { kind: node.kind, sides, todo: next, scope, side };

    const { startGroup } = context;
    const forkDepth = context.forkDepth + 1;
    const options = this.#sideOptions((start, steps) =>
      this.#walk(start as ReadyThread, { steps, startGroup, forkDepth }),
    );
    yield* advanceSides(forked, context.steps, options);
  }

  /** [DN01] for a procedure, and [DNEC0] for a primitive action. */
  *#doCall(node: CallNode, thread: ReadyThread, context: ThreadContext): Advances {
    const { targets, objects } = this.linker;
    const target = targets.get(node)!;
    const site: CallSite = { scope: thread.scope, next: thread.todo!.next, place: node.place, objects };

    switch (target.kind) {
      case "procedure":
        yield* goOn(thread, enterProcedure(target, site), context);
        break;
      case "action": {
        const call = { thread, site, steps: context.steps, startGroup: context.startGroup };
        for (const overload of target.overloads) yield* this.#starter.start(overload, call);
        break;
      }
      case "test":
        yield* this.#doTest(this.#branchesOfCheck(target, thread), thread, context);
    }
  }

  /** [DN05] and [DN06]. */
  #branchesOfIf(node: IfNode, thread: ReadyThread): TestBranches {
    return {
      test: this.linker.linkedTest(node.test),
      ifTrue: () => pushCommand(node.then, thread.todo!.next),
      ifFalse: () => {
        if (node.otherwise) return [node.otherwise];
        if (this.dialect === "openlog") return [];
        this.log.noteFailure(node.test.place, 'the test of an "if" without "else" is false');
        return undefined;
      },
    };
  }

  /** [DN07]. After the body, a return forgets what the pass has bound, and then the loop itself is to do again. */
  #branchesOfWhile(node: WhileNode, thread: ReadyThread): TestBranches {
    return {
      test: this.linker.linkedTest(node.test),
      ifTrue: () => pushCommand(node.body, pushReturn(thread.scope, [], thread.todo)),
      ifFalse: () => [],
    };
  }

  /** A test that is a command by itself: a `check`, a rigid predicate, or an assignment. */
  #branchesOfCheck(target: TestTarget, thread: ReadyThread): TestBranches {
    return {
      test: target.test,
      ifTrue: () => thread.todo!.next,
      ifFalse: () => {
        this.#noteFalseTest(target, thread.scope);
        return undefined;
      },
    };
  }

  #noteFalseTest({ test, assigns }: TestTarget, scope: VariableScope): void {
    if (isVariable(assigns) && scope.has(assigns.name)) {
      const cause = `${printable(assigns.name)} is ${writeTerm(scope.get(assigns.name)!)} already`;
      this.log.noteFailure(test.place, cause, " A variable is bound once, so give the new value a new name.");
    } else {
      this.log.noteFailure(test.place, "a test is false");
    }
  }

  /** Each answer of a test is one alternative. Only a test without any answer takes its false branch. */
  *#doTest({ test, ifTrue, ifFalse }: TestBranches, thread: ReadyThread, { steps }: ThreadContext): Advances {
    const { side } = thread;
    const reads: Fact[] = [];
    let hasAnswer = false;

    for (const answer of this.tester.answers(test, thread.scope, reads)) {
      if (!answer) {
        yield;
        continue;
      }
      hasAnswer = true;
      const { scope, isLast } = answer;
      const after = this.#recordTest(thread, reads);
      yield { thread: { kind: "ready", todo: ifTrue(), scope, after, side }, steps, isLast };
    }
    if (hasAnswer) return;

    const after = this.#recordTest(thread, reads);
    const commands = ifFalse();
    if (!commands) return;
    const todo = pushCommands(commands, thread.todo!.next);
    yield { thread: { kind: "ready", todo, scope: thread.scope, after, side }, steps, isLast: true };
  }

  /** What the steps after a test must follow. That is the test itself, unless it has not looked at the world. */
  #recordTest({ after, side }: ReadyThread, reads: readonly Fact[]): readonly Predecessor[] {
    if (reads.length === 0) return after;
    this.#testCount++;
    return [{ id: this.#testCount, tick: this.tick, after, side, reads }];
  }
}

/** How a thread goes on after a task that leaves it no choice. */
interface NextPosition {
  /** There is none after a return whose results clash, and then the alternative fails. */
  readonly scope: VariableScope | undefined;
  readonly todo: TodoList | undefined;
}

/** The only alternative of a task that neither starts a step nor asks a test. */
function* goOn({ after, side }: ReadyThread, { scope, todo }: NextPosition, { steps }: ThreadContext): Advances {
  if (scope) yield { thread: { kind: "ready", todo, scope, after, side }, steps, isLast: true };
  else yield;
}
