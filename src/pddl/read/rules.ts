import { quantified, type Condition, type Quantifier } from "../../model/conditions.js";
import { makeRule, type Rule } from "../../model/derived.js";
import { either } from "../../model/domain.js";
import { forEachLeaf } from "../../model/traverse.js";
import { junction } from "../../terms/connectives.js";
import { eq } from "../../terms/constraints.js";
import { countArguments, freshVariable } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import { mistake, positioned, type Place } from "../../support/source.js";
import { expectBrackets, headOf, operands, type Expression, type List } from "../syntax/expression.js";
import { MAX_DERIVED_PREDICATES } from "../syntax/limits.js";
import { readCondition, type DerivedPlaces } from "./conditions.js";
import type { Declarations, Parameter } from "./declarations.js";
import type { Scope } from "./scope.js";

/** One `(:derived head body)`. */
interface Clause {
  readonly parameters: readonly Parameter[];
  readonly body: Expression;
}

/** Adds a rule for each derived predicate to the declarations. All are named before any body is read. */
export function readRules(sections: readonly List[], scope: Scope): void {
  const { declarations } = scope;
  const clausesByName = readClauses(sections, declarations);
  const bodies = new Map<string, Condition>();
  for (const [name, clauses] of clausesByName)
    declarations.rules.set(
      name,
      makeRule(name, sharedParameters(clauses), () => bodies.get(name)!),
    );
  const places: DerivedPlaces = new Map();
  for (const [name, clauses] of clausesByName) {
    const { parameters } = declarations.rules.get(name)!;
    const read = (clause: Clause) => positioned(clause.body, () => readClause(clause, parameters, scope, places));
    const alternatives = clauses.map(read);
    bodies.set(
      name,
      clauses.length === 1 ? alternatives[0]! : positioned(clauses[0]!.body, () => junction("or", alternatives)),
    );
  }
  expectStratified([...declarations.rules.values()], places);
}

function readClauses(sections: readonly List[], declarations: Declarations): Map<string, Clause[]> {
  const clausesByName = new Map<string, Clause[]>();
  for (const section of sections) {
    declarations.requirements.need(":derived-predicates", section);
    const [first, body] = operands(section, ["a predicate with its variables", "one condition"]);
    const head = expectBrackets(first, "a predicate with its variables");
    const declared = declarations.predicates.get(headOf(head) ?? "");
    const { name, parameters: expected } = declared ?? declarations.declare(declarations.predicates, head, "predicate");
    if (!declared) declarations.warnings.add(head, `The derived predicate ${quote(name)} is not in (:predicates ...).`);
    const parameters = declarations.readParameters(head.items.slice(1));
    if (parameters.length !== expected.length)
      throw mistake(
        head,
        `${quote(name)} takes ${countArguments(expected.length)}, but has ${parameters.length} here.`,
      );
    if (!clausesByName.has(name) && clausesByName.set(name, []).size > MAX_DERIVED_PREDICATES)
      throw mistake(head, `A domain has at most ${MAX_DERIVED_PREDICATES} derived predicates.`, "too-large");
    clausesByName.get(name)!.push({ parameters, body });
  }
  return clausesByName;
}

/** Each parameter of the rule covers the types that any clause gives to its position. */
function sharedParameters(clauses: readonly Clause[]): Quantifier[] {
  return clauses[0]!.parameters.map(({ word }, position) => {
    const domains = [...new Set(clauses.map(({ parameters }) => parameters[position]!.type.domain))];
    const types = new Set(domains.flatMap((domain) => (domain.kind === "type" ? domain : domain.types)));
    return {
      variable: freshVariable(word.text.slice(1)),
      domain: domains.length === 1 ? domains[0]! : either(...types),
    };
  });
}

function readClause(
  { parameters, body }: Clause,
  shared: readonly Quantifier[],
  scope: Scope,
  places: DerivedPlaces,
): Condition {
  const condition = readCondition(
    body,
    scope.with(
      parameters,
      shared.map(({ variable }) => variable),
    ),
    places,
  );
  // A clause whose type is narrower than the rule's has to say so.
  const memberships = parameters.flatMap(({ type: { domain } }, position): Condition[] => {
    if (domain === shared[position]!.domain) return [];
    const variable = freshVariable("member");
    return [quantified("exists", [{ variable, domain }], eq(variable, shared[position]!.variable))];
  });
  return memberships.length === 0 ? condition : junction("and", [...memberships, condition]);
}

/** The library checks this too, but only here is it known where the negation stands. */
function expectStratified(rules: readonly Rule[], places: DerivedPlaces): void {
  const uses = new Map(rules.map((rule) => [rule, new Set<Rule>()]));
  const negations = new Map(rules.map((rule) => [rule, new Map<Rule, Place>()]));
  for (const user of rules)
    forEachLeaf(user.body, (leaf, positive) => {
      if (leaf.kind !== "derived") return;
      uses.get(user)!.add(leaf.rule);
      if (!positive) negations.get(leaf.rule)!.set(user, places.get(leaf)!);
    });
  for (const [negated, users] of negations) {
    if (users.size === 0) continue;
    const reached = new Set([negated]);
    for (const rule of reached) for (const used of uses.get(rule)!) reached.add(used);
    for (const [user, place] of users) {
      if (!reached.has(user)) continue;
      const through = user === negated ? "itself" : `${quote(negated.name)}, which rests on it`;
      const problem = `The rules are not stratified: ${quote(user.name)} negates ${through}.`;
      throw mistake(place, `${problem} Recursion must not pass through a negation.`);
    }
  }
}
