import type { Body, Formula } from "../logic/formula.js";
import { compound } from "../terms/construct.js";
import type { Fact, Term } from "../terms/term.js";

/** Translates between a program, which calculates with numbers, and a world that has them as names, as PDDL does. */
export class Numerals {
  constructor(private readonly areNames: boolean) {}

  readonly toWorld = (term: Term): Term => (this.areNames && typeof term === "number" ? String(term) : term);

  readonly fromWorld = (term: Term): Term =>
    this.areNames && typeof term === "string" && /^(0|-?[1-9]\d{0,14})$/.test(term) ? Number(term) : term;

  factFromWorld(fact: Fact): Fact {
    return this.areNames ? compound(fact.name, fact.args.map(this.fromWorld)) : fact;
  }

  /** The prover sees each numeral as a number, so the constants that it compares them with must be numbers too. */
  bodyFromWorld(body: Body, isOfAction = false): Body {
    const { fromWorld, toWorld } = this;
    const inner = (part: Body) => this.bodyFromWorld(part, isOfAction);
    const convert = (it: Formula): Formula => {
      if (it.kind === "atom") return { ...it, atom: this.factFromWorld(it.atom) };
      if (it.kind === "not") return { ...it, body: inner(it.body) };
      if (it.kind === "or") return { ...it, branches: it.branches.map(inner) };
      if (it.kind === "among")
        return { ...it, term: fromWorld(it.term), values: it.values.map(fromWorld) as typeof it.values };
      if (it.kind !== "test") return { ...it, left: fromWorld(it.left), right: fromWorld(it.right) };
      const test = it.test as (...values: Term[]) => boolean;
      return isOfAction ? { ...it, test: (...values: Term[]) => test(...values.map(toWorld)) } : it;
    };
    return this.areNames ? body.map(convert) : body;
  }
}
