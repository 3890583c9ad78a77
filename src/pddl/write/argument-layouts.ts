import { quote } from "../../support/errors.js";
import { formatTerm } from "../../terms/format.js";
import { isGround, isVariable, partsOf, sameShape, type Fact, type Term } from "../../terms/term.js";
import { unwritable } from "./refusal.js";

/** A term is written whole, as one argument, or each of its parts is written by a layout of its own. */
type TermLayout = "whole" | readonly TermLayout[];

/**
 * PDDL has no nested terms. A structure without variables is simply one object. One with variables, such as
 * `holding({ agent, object })`, is spread over several arguments, which works if all uses of the predicate agree.
 */
export class ArgumentLayouts {
  /** By predicate. One that has nothing to spread is absent. */
  readonly #layouts = new Map<string, TermLayout>();

  constructor(patterns: readonly Fact[], facts: readonly Fact[]) {
    const usesByPredicate = new Map<string, Fact[]>();
    for (const pattern of patterns) {
      if (pattern.args.some(isOpenStructure)) usesByPredicate.set(pattern.name, []);
    }
    for (const fact of [...patterns, ...facts]) usesByPredicate.get(fact.name)?.push(fact);

    for (const [predicate, uses] of usesByPredicate) this.#layouts.set(predicate, layoutOfParts(uses, predicate));
  }

  /** The arguments that a fact has in PDDL, which are variables and ground terms. */
  argumentsOf(fact: Fact): readonly Term[] {
    const layout = this.#layouts.get(fact.name);
    return layout ? spread(fact, layout) : fact.args;
  }
}

/** Whether a term is a record, a list or a compound with a variable somewhere inside it. */
export function isOpenStructure(term: Term): boolean {
  return !isVariable(term) && !isGround(term);
}

/** The layout that suits all of some structures of the same shape. */
function layoutOfParts(structures: readonly Term[], predicate: string): TermLayout {
  const rows = structures.map(partsOf);
  return rows[0]!.map((_, position) => {
    const column = rows.map((row) => row[position]!);
    return commonLayout(column, predicate);
  });
}

/** The layout that suits all terms that stand at one place in the uses of a predicate. */
function commonLayout(terms: readonly Term[], predicate: string): TermLayout {
  const open = terms.find(isOpenStructure);
  if (open === undefined) return "whole";

  const mismatch = terms.find((term) => isVariable(term) || !sameShape(term, open));
  if (mismatch === undefined) return layoutOfParts(terms, predicate);
  throw unwritable(`the predicate ${quote(predicate)}`, {
    problem: `it holds the nested term ${formatTerm(open)} where it elsewhere holds ${formatTerm(mismatch)}`,
    remedy: "Give that argument the same shape in every use.",
  });
}

function spread(term: Term, layout: TermLayout): Term[] {
  if (layout === "whole") return [term];
  return partsOf(term).flatMap((part, position) => spread(part, layout[position]!));
}
