/*
 * Where a program stands, as an immutable value called a thread. A thread is ready for its next command, or is acting,
 * or has forked into one thread for each side of a `par` or `+`. So once `((a; b) par c); d` has begun, it is this
 * tree:
 *
 *   par, with d to do
 *   ├── acting a, with b to do
 *   └── acting c, with nothing to do
 *
 * The unfolder takes ready threads to their next actions, and `endSteps` makes acting threads ready again.
 */

import type { SourcePlace } from "../../support/source.js";
import { placeOf, type CommandNode } from "../syntax/syntax-tree.js";
import { EMPTY_DIGEST, combine, digestOfText, type Digest } from "./digest.js";
import type { ForkSide, Predecessor, StartedStep } from "./started-steps.js";
import { digestOfScope, firstCommandOf, pushCommand, type TodoList, type VariableScope } from "./todo-list.js";

interface ThreadBase {
  /** What is left to do, after the step or the sides that the thread is waiting for, if any. */
  readonly todo: TodoList | undefined;
  readonly scope: VariableScope;
  /** The side of a fork that this thread is. The main thread is none. */
  readonly side: ForkSide | undefined;
}

/** A thread that waits for nothing. It has finished if it has nothing to do. */
export interface ReadyThread extends ThreadBase {
  readonly kind: "ready";
  /** The steps and tests that came right before this point, and that its next steps must follow. */
  readonly after: readonly Predecessor[];
}

/** A thread that waits for its step to end. */
export interface ActingThread extends ThreadBase {
  readonly kind: "acting";
  readonly step: StartedStep;
}

/** A thread that waits for the sides of a `par` or `+` to finish. */
export interface ForkedThread extends ThreadBase {
  readonly kind: "par" | "together";
  readonly sides: readonly Thread[];
}

/** Where a program, or one side of a fork, stands. */
export type Thread = ReadyThread | ActingThread | ForkedThread;

/** One alternative for how a thread goes on. */
export interface Advance {
  readonly thread: Thread;
  /**
   * All steps that are under way in the whole program: those that were before, and then those that have just started.
   */
  readonly steps: readonly StartedStep[];
  /** True if the command is known to have no further alternative, so that there is no need to come back to it. */
  readonly isLast?: boolean;
}

/** Yields alternatives, and `undefined` wherever it may be paused. */
export type Advances = Generator<Advance | undefined, void, undefined>;

/** The thread that has a whole program still to do. */
export function initialThread(main: CommandNode): ReadyThread {
  return { kind: "ready", todo: pushCommand(main, undefined), scope: new Map(), after: [], side: undefined };
}

/** Whether a thread waits for nothing and has nothing to do. */
export function isFinished(thread: Thread): thread is ReadyThread & { readonly todo: undefined } {
  return thread.kind === "ready" && !thread.todo;
}

/** The threads into which a thread has forked, if it has. */
export function sidesOf(thread: Thread): readonly Thread[] {
  switch (thread.kind) {
    case "ready":
    case "acting":
      return [];
    case "par":
    case "together":
      return thread.sides;
  }
}

/** The steps that a thread and its sides are waiting for. */
export function runningSteps(thread: Thread): StartedStep[] {
  return thread.kind === "acting" ? [thread.step] : sidesOf(thread).flatMap(runningSteps);
}

/** Two threads have the same digest if they have the same future. Which steps came before plays no part. */
export function digestOfThread(thread: Thread): Digest {
  const base = combine(thread.todo?.digest ?? EMPTY_DIGEST, digestOfScope(thread.scope));
  switch (thread.kind) {
    case "ready":
      return base;
    case "acting":
      return combine(base, digestOfText(thread.step.key));
    case "par":
    case "together": {
      let digest = combine(base, digestOfText(thread.kind));
      for (const side of thread.sides) digest = combine(digest, digestOfThread(side));
      return digest;
    }
  }
}

/** Where in the text the next command of a thread is, or else that of one of its sides. */
export function placeOfNextCommand(thread: Thread): SourcePlace | undefined {
  const place = placeOf(firstCommandOf(thread.todo));
  return place ?? sidesOf(thread).map(placeOfNextCommand).find(Boolean);
}

/** A thread after some of its steps have ended, and those steps. */
export interface EndedSteps {
  readonly thread: Thread;
  readonly ended: readonly StartedStep[];
}

/**
 * Ends the steps that are over, which makes their threads ready. The sides of a `+` finish together, so the last step
 * of one side is held back, even if it is over, until the other sides are at their end too.
 */
export function endSteps(root: Thread, isOver: (step: StartedStep) => boolean): EndedSteps {
  const ended: StartedStep[] = [];

  function visit(thread: Thread, { mayFinish }: { readonly mayFinish: boolean }): Thread {
    // While commands are left, to end what the thread is waiting for does not finish it.
    const mayGoOn = mayFinish || hasCommandsLeft(thread);
    switch (thread.kind) {
      case "ready":
        return thread;
      case "acting": {
        const { step, todo, scope, side } = thread;
        if (!mayGoOn || !isOver(step)) return thread;
        ended.push(step);
        return { kind: "ready", todo, scope, after: [step.id], side };
      }
      case "par":
      case "together": {
        const sidesAreInStep = thread.kind === "par" || thread.sides.every((side) => isAtEnd(side, isOver));
        const permission = { mayFinish: mayGoOn && sidesAreInStep };
        return { ...thread, sides: thread.sides.map((side) => visit(side, permission)) };
      }
    }
  }

  const thread = visit(root, { mayFinish: true });
  return { thread, ended };
}

function hasCommandsLeft(thread: Thread): boolean {
  return thread.todo?.hasCommands ?? false;
}

/** Whether a thread has no command left, and all steps that it is waiting for are over. */
function isAtEnd(thread: Thread, isOver: (step: StartedStep) => boolean): boolean {
  if (hasCommandsLeft(thread)) return false;
  if (thread.kind === "acting") return isOver(thread.step);
  return sidesOf(thread).every((side) => isAtEnd(side, isOver));
}
