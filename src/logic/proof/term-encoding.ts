import { EveError } from "../../support/errors.js";
import { compound } from "../../terms/construct.js";
import { MAX_NESTING, isFact, sortedKeys, type Fact, type Term, type TermRecord } from "../../terms/term.js";
import { Cell, StructureTerm, walk } from "./cells.js";

/*
 * How lists and records are held as structures, and the way back to ordinary terms. A list is a chain of CONS pairs
 * that ends in NIL. A record is a structure whose name lists its keys, and whose arguments are its values.
 */

/** The name of `[Head | Tail]`. As a term of the package, it may have several items before the tail. */
export const CONS = "[|]";

/** It begins the name of a structure that is no fact, and is doubled where a fact's own name begins with it. */
const ESCAPE = "\0";

/** The empty list. */
export const NIL = new StructureTerm(`${ESCAPE}nil`, []);

/** The name of the structure that holds a fact or a record. */
export function structureNameOf(term: Fact | TermRecord): string {
  if (!isFact(term)) return ESCAPE + JSON.stringify(sortedKeys(term));
  return term.name.startsWith(ESCAPE) ? ESCAPE + term.name : term.name;
}

/** The fact or the record that a structure of this name holds. */
function decode(name: string, args: Term[]): Term {
  if (!name.startsWith(ESCAPE)) return compound(name, args);
  const unescaped = name.slice(ESCAPE.length);
  if (!unescaped.startsWith("[")) return compound(unescaped, args);
  const keys = JSON.parse(unescaped) as string[];
  return Object.fromEntries(keys.map((key, index) => [key, args[index]!]));
}

/** The most parts in the terms of one answer. Shared parts can make a small proof stand for a vast answer. */
const MOST_PARTS = 5_000_000;

/** Makes a function that turns terms of a proof into ordinary ones. By default, an unbound cell stays as it is. */
export function exporter(variableOf: (cell: Cell) => Term = (cell) => cell): (term: Term) => Term {
  let parts = 0;

  function convert(given: Term, depth: number): Term {
    parts++;
    if (depth > MAX_NESTING || parts > MOST_PARTS) throw tooLarge();

    // Any fact counts as a structure here, as the solver hands a test copies of structures, which are plain facts.
    let term = walk(given);
    if (!isFact(term)) return term instanceof Cell ? variableOf(term) : term;

    const items: Term[] = [];
    while (isFact(term) && term.name === CONS && term.args.length === 2) {
      items.push(convert(term.args[0]!, depth + 1));
      term = walk(term.args[1]!);
    }
    if (term === NIL) return items;
    if (items.length > 0) return compound(CONS, [...items, convert(term, depth + 1)]);

    const { name, args } = term as StructureTerm;
    const converted = args.map((part) => convert(part, depth + 1));
    return decode(name, converted);
  }

  return (term) => convert(term, 0);
}

function tooLarge(): EveError {
  const problem = `A term of the proof is nested over ${MAX_NESTING} levels deep, or has over ${MOST_PARTS} parts.`;
  return new EveError("too-large", `${problem} Keep it out of the answer, or use numbers and lists.`);
}
