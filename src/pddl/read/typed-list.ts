import { quote } from "../../support/errors.js";
import { mistake } from "../../support/source.js";
import { describe, expectNewName, expectWord, headOf, type Expression, type Word } from "../syntax/expression.js";
import type { Warnings } from "../../support/warnings.js";

/** The `a b - t` of a typed list. There is no type for the names at its end, and there are several for `either`. */
export interface TypedGroup {
  readonly names: readonly Word[];
  readonly types: readonly Word[];
}

export interface TypedListOptions {
  /** What each name is, for messages. */
  readonly wanted: string;
  readonly ofVariables?: boolean;
  readonly isType: (name: string) => boolean;
  readonly warnings: Warnings;
}

/** Splits `a b - t c - (either u v) d` into its groups. A dash that touches its neighbour still counts as one. */
export function readTypedList(items: readonly Expression[], options: TypedListOptions): TypedGroup[] {
  const groups: TypedGroup[] = [];
  let names: Word[] = [];
  const add = (item: Expression) => names.push(expectNewName(item, options.wanted, options.ofVariables));
  const finish = (dash: Word, type: Expression | undefined) => {
    if (!type) throw mistake(dash, 'Expected a type after this "-".');
    if (dash.text !== "-") {
      const cause = `${quote(dash.text)} is read as if there were a space on both sides of its "-".`;
      options.warnings.add(dash, cause, "missing space");
    }
    // Generators write a type with no names before it when a task happens to have none of them.
    if (names.length === 0 && options.ofVariables) throw mistake(dash, `Expected a variable before this "-".`);
    groups.push({ names, types: readType(type) });
    names = [];
  };
  for (let index = 0; index < items.length; index++) {
    const item = items[index]!;
    if (item.items) add(item);
    else if (item.text === "-") finish(item, items[++index]);
    else if (item.text.startsWith("-")) finish(item, { ...item, text: item.text.slice(1), offset: item.offset + 1 });
    else if (item.text.endsWith("-") && looksLikeType(items[index + 1], options)) {
      add({ ...item, text: item.text.slice(0, -1) });
      finish(item, items[++index]);
    } else add(item);
  }
  if (names.length > 0) groups.push({ names, types: [] });
  return groups;
}

function looksLikeType(next: Expression | undefined, { ofVariables, isType }: TypedListOptions): boolean {
  if (!next || next.items) return headOf(next) === "either";
  return ofVariables ? !/^[-?]/.test(next.text) : isType(next.text);
}

function readType(type: Expression): Word[] {
  if (!type.items) return [expectNewName(type, "a type")];
  if (headOf(type) !== "either" || type.items.length < 2)
    throw mistake(type, `Expected a type or (either TYPE ...), but found ${describe(type)}.`);
  return type.items.slice(1).map((item) => expectWord(item, "a type"));
}
