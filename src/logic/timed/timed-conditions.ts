import type { Condition } from "../../model/conditions.js";
import type { DerivedFact, Rule } from "../../model/derived.js";
import { isValueList, type Domain } from "../../model/domain.js";
import { substituteIn } from "../../model/traverse.js";
import type { Universe } from "../../model/universe.js";
import { EveError, quote } from "../../support/errors.js";
import type { Term } from "../../terms/term.js";
import { PLAIN, toBody, type LeafTranslation } from "../condition-formulas.js";
import { among, atom, disjunction, negation, type Body } from "../formula.js";
import { literalTerm } from "./literal-terms.js";

/** Translates the planner's conditions into goals about a time: `not(wet)` at T becomes `holds(neg(wet), T)`. */
export class TimedConditions {
  constructor(
    private readonly universe: Universe,
    /** The predicates that some action changes. Any other can only be tested, and is never a subgoal. */
    readonly changing: ReadonlySet<string>,
  ) {}

  /** Goals that prove a condition at a time. */
  holdsAt(condition: Condition, time: Term): Body {
    return toBody(condition, this.#translation("holds", time));
  }

  /** The same, except that a literal that has not been selected is left as an open subgoal. */
  neededAt(condition: Condition, time: Term): Body {
    return toBody(condition, this.#translation("needs", time));
  }

  /** Says that a term lies in a domain. The members of an object type are listed, as they do not change with time. */
  member(term: Term, domain: Domain): Body {
    if (isValueList(domain) || domain.kind === "range") return PLAIN.member(term, domain);
    return [among(term, [...this.universe.members(domain)])];
  }

  #translation(predicate: "holds" | "needs", time: Term): LeafTranslation {
    const enclosingRules: Rule[] = [];
    const translation: LeafTranslation = {
      fact: (fact, positive) => {
        const name = this.changing.has(fact.name) ? predicate : "holds";
        return [atom(name, literalTerm({ fact, positive }), time)];
      },
      member: (term, domain) => this.member(term, domain),
      derived: (derived, positive) => {
        if (enclosingRules.includes(derived.rule)) throw recursiveRule(derived.rule);
        enclosingRules.push(derived.rule);
        const body = inlineRule(derived, translation, positive);
        enclosingRules.pop();
        return body;
      },
    };
    return translation;
  }
}

/** A derived fact holds if its arguments lie in the domains of its rule's parameters, and the rule's body holds. */
function inlineRule({ rule, fact }: DerivedFact, translation: LeafTranslation, positive: boolean): Body {
  const values = new Map(rule.parameters.map(({ variable }, index) => [variable.id, fact.args[index]!]));
  const instance = substituteIn(rule.body, ({ id }) => values.get(id));
  const body = toBody(instance, translation, positive);

  const inDomains = rule.parameters.flatMap(({ domain }, index) => translation.member(fact.args[index]!, domain));
  return positive ? [...inDomains, ...body] : [disjunction([[negation(inDomains)], body])];
}

function recursiveRule({ name }: Rule): EveError {
  return new EveError("unsupported", `The rule ${quote(name)} is recursive, which a TimedPlanner cannot honour.`);
}
