import { quote } from "../../support/errors.js";
import { formatTerm } from "../../terms/format.js";
import { isGround, isVariable, partsOf, sameShape, type Fact, type Term } from "../../terms/term.js";
import { unwritable } from "./refusal.js";

/** An argument that is one object, or a structure whose parts become arguments of their own. */
type Layout = "whole" | readonly Layout[];

/**
 * PDDL has no nested terms. A structure without variables is simply one object. One with variables, such as
 * `holding({ agent, object })`, is spread over several arguments, which works if all uses of the predicate agree.
 */
export class Shapes {
  readonly #layouts = new Map<string, Layout>();

  constructor(patterns: readonly Fact[], facts: readonly Fact[]) {
    const nested = patterns.filter((pattern) => pattern.args.some(isOpenStructure));
    const uses = new Map(nested.map(({ name }) => [name, [] as Fact[]]));
    for (const fact of [...patterns, ...facts]) uses.get(fact.name)?.push(fact);
    for (const [name, list] of uses) this.#layouts.set(name, layoutOfParts(list, name));
  }

  /** The arguments that a fact has in PDDL: variables and ground terms. */
  argumentsOf(fact: Fact): readonly Term[] {
    const layout = this.#layouts.get(fact.name);
    return layout ? spread(fact, layout) : fact.args;
  }
}

export function isOpenStructure(term: Term): boolean {
  return !isVariable(term) && !isGround(term);
}

function layoutOfParts(structures: readonly Term[], predicate: string): Layout {
  const rows = structures.map(partsOf);
  return rows[0]!.map((_, position) => {
    const column = rows.map((row) => row[position]!);
    const open = column.find(isOpenStructure);
    if (open === undefined) return "whole";
    const other = column.find((term) => isVariable(term) || !sameShape(term, open));
    if (other === undefined) return layoutOfParts(column, predicate);
    const problem = `it holds the nested term ${formatTerm(open)} where it elsewhere holds ${formatTerm(other)}`;
    throw unwritable(`the predicate ${quote(predicate)}`, problem, "Give that argument the same shape in every use.");
  });
}

function spread(term: Term, layout: Layout): Term[] {
  return layout === "whole" ? [term] : partsOf(term).flatMap((part, position) => spread(part, layout[position]!));
}
