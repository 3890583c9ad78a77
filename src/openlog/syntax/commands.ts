/*
 * The public functions that build a program in code. Each checks its arguments and makes one node of the syntax tree.
 */

import { expressionOf } from "../../logic/condition-formulas.js";
import type { Condition } from "../../model/conditions.js";
import { stateOf, type ActionType } from "../../objects/create.js";
import { EveError, describeValue, expectFunction, expectName, quote, refuseSurplus } from "../../support/errors.js";
import { isArithmetic, type Arithmetic } from "../../terms/constraints.js";
import { countArguments, evevar, toTerm } from "../../terms/construct.js";
import { MAX_NESTING, type Pattern, type Term, type Var } from "../../terms/term.js";
import { testOfConditions } from "./condition-tests.js";
import type { CommandNode, IfNode, ProcedureDefinition, WhileNode } from "./syntax-tree.js";

const NODE: unique symbol = Symbol.for("eve-planner.command");

/** A part of an agent's program. Build one with {@link call}, {@link sequence} and their kin. */
export interface Command {
  /** @hidden */
  readonly [NODE]: unknown;
}

/** What a `Command` hides from its user. */
interface CommandContent {
  readonly node: CommandNode;
  /** How many levels of commands it has, itself included. */
  readonly depth: number;
}

/** The content of a value, if that is a command. */
function contentOf(value: unknown): CommandContent | undefined {
  return (value as Partial<Command> | null | undefined)?.[NODE] as CommandContent | undefined;
}

function toCommand(node: CommandNode, children: readonly (Command | undefined)[] = []): Command {
  let depth = 1;
  for (const child of children) {
    const childDepth = contentOf(child)?.depth ?? 0;
    depth = Math.max(depth, 1 + childDepth);
  }
  if (depth > MAX_NESTING) {
    throw new EveError("too-large", `Commands nest at most ${MAX_NESTING} levels deep. Use one sequence(...parts).`);
  }
  return Object.freeze({ [NODE]: { node, depth } });
}

/** The syntax tree of a command. `where` names the caller in the error for a value that is no command. */
export function nodeOf(command: Command, where: string): CommandNode {
  const content = contentOf(command);
  if (content) return content.node;
  throw new EveError(
    "invalid-argument",
    `${where} needs a command, not ${describeValue(command)}. Make one of an action with call().`,
  );
}

function toArgument(value: unknown): Term {
  return isArithmetic(value) ? expressionOf(value) : toTerm(value, "An argument of a call");
}

function joinCommands(kind: "sequence" | "par" | "together", parts: readonly Command[]): Command {
  const nodes = parts.map((part) => nodeOf(part, `${kind}()`));
  return toCommand({ kind, parts: nodes }, parts);
}

/** Does nothing. */
export const nil: Command = toCommand({ kind: "sequence", parts: [] });

/** A primitive action with its arguments in the order of its roles, or by name also a procedure from a text. */
export function call(target: ActionType | string, ...args: (Term | Arithmetic)[]): Command {
  return toCommand({
    kind: "call",
    target: typeof target === "string" ? target : stateOf(target, "call()"),
    args: args.map(toArgument),
  });
}

/** `a ; b`: one after the other. */
export function sequence(...parts: Command[]): Command {
  return joinCommands("sequence", parts);
}

/** `a par b`: they start together, and what follows waits for all. */
export function par(...parts: Command[]): Command {
  return joinCommands("par", parts);
}

/** `a + b`: they start together and finish together. */
export function together(...parts: Command[]): Command {
  return joinCommands("together", parts);
}

/** `if test then a else b`. Each answer of the test is an alternative, and binds its variables from there on. */
export function ifThen(
  test: Condition | readonly Condition[],
  then: Command,
  otherwise?: Command,
  ...surplus: never[]
): Command {
  refuseSurplus(surplus, "ifThen()", "Join commands with sequence().");
  const node: IfNode = {
    kind: "if",
    test: testOfConditions(test, "ifThen()"),
    then: nodeOf(then, "ifThen()"),
    otherwise: otherwise ? nodeOf(otherwise, "ifThen()") : undefined,
  };
  return toCommand(node, [then, otherwise]);
}

/** `while test do body`. What one pass binds is forgotten before the next. */
export function whileDo(test: Condition | readonly Condition[], body: Command, ...surplus: never[]): Command {
  refuseSurplus(surplus, "whileDo()", "Join commands with sequence().");
  const node: WhileNode = {
    kind: "while",
    test: testOfConditions(test, "whileDo()"),
    body: nodeOf(body, "whileDo()"),
  };
  return toCommand(node, [body]);
}

/** Goes on with each answer of the test, and fails if it has none. */
export function check(test: Condition | readonly Condition[]): Command {
  return toCommand({ kind: "check", test: testOfConditions(test, "check()") });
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
  const arity = expectFunction(body, `${where}'s body`).length;
  const parameters = Array.from({ length: arity }, (_, index) => evevar(`${name} #${index + 1}`));
  const buildBody = body as (...variables: Var[]) => Command;

  let builtBody: CommandNode | undefined;
  const definition: ProcedureDefinition = {
    name,
    parameters,
    get body() {
      builtBody ??= nodeOf(buildBody(...parameters), where);
      return builtBody;
    },
  };

  return (...args) => {
    if (args.length !== arity) {
      throw new EveError("wrong-arity", `${where} takes ${countArguments(arity)}, but got ${args.length}.`);
    }
    return toCommand({ kind: "call", target: definition, args: args.map(toArgument) });
  };
}
