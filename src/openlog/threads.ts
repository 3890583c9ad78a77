import { formatTerm } from "../terms/format.js";
import type { Term, Var } from "../terms/term.js";
import type { Node } from "./commands.js";
import { NO_HASH, combine, hashIdentity, hashText, type Hash } from "./hash.js";
import type { Point, Side, Step } from "./steps.js";

/* Where a program stands, as an immutable value: a tree with a leaf for each side of a `par` that is under way. */

/** The values of a procedure's variables, by name. */
export type Scope = ReadonlyMap<string, Term>;

/** Goes back to a scope, after a call or a pass of a loop. `results` bind the caller's open arguments. */
export interface Return {
  readonly node?: undefined;
  readonly scope: Scope;
  readonly results: readonly (readonly [argument: Var, parameter: Var])[];
}

export type Task = { readonly node: Node; readonly scope?: undefined } | Return;

export type Todo =
  | (Task & {
      readonly next: Todo;
      readonly hash: Hash;
      readonly hasCommands: boolean;
      /** The last return in the list. */
      readonly outermost: Return | undefined;
    })
  | undefined;

export function push(task: Task, next: Todo): Todo {
  const own = task.node ? hashIdentity(task.node) : combine(hashScope(task.scope), hashText(task.results.join()));
  return {
    ...task,
    next,
    hash: combine(next?.hash ?? NO_HASH, own),
    hasCommands: task.node !== undefined || next?.hasCommands === true,
    outermost: next?.outermost ?? (task.node ? undefined : task),
  };
}

function hashScope(scope: Scope): Hash {
  return hashText(
    [...scope]
      .map(([name, value]) => `${name}=${formatTerm(value)}`)
      .sort()
      .join(),
  );
}

interface Continuation {
  readonly todo: Todo;
  readonly scope: Scope;
  readonly side: Side | undefined;
}

/** It has finished if it has nothing to do. `after` is what its next steps must follow. */
export type Ready = Continuation & { readonly kind: "ready"; readonly after: readonly Point[] };

export type Thread =
  | Ready
  | (Continuation & { readonly kind: "acting"; readonly step: Step })
  | (Continuation & { readonly kind: "par" | "together"; readonly sides: readonly Thread[] });

/** A thread that has been unfolded, with all steps that are now under way. */
export interface Advance {
  readonly thread: Thread;
  readonly steps: readonly Step[];
  /** Whether its command is known to have no other alternative, and so can be forgotten. */
  readonly isLast?: boolean;
}

/** Yields alternatives, and `undefined` wherever it may be paused. */
export type Advances = Generator<Advance | undefined, void, undefined>;

export function startOf(main: Node): Ready {
  return { kind: "ready", todo: push({ node: main }, undefined), scope: new Map(), after: [], side: undefined };
}

export const isFinished = (thread: Thread): thread is Ready => thread.kind === "ready" && !thread.todo;

export function hashThread(thread: Thread): Hash {
  const own = combine(thread.todo?.hash ?? NO_HASH, hashScope(thread.scope));
  if (thread.kind === "ready") return own;
  if (thread.kind === "acting") return combine(own, hashText(thread.step.key));
  return thread.sides.map(hashThread).reduce(combine, combine(own, hashText(thread.kind)));
}

export function runningSteps(thread: Thread): Step[] {
  return thread.kind === "ready" ? [] : thread.kind === "acting" ? [thread.step] : thread.sides.flatMap(runningSteps);
}

/**
 * Lets the threads go on whose steps are over, and adds those steps to `ended`. The last step of one side of a `+` is
 * held back until the other sides are at their end too.
 */
export function release(thread: Thread, isOver: (step: Step) => boolean, ended: Step[], hold = false): Thread {
  if (thread.kind === "ready") return thread;
  const isHeld = hold && !thread.todo?.hasCommands;
  if (thread.kind === "acting") {
    if (isHeld || !isOver(thread.step)) return thread;
    ended.push(thread.step);
    return { kind: "ready", todo: thread.todo, scope: thread.scope, after: [thread.step.id], side: thread.side };
  }
  const isAtEnd = (side: Thread): boolean =>
    !side.todo?.hasCommands &&
    (side.kind === "ready" || (side.kind === "acting" ? isOver(side.step) : side.sides.every(isAtEnd)));
  const holdSides = isHeld || (thread.kind === "together" && !thread.sides.every(isAtEnd));
  return { ...thread, sides: thread.sides.map((side) => release(side, isOver, ended, holdSides)) };
}
