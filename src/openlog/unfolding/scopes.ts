/*
 * How values pass into calls, out of them, and between the sides of a fork. A variable belongs to its procedure and is
 * bound once, so a scope only ever grows, and each extension is a new map.
 */

import { evaluate } from "../../logic/proof/arithmetic.js";
import { fromGround } from "../../logic/proof/templates.js";
import { writeTerm } from "../../logic/text/write.js";
import { printable } from "../../support/errors.js";
import type { SourcePlace } from "../../support/source.js";
import { Bindings } from "../../terms/bindings.js";
import { substitute, toTerm } from "../../terms/construct.js";
import { collectVariables, isVariable, sameTerm, type Term, type Var } from "../../terms/term.js";
import { isArithmeticTerm } from "../linking/built-in-commands.js";
import type { ProcedureTarget } from "../linking/call-resolver.js";
import type { ObjectNames } from "../linking/object-names.js";
import { programError } from "../syntax/program-errors.js";
import { sidesOf, type Thread } from "./threads.js";
import {
  pushCommand,
  pushReturn,
  type ResultParameter,
  type ReturnTask,
  type TodoList,
  type VariableScope,
} from "./todo-list.js";

/** Where a call is made. */
export interface CallSite {
  /** The caller's variables. */
  readonly scope: VariableScope;
  /** What the caller does after the call. */
  readonly next: TodoList | undefined;
  /** The place and the world's objects serve only to explain an error. */
  readonly place: SourcePlace | undefined;
  readonly objects: ObjectNames;
}

/** Whether a scope can hold a variable. An anonymous one, such as `_`, has a symbol for its id, and is never kept. */
export function isNamedVariable(variable: Pick<Var, "id">): boolean {
  return typeof variable.id === "string";
}

/** An argument with its bound variables filled in, and its arithmetic worked out. */
export function evaluateArgument(term: Term, site: CallSite): Term {
  const filled = substitute(term, (variable) =>
    isNamedVariable(variable) ? site.scope.get(variable.name) : undefined,
  );
  if (!isArithmeticTerm(term)) return toTerm(filled, "An argument");

  const value = evaluate(fromGround(expectBound(filled, site)))!;
  if (Number.isNaN(value)) {
    throw programError(site.place, "invalid-term", `${writeTerm(filled)} has no value as a number.`);
  }
  return value;
}

/** Returns the term, or throws if there is a variable in it. */
export function expectBound(term: Term, { place, objects }: CallSite): Term {
  const [variable] = collectVariables(term).values();
  if (!variable) return term;

  const hint = objects.hint([term]);
  const remedy = hint ? `A capital letter begins a variable.${hint}` : "Bind it by a test before this call.";
  throw programError(place, "unbound-variable", `${printable(variable.name)} has no value here. ${remedy}`);
}

/** The extension of a scope in which some patterns equal their values, if there is one. */
export function extendScope(
  scope: VariableScope,
  patterns: readonly Term[],
  values: readonly Term[],
): VariableScope | undefined {
  const bindings = new Bindings();
  if (!bindings.unify(patterns, values)) return undefined;

  const variables = [...collectVariables(patterns).values()].filter(isNamedVariable);
  if (variables.length === 0) return scope;

  const extended = new Map(scope);
  for (const variable of variables) extended.set(variable.name, bindings.resolve(variable));
  return extended;
}

/** How a thread goes on inside a procedure. */
export interface ProcedureEntry {
  readonly scope: VariableScope;
  /** The procedure's body, the return to the caller, and all that the caller has left to do. */
  readonly todo: TodoList;
}

/** Passes the arguments that have values to the parameters. Those that have none are bound on return. */
export function enterProcedure({ definition, args }: ProcedureTarget, site: CallSite): ProcedureEntry {
  const scope = new Map<string, Term>();
  const results: ResultParameter[] = [];
  for (const [index, parameter] of definition.parameters.entries()) {
    const argument = evaluateArgument(args[index]!, site);
    if (isVariable(argument)) results.push({ argument, parameter });
    else scope.set(parameter.name, expectBound(argument, site));
  }

  // A tail call adds no return of its own, so a recursion whose call comes last runs in constant memory.
  const nextTask = site.next?.task;
  const discardsCallerScope = nextTask?.kind === "return" && nextTask.results.length === 0;
  const isTailCall = results.length === 0 && discardsCallerScope;
  const afterBody = isTailCall ? site.next : pushReturn(site.scope, results, site.next);
  return { scope, todo: pushCommand(definition.body, afterBody) };
}

/**
 * The caller's scope, with the values that a procedure has given to its open arguments. There is none if they clash.
 */
export function scopeAfterReturn(calleeScope: VariableScope, task: ReturnTask): VariableScope | undefined {
  const boundResults = task.results.filter(({ parameter }) => calleeScope.has(parameter.name));
  const openArguments = boundResults.map(({ argument }) => argument);
  const values = boundResults.map(({ parameter }) => calleeScope.get(parameter.name)!);
  return extendScope(task.scope, openArguments, values);
}

/** Two scopes as one, or the name of a variable on which they disagree. */
export function mergeScopes(first: VariableScope, second: VariableScope): VariableScope | string {
  if (first === second) return first;

  let merged: Map<string, Term> | undefined;
  for (const [name, value] of second) {
    if (!first.has(name)) {
      merged ??= new Map(first);
      merged.set(name, value);
    } else if (!sameTerm(first.get(name)!, value)) {
      return name;
    }
  }
  return merged ?? first;
}

/**
 * The values that one side of a fork has so far given to the variables that it shares with the other sides. The side
 * may be deep inside calls, so this is the scope that it would have if it returned from all of them at once.
 */
export function sharedScopeOf(side: Thread): VariableScope {
  const outermostReturn = side.todo?.outermostReturn;
  const passesNothingBack = outermostReturn?.results.length === 0;
  if (passesNothingBack) return outermostReturn.scope;

  let scope = side.scope;
  for (const innerSide of sidesOf(side)) {
    const merged = mergeScopes(scope, sharedScopeOf(innerSide));
    if (typeof merged !== "string") scope = merged;
  }
  if (!outermostReturn) return scope;

  for (let cell: TodoList | undefined = side.todo; cell; cell = cell.next) {
    const { task } = cell;
    if (task.kind === "return") scope = scopeAfterReturn(scope, task) ?? task.scope;
  }
  return scope;
}
