/* What a thread has left to do: its call stack, as an immutable linked list that all alternatives share. */

import { formatTerm } from "../../terms/format.js";
import type { Term, Var } from "../../terms/term.js";
import type { CommandNode } from "../syntax/syntax-tree.js";
import { EMPTY_DIGEST, combine, digestOfIdentity, digestOfText, type Digest } from "./digest.js";

/** The values of a procedure's variables, by name. A variable without a value is absent. */
export type VariableScope = ReadonlyMap<string, Term>;

/** Carries out a command. */
export interface CommandTask {
  readonly kind: "command";
  readonly node: CommandNode;
}

/** Goes back to an earlier scope, after a call or after a pass of a loop. */
export interface ReturnTask {
  readonly kind: "return";
  readonly scope: VariableScope;
  readonly results: readonly ResultParameter[];
}

/**
 * An argument that had no value at the call. On return, it takes the value that the procedure gave to the parameter.
 */
export interface ResultParameter {
  readonly argument: Var;
  readonly parameter: Var;
}

/** A list that is not empty. Each cell sums up the list from there on, so these questions need no walk along it. */
export interface TodoList {
  readonly task: CommandTask | ReturnTask;
  readonly next: TodoList | undefined;
  readonly digest: Digest;
  /** False if only returns are left. */
  readonly hasCommands: boolean;
  /** The last return in the list, which leads back to the scope in which the thread began. */
  readonly outermostReturn: ReturnTask | undefined;
}

/** The list that carries out a command, and then goes on with `next`. */
export function pushCommand(node: CommandNode, next: TodoList | undefined): TodoList {
  return {
    task: { kind: "command", node },
    next,
    digest: combine(next?.digest ?? EMPTY_DIGEST, digestOfIdentity(node)),
    hasCommands: true,
    outermostReturn: next?.outermostReturn,
  };
}

/** The list that carries out some commands in their order, and then goes on with `next`. */
export function pushCommands(nodes: readonly CommandNode[], next: TodoList | undefined): TodoList | undefined {
  return nodes.reduceRight((list, node) => pushCommand(node, list), next);
}

/** The list that goes back to a scope, and then goes on with `next`. */
export function pushReturn(
  scope: VariableScope,
  results: readonly ResultParameter[],
  next: TodoList | undefined,
): TodoList {
  const task: ReturnTask = { kind: "return", scope, results };
  const resultVariables = results.flatMap(({ argument, parameter }) => [argument, parameter]);
  const taskDigest = combine(digestOfScope(scope), digestOfText(resultVariables.join()));
  return {
    task,
    next,
    digest: combine(next?.digest ?? EMPTY_DIGEST, taskDigest),
    hasCommands: next?.hasCommands ?? false,
    outermostReturn: next?.outermostReturn ?? task,
  };
}

/** The first command in a list, past any returns. */
export function firstCommandOf(todo: TodoList | undefined): CommandNode | undefined {
  for (let cell = todo; cell?.hasCommands; cell = cell.next) {
    if (cell.task.kind === "command") return cell.task.node;
  }
  return undefined;
}

/** It does not depend on the order in which the variables were bound. */
export function digestOfScope(scope: VariableScope): Digest {
  const bindings = [...scope].map(([name, value]) => `${name}=${formatTerm(value)}`);
  return digestOfText(bindings.sort().join());
}
