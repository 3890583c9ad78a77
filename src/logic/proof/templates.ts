import { compound } from "../../terms/construct.js";
import { EveError } from "../../support/errors.js";
import { MAX_NESTING, isFact, isList, isVariable, partsOf, sortedKeys, type Term, type Var } from "../../terms/term.js";
import { Cell, Structure, walk } from "./cells.js";
import type { ProofStore } from "./proof-store.js";

/* The terms of a clause, compiled. A use of the clause keeps the values of its variables in a frame. */

export type Frame = Term[];

export class Slot {
  constructor(readonly index: number) {}
}

export class Shape {
  constructor(
    readonly name: string,
    readonly args: readonly Template[],
  ) {}
}

/** A list with variables in it. It is flat, so that its length does not count as nesting. */
export class ListShape {
  constructor(
    readonly items: readonly Template[],
    readonly tail: Template,
  ) {}
}

/** A term of the proof stands for itself. */
export type Template = Term | Slot | Shape | ListShape;

/** The name of `[Head | Tail]`. As a term of the package, it may have several items before the tail. */
export const CONS = "[|]";
/** It begins the name of a structure that is no fact, and is doubled where a fact's name begins with it. */
const SPECIAL = "\0";
const NIL = new Structure(`${SPECIAL}nil`, []);

const isConstant = (template: Template): template is Term =>
  typeof template !== "object" || template instanceof Structure;

export function toTemplate(term: Term, slotOf: (variable: Var) => Slot): Template {
  if (typeof term !== "object") return term;
  if (isVariable(term)) return slotOf(term);
  const parts = partsOf(term).map((part) => toTemplate(part, slotOf));
  if (isList(term) || (isFact(term) && term.name === CONS && parts.length > 1)) {
    const tail = isList(term) ? NIL : parts.pop()!;
    if (!isConstant(tail) || !parts.every(isConstant)) return new ListShape(parts, tail);
    return parts.reduceRight<Term>((rest, item) => new Structure(CONS, [item, rest]), tail);
  }
  const name = isFact(term) ? term.name.replace(/^\0/, "$&$&") : SPECIAL + JSON.stringify(sortedKeys(term));
  return parts.every(isConstant) ? new Structure(name, parts) : new Shape(name, parts);
}

export const fromGround = (term: Term): Term => toTemplate(term, () => new Slot(0)) as Term;

/** In the terms of one answer. Shared parts can make a small proof stand for a vast one. */
const MOST_PARTS = 5_000_000;

/** Turns terms of a proof into ordinary ones. */
export function exporter(variableOf: (cell: Cell) => Term): (term: Term) => Term {
  let parts = 0;
  const convert = (given: Term, depth: number): Term => {
    if (depth > MAX_NESTING || ++parts > MOST_PARTS) {
      const problem = `A term of the proof is nested over ${MAX_NESTING} levels deep, or has over ${MOST_PARTS} parts.`;
      throw new EveError("too-large", `${problem} Keep it out of the answer, or use numbers and lists.`);
    }
    let term = walk(given);
    // The solver hands a test copies of structures, which are plain facts.
    if (!isFact(term)) return term instanceof Cell ? variableOf(term) : term;
    const items: Term[] = [];
    for (; isFact(term) && term.name === CONS && term.args.length === 2; term = walk(term.args[1]!))
      items.push(convert(term.args[0]!, depth + 1));
    if (term === NIL) return items;
    if (items.length > 0) return compound(CONS, [...items, convert(term, depth + 1)]);
    const { name, args } = term as Structure;
    const converted = args.map((part) => convert(part, depth + 1));
    if (!name.startsWith(`${SPECIAL}[`)) return compound(name.replace(/^\0/, ""), converted);
    return Object.fromEntries((JSON.parse(name.slice(1)) as string[]).map((key, index) => [key, converted[index]!]));
  };
  return (term) => convert(term, 0);
}

/** Makes the term that a template stands for. A slot without a value gets a new cell. */
export function build(template: Template, frame: Frame, store: ProofStore): Term {
  if (template instanceof Slot) return walk((frame[template.index] ??= store.makeCell(store.supposed !== undefined)));
  if (template instanceof Shape) return new Structure(template.name, buildAll(template.args, frame, store));
  return template instanceof ListShape ? buildList(template, 0, frame, store) : template;
}

export function buildAll(templates: readonly Template[], frame: Frame, store: ProofStore): Term[] {
  const terms = new Array<Term>(templates.length);
  for (let index = 0; index < terms.length; index++) terms[index] = build(templates[index]!, frame, store);
  return terms;
}

function buildList({ items, tail }: ListShape, from: number, frame: Frame, store: ProofStore): Term {
  let list = build(tail, frame, store);
  for (let index = items.length - 1; index >= from; index--)
    list = new Structure(CONS, [build(items[index]!, frame, store), list]);
  return list;
}

/** Unifies a term with a template, and builds only the parts that meet a cell. */
function match(template: Template, given: Term, frame: Frame, store: ProofStore): boolean {
  let term = walk(given);
  if (template instanceof Slot) {
    const known = frame[template.index];
    if (known !== undefined) return store.unify(known, term);
    frame[template.index] = term;
    return true;
  }
  if (template instanceof Shape) {
    if (term instanceof Cell) return store.bindTo(term, build(template, frame, store));
    return term instanceof Structure && term.name === template.name && matchAll(template.args, term.args, frame, store);
  }
  if (!(template instanceof ListShape))
    return template === term || ((typeof template === "object" || term instanceof Cell) && store.unify(template, term));
  for (let index = 0; index < template.items.length; index++) {
    if (term instanceof Cell) return store.bindTo(term, buildList(template, index, frame, store));
    if (!(term instanceof Structure) || term.name !== CONS || term.args.length !== 2) return false;
    if (!match(template.items[index]!, term.args[0]!, frame, store)) return false;
    term = walk(term.args[1]!);
  }
  return match(template.tail, term, frame, store);
}

export function matchAll(
  templates: readonly Template[],
  terms: readonly Term[],
  frame: Frame,
  store: ProofStore,
): boolean {
  if (templates.length !== terms.length) return false;
  for (let index = 0; index < terms.length; index++)
    if (!match(templates[index]!, terms[index]!, frame, store)) return false;
  return true;
}
