import { junction } from "../terms/connectives.js";
import { comparison, eq } from "../terms/constraints.js";
import { compound } from "../terms/construct.js";
import type { Term } from "../terms/term.js";
import type { Condition } from "./conditions.js";
import { MEMBERSHIP, isValueList, typeNames, type Domain } from "./domain.js";

/** That a term is in a domain, as a condition. */
export function membership(term: Term, domain: Domain): Condition {
  if (isValueList(domain)) {
    const equalities = domain.map((value) => eq(term, value));
    return junction("or", equalities);
  }
  if (domain.kind === "range") {
    return junction("and", [comparison("gte", term, domain.min), comparison("lte", term, domain.max)]);
  }
  const facts = typeNames(domain).map((name) => compound(MEMBERSHIP, [term, name]));
  return facts.length === 1 ? facts[0]! : junction("or", facts);
}
