import { PLAIN, expressionOf, toBody, type Body } from "../logic/formula.js";
import { stateOf, type ActionType } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import type { Condition } from "../model/conditions.js";
import { expectConditions } from "../model/well-formed.js";
import { isArithmetic, type Arithmetic } from "../terms/constraints.js";
import { countArguments, evevar, toTerm } from "../terms/construct.js";
import { EveError, describeValue, expectFunction, expectName, quote, refuseSurplus } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { MAX_NESTING, type Pattern, type Term, type Var } from "../terms/term.js";
import type { Rule } from "../model/derived.js";

/* The commands of OPENLOG (Table 1), and the functions that build them. */

/** A test, with the rules of the derived predicates in it. */
export interface Test {
  readonly body: Body;
  readonly rules: readonly Rule[];
  readonly place?: Place | undefined;
}

export interface Definition {
  readonly name: string;
  readonly parameters: readonly Var[];
  readonly body: Node;
  readonly place?: Place | undefined;
}

export interface Call {
  readonly kind: "call";
  /** A name is looked up when the program is used. */
  readonly target: string | EventState | Definition;
  /** Arithmetic is in them as terms. */
  readonly args: readonly Term[];
  readonly place?: Place | undefined;
}

export type Node =
  | Call
  | { readonly kind: "sequence" | "par" | "together"; readonly parts: readonly Node[] }
  | { readonly kind: "if"; readonly test: Test; readonly then: Node; readonly otherwise?: Node | undefined }
  | { readonly kind: "while"; readonly test: Test; readonly body: Node }
  | { readonly kind: "check"; readonly test: Test };

const NODE: unique symbol = Symbol.for("eve-planner.command");

/** A part of an agent's program. Build one with {@link call}, {@link sequence} and their kin. */
export interface Command {
  /** @hidden */
  readonly [NODE]: unknown;
}

interface Wrapped {
  readonly node: Node;
  readonly depth: number;
}

function wrap(node: Node, children: readonly (Command | undefined)[] = []): Command {
  const depth =
    1 + children.reduce((deepest, child) => Math.max(deepest, (child?.[NODE] as Wrapped | undefined)?.depth ?? 0), 0);
  if (depth > MAX_NESTING)
    throw new EveError("too-large", `Commands nest at most ${MAX_NESTING} levels deep. Use one sequence(...parts).`);
  return Object.freeze({ [NODE]: { node, depth } });
}

export function nodeOf(command: Command, where: string): Node {
  const wrapped = (command as Partial<Command> | null | undefined)?.[NODE] as Wrapped | undefined;
  if (wrapped) return wrapped.node;
  throw new EveError(
    "invalid-argument",
    `${where} needs a command, not ${describeValue(command)}. Make one of an action with call().`,
  );
}

export function testOf(conditions: Condition | readonly Condition[], where: string): Test {
  const rules: Rule[] = [];
  const derived: typeof PLAIN.derived = ({ rule, fact }, positive) => (rules.push(rule), PLAIN.fact(fact, positive));
  return {
    body: expectConditions([conditions].flat(), where).flatMap((it) => toBody(it, { ...PLAIN, derived })),
    rules,
  };
}

const argumentsOf = (args: readonly unknown[]) =>
  args.map((it) => (isArithmetic(it) ? expressionOf(it) : toTerm(it, "An argument of a call")));

/** Does nothing. */
export const nil: Command = wrap({ kind: "sequence", parts: [] });

/** A primitive action with its arguments in the order of its roles, or by name also a procedure from a text. */
export function call(target: ActionType | string, ...args: (Term | Arithmetic)[]): Command {
  return wrap({
    kind: "call",
    target: typeof target === "string" ? target : stateOf(target, "call()"),
    args: argumentsOf(args),
  });
}

const joined = (kind: "sequence" | "par" | "together", parts: readonly Command[]) =>
  wrap({ kind, parts: parts.map((part) => nodeOf(part, `${kind}()`)) }, parts);

/** `a ; b`: one after the other. */
export function sequence(...parts: Command[]): Command {
  return joined("sequence", parts);
}

/** `a par b`: they start together, and what follows waits for all. */
export function par(...parts: Command[]): Command {
  return joined("par", parts);
}

/** `a + b`: they start together and finish together. */
export function together(...parts: Command[]): Command {
  return joined("together", parts);
}

/** `if test then a else b`. Each answer of the test is an alternative, and binds its variables from there on. */
export function ifThen(
  test: Condition | readonly Condition[],
  then: Command,
  otherwise?: Command,
  ...surplus: never[]
): Command {
  refuseSurplus(surplus, "ifThen()", "Join commands with sequence().");
  const node = {
    test: testOf(test, "ifThen()"),
    then: nodeOf(then, "ifThen()"),
    otherwise: otherwise && nodeOf(otherwise, "ifThen()"),
  };
  return wrap({ kind: "if", ...node }, [then, otherwise]);
}

/** `while test do body`. What one pass binds is forgotten before the next. */
export function whileDo(test: Condition | readonly Condition[], body: Command, ...surplus: never[]): Command {
  refuseSurplus(surplus, "whileDo()", "Join commands with sequence().");
  return wrap({ kind: "while", test: testOf(test, "whileDo()"), body: nodeOf(body, "whileDo()") }, [body]);
}

/** Goes on with each answer of the test, and fails if it has none. */
export function check(test: Condition | readonly Condition[]): Command {
  return wrap({ kind: "check", test: testOf(test, "check()") });
}

/** Makes calls to one procedure. */
export type Procedure<Args extends readonly unknown[] = readonly Term[]> = (
  ...args: { [Index in keyof Args]: Pattern<Args[Index]> | (Args[Index] extends number ? Arithmetic : never) }
) => Command;

/**
 * Declares a procedure. `body` is called once, on first use, with a variable for each parameter, so it may call the
 * procedure itself. TypeScript needs the type of a recursive one written out.
 *
 * @example
 * ```ts
 * const climb: Procedure<[]> = procedure("climb", () => ifThen(inFront(block), sequence(call(StepOn, block), climb())));
 * ```
 */
export function procedure<Args extends readonly unknown[] = []>(
  name: string,
  body: (...parameters: { [Index in keyof Args]: Var<Args[Index]> }) => Command,
): Procedure<Args> {
  const where = `The procedure ${quote(expectName(name, "A procedure's name"))}`;
  const parameters = Array.from({ length: expectFunction(body, `${where}'s body`).length }, (_, index) =>
    evevar(`${name} #${index + 1}`),
  );
  let built: Node | undefined;
  const definition: Definition = {
    name,
    parameters,
    get body() {
      return (built ??= nodeOf((body as (...variables: Var[]) => Command)(...parameters), where));
    },
  };
  return (...args) => {
    if (args.length === parameters.length) return wrap({ kind: "call", target: definition, args: argumentsOf(args) });
    throw new EveError("wrong-arity", `${where} takes ${countArguments(parameters.length)}, but got ${args.length}.`);
  };
}
