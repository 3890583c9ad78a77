import { quote } from "../../support/errors.js";
import { sourceError } from "../../support/source.js";
import type { Warnings } from "../../support/warnings.js";
import {
  describe,
  expectNewName,
  expectNewVariable,
  expectWord,
  headOf,
  type SExpression,
  type Word,
} from "../syntax/expression.js";

/** The `a b - t` of a typed list. */
export interface TypedGroup {
  readonly names: readonly Word[];
  /** There is none for the names at the end of the list, and there are several for `either`. */
  readonly types: readonly Word[];
}

export interface TypedListOptions {
  readonly declares: "variables" | "objects" | "types";
  /** Decides whether `a- t` is `a - t`, or two names of which the first ends with a dash. */
  readonly isType: (name: string) => boolean;
  readonly warnings: Warnings;
}

/** Splits `a b - t c - (either u v) d` into its groups. A dash that touches its neighbour still counts as one. */
export function readTypedList(items: readonly SExpression[], options: TypedListOptions): TypedGroup[] {
  const groups: TypedGroup[] = [];
  let names: Word[] = [];

  function finishGroup(wordWithDash: Word, type: SExpression | undefined): void {
    if (!type) throw sourceError(wordWithDash, 'Expected a type after this "-".');
    if (wordWithDash.text !== "-") {
      const cause = `${quote(wordWithDash.text)} is read as if there were a space on both sides of its "-".`;
      options.warnings.add(wordWithDash, cause, "missing space");
    }
    // Only variables must be there. Generators write a type with no objects before it when a task has none of them.
    if (names.length === 0 && options.declares === "variables") {
      throw sourceError(wordWithDash, `Expected a variable before this "-".`);
    }
    groups.push({ names, types: readType(type) });
    names = [];
  }

  for (let index = 0; index < items.length; index++) {
    const item = items[index]!;
    if (item.text === "-") {
      index++;
      finishGroup(item, items[index]);
    } else if (item.text?.startsWith("-")) {
      const type = { ...item, text: item.text.slice(1), offset: item.offset + 1 };
      finishGroup(item, type);
    } else if (item.text?.endsWith("-") && looksLikeType(items[index + 1], options)) {
      const name = { ...item, text: item.text.slice(0, -1) };
      names.push(readName(name, options));
      index++;
      finishGroup(item, items[index]);
    } else {
      names.push(readName(item, options));
    }
  }

  if (names.length > 0) groups.push({ names, types: [] });
  return groups;
}

function readName(item: SExpression, { declares }: TypedListOptions): Word {
  switch (declares) {
    case "variables":
      return expectNewVariable(item, "a variable such as ?x");
    case "objects":
      return expectNewName(item, "the name of an object");
    case "types":
      return expectNewName(item, "the name of a type");
  }
}

function looksLikeType(item: SExpression | undefined, { declares, isType }: TypedListOptions): boolean {
  if (!item) return false;
  if (item.items) return headOf(item) === "either";
  // Among variables, any word that is neither a variable nor a dash can only be meant as a type.
  return declares === "variables" ? !/^[-?]/.test(item.text) : isType(item.text);
}

function readType(type: SExpression): Word[] {
  if (!type.items) return [expectNewName(type, "a type")];
  if (headOf(type) !== "either" || type.items.length < 2) {
    throw sourceError(type, `Expected a type or (either TYPE ...), but found ${describe(type)}.`);
  }
  return type.items.slice(1).map((item) => expectWord(item, "a type"));
}
