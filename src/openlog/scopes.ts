import { evaluate } from "../logic/proof/arithmetic.js";
import { fromGround } from "../logic/proof/templates.js";
import { writeTerm } from "../logic/text/write.js";
import { Bindings } from "../terms/bindings.js";
import { substitute, toTerm } from "../terms/construct.js";
import { printable } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { collectVariables, isVariable, sameTerm, type Term, type Var } from "../terms/term.js";
import type { Call, Definition } from "./commands.js";
import { isExpression } from "./linker.js";
import type { Objects } from "./names.js";
import { fault } from "./tests.js";
import { push, type Ready, type Return, type Scope, type Thread, type Todo } from "./threads.js";

/* How values pass into calls, out of them, and between the sides of a fork. */

/** An argument with its variables filled in, and its arithmetic worked out. */
export function valueOf(term: Term, scope: Scope, place: Place | undefined, objects: Objects): Term {
  const filled = substitute(term, ({ id, name }) => (typeof id === "string" ? scope.get(name) : undefined));
  if (!isExpression(term)) return toTerm(filled, "An argument");
  const value = evaluate(fromGround(expectBound(filled, place, objects)))!;
  if (Number.isNaN(value)) throw fault(place, "invalid-term", `${writeTerm(filled)} has no value as a number.`);
  return value;
}

export function expectBound(term: Term, place: Place | undefined, objects: Objects): Term {
  const [variable] = collectVariables(term).values();
  if (!variable) return term;
  const hint = objects.hint([term]);
  const remedy = hint ? `A capital letter begins a variable.${hint}` : "Bind it by a test before this call.";
  throw fault(place, "unbound-variable", `${printable(variable.name)} has no value here. ${remedy}`);
}

/** The scope in which some patterns equal their values, if there is one. */
export function extend(scope: Scope, patterns: readonly Term[], values: readonly Term[]): Scope | undefined {
  const variables = [...collectVariables(patterns).values()].filter(({ id }) => typeof id === "string");
  const bindings = new Bindings();
  if (!bindings.unify(patterns, values)) return undefined;
  return variables.length === 0
    ? scope
    : new Map([...scope, ...variables.map((it) => [it.name, bindings.resolve(it)] as const)]);
}

/** The scope of a procedure, and what follows it. A call that ends its caller adds nothing to that. */
export function enter(
  args: readonly Term[],
  { place }: Call,
  { parameters }: Definition,
  { todo, scope }: Ready,
  objects: Objects,
): [Scope, Todo] {
  const own = new Map<string, Term>();
  const results: (readonly [Var, Var])[] = [];
  parameters.forEach((parameter, index) => {
    const value = valueOf(args[index]!, scope, place, objects);
    if (isVariable(value)) results.push([value, parameter]);
    else own.set(parameter.name, expectBound(value, place, objects));
  });
  const { next } = todo!;
  const isLast = results.length === 0 && next !== undefined && !next.node && next.results.length === 0;
  return [own, isLast ? next : push({ scope, results }, next)];
}

/** The caller's scope, with the values that a procedure has given to its open arguments. */
export function leave(own: Scope, { scope, results }: Return): Scope | undefined {
  const given = results.filter(([, parameter]) => own.has(parameter.name));
  return extend(
    scope,
    given.map(([argument]) => argument),
    given.map(([, parameter]) => own.get(parameter.name)!),
  );
}

/** Two scopes as one, or the name of a variable on which they disagree. */
export function merge(first: Scope, second: Scope): Scope | string {
  let merged: Map<string, Term> | undefined;
  for (const [name, value] of first === second ? [] : second) {
    if (!first.has(name)) (merged ??= new Map(first)).set(name, value);
    else if (!sameTerm(first.get(name)!, value)) return name;
  }
  return merged ?? first;
}

/** What a side has settled of the variables that it shares with the others, however deep in calls it is. */
export function settledBy(side: Thread): Scope {
  const outermost = side.todo?.outermost;
  if (outermost?.results.length === 0) return outermost.scope;
  let scope = side.scope;
  for (const inner of "sides" in side ? side.sides : []) {
    const merged = merge(scope, settledBy(inner));
    if (typeof merged !== "string") scope = merged;
  }
  for (let todo = outermost && side.todo; todo; todo = todo.next)
    if (!todo.node) scope = leave(scope, todo) ?? todo.scope;
  return scope;
}
