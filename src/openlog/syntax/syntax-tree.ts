/*
 * The commands of OPENLOG as a tree (Dávila, "OPENLOG: A Logic Programming Language Based on Abduction", Table 1).
 * A program gives the same tree whether it is read from a text or built in code. Only a text gives its nodes a `place`.
 */

import type { Body } from "../../logic/formula.js";
import type { Rule } from "../../model/derived.js";
import type { EventState } from "../../objects/event-type.js";
import type { SourcePlace } from "../../support/source.js";
import type { Term, Var } from "../../terms/term.js";

/** A question that a program asks of the world, in the form that the prover takes. */
export interface ProgramTest {
  readonly body: Body;
  /** The rules of the derived predicates that occur in the body. */
  readonly rules: readonly Rule[];
  readonly place?: SourcePlace | undefined;
}

/** `proc name(parameters) begin body end`. */
export interface ProcedureDefinition {
  readonly name: string;
  readonly parameters: readonly Var[];
  readonly body: CommandNode;
  readonly place?: SourcePlace | undefined;
}

/** `target(args)`. */
export interface CallNode {
  readonly kind: "call";
  /** An action type, a procedure, or a name that the linker looks up when the program is used. */
  readonly target: string | EventState | ProcedureDefinition;
  /** Arithmetic among them is a term, such as `'+'(X, 1)`. */
  readonly args: readonly Term[];
  readonly place?: SourcePlace | undefined;
}

/** `a ; b`. Without parts, it is `nil`. */
export interface SequenceNode {
  readonly kind: "sequence";
  readonly parts: readonly CommandNode[];
}

/** `a par b`, or `a + b`, whose kind is `"together"`. Each part is one side of the fork. */
export interface ForkNode {
  readonly kind: "par" | "together";
  readonly parts: readonly CommandNode[];
}

/** `if test then a else b`. */
export interface IfNode {
  readonly kind: "if";
  readonly test: ProgramTest;
  readonly then: CommandNode;
  readonly otherwise?: CommandNode | undefined;
}

/** `while test do body`. */
export interface WhileNode {
  readonly kind: "while";
  readonly test: ProgramTest;
  readonly body: CommandNode;
}

/** A test that is a command by itself, and fails if it has no answer. */
export interface CheckNode {
  readonly kind: "check";
  readonly test: ProgramTest;
}

/** Any command. */
export type CommandNode = CallNode | SequenceNode | ForkNode | IfNode | WhileNode | CheckNode;

/** The commands that are written directly inside a command. */
export function childrenOf(node: CommandNode): readonly CommandNode[] {
  switch (node.kind) {
    case "sequence":
    case "par":
    case "together":
      return node.parts;
    case "if":
      return node.otherwise ? [node.then, node.otherwise] : [node.then];
    case "while":
      return [node.body];
    case "call":
    case "check":
      return [];
  }
}

/** Where a command begins in its text, as far as that is known. */
export function placeOf(node: CommandNode | undefined): SourcePlace | undefined {
  if (!node) return undefined;
  switch (node.kind) {
    case "sequence":
    case "par":
    case "together":
      return placeOf(node.parts[0]);
    case "if":
    case "while":
    case "check":
      return node.test.place;
    case "call":
      return node.place;
  }
}
