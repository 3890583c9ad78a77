import { quantified, type Condition, type Quantifier } from "../../model/conditions.js";
import { makeRule, type Rule } from "../../model/derived.js";
import { either, type Domain } from "../../model/domain.js";
import { forEachLeaf } from "../../model/traverse.js";
import { quote } from "../../support/errors.js";
import { appendTo } from "../../support/maps.js";
import { sourceError, withSourcePlace, type SourcePlace } from "../../support/source.js";
import { junction } from "../../terms/connectives.js";
import { eq } from "../../terms/constraints.js";
import { countArguments, freshVariable } from "../../terms/construct.js";
import type { Var } from "../../terms/term.js";
import { bareNameOf, expectBrackets, headOf, operands, type List, type SExpression } from "../syntax/expression.js";
import { MAX_DERIVED_PREDICATES } from "../syntax/limits.js";
import type { Declarations, Signature, TypedVariable } from "./declarations.js";
import type { NameScope } from "./name-scope.js";
import { readCondition, type DerivedPlaces } from "./read-conditions.js";

/*
 * PDDL may have several `:derived` clauses for one predicate, each with variables and types of its own. The model has
 * one rule for each predicate. So the clauses are read with the same variables, and their bodies are joined with `or`.
 * The bodies stay in their written form, because the places for messages belong to its nodes.
 */

/** One `(:derived (NAME PARAMETERS) BODY)`. */
interface DerivedClause {
  readonly parameters: readonly TypedVariable[];
  readonly body: SExpression;
}

/** What the clauses of one rule are read with. */
interface RuleContext {
  readonly ruleParameters: readonly Quantifier[];
  readonly scope: NameScope;
  readonly places: DerivedPlaces;
}

/** Adds a rule for each derived predicate to the declarations. */
export function readRules(sections: readonly List[], scope: NameScope): void {
  const { rules } = scope.declarations;
  const clausesByName = groupClauses(sections, scope.declarations);

  // A body may use any rule, its own included, so all rules are made before any body is read.
  const bodies = new Map<string, Condition>();
  for (const [name, clauses] of clausesByName) {
    const rule = makeRule(name, sharedParameters(clauses), () => bodies.get(name)!);
    rules.set(name, rule);
  }

  const places: DerivedPlaces = new Map();
  for (const [name, clauses] of clausesByName) {
    const ruleParameters = rules.get(name)!.parameters;
    bodies.set(name, readBody(clauses, { ruleParameters, scope, places }));
  }
  expectStratified([...rules.values()], places);
}

function groupClauses(sections: readonly List[], declarations: Declarations): Map<string, DerivedClause[]> {
  const wanted = "a predicate with its variables";
  const clausesByName = new Map<string, DerivedClause[]>();
  for (const section of sections) {
    declarations.requirements.need(":derived-predicates", section);
    const [firstOperand, body] = operands(section, [wanted, "one condition"]);
    const head = expectBrackets(firstOperand, wanted);

    const { name, parameters: declared } = findOrDeclarePredicate(head, declarations);
    const parameters = declarations.readParameters(head.items.slice(1));
    if (parameters.length !== declared.length) {
      const problem = `${quote(name)} takes ${countArguments(declared.length)}, but has ${parameters.length} here.`;
      throw sourceError(head, problem);
    }

    appendTo(clausesByName, name, { parameters, body });
    if (clausesByName.size > MAX_DERIVED_PREDICATES) {
      throw sourceError(head, `A domain has at most ${MAX_DERIVED_PREDICATES} derived predicates.`, "too-large");
    }
  }
  return clausesByName;
}

function findOrDeclarePredicate(head: List, declarations: Declarations): Signature {
  const known = declarations.predicates.get(headOf(head) ?? "");
  if (known) return known;

  const signature = declarations.declare("predicate", head);
  declarations.warnings.add(head, `The derived predicate ${quote(signature.name)} is not in (:predicates ...).`);
  return signature;
}

/** Each parameter of the rule covers the types that any clause gives to its position. */
function sharedParameters(clauses: readonly DerivedClause[]): Quantifier[] {
  return clauses[0]!.parameters.map(({ word }, position) => ({
    variable: freshVariable(bareNameOf(word)),
    domain: unionOfTypes(clauses.map(({ parameters }) => parameters[position]!)),
  }));
}

function unionOfTypes(variables: readonly TypedVariable[]): Domain {
  const domains = [...new Set(variables.map(({ type }) => type.domain))];
  if (domains.length === 1) return domains[0]!;

  const types = new Set(domains.flatMap((domain) => (domain.kind === "type" ? domain : domain.types)));
  return either(...types);
}

function readBody(clauses: readonly DerivedClause[], context: RuleContext): Condition {
  const alternatives = clauses.map((clause) => withSourcePlace(clause.body, () => readClause(clause, context)));
  if (alternatives.length === 1) return alternatives[0]!;
  return withSourcePlace(clauses[0]!.body, () => junction("or", alternatives));
}

function readClause({ parameters, body }: DerivedClause, { ruleParameters, scope, places }: RuleContext): Condition {
  const variables = ruleParameters.map(({ variable }) => variable);
  const condition = readCondition(body, scope.withVariables(parameters, variables), places);

  // A clause whose type is narrower than the rule's has to say so.
  const typeTests: Condition[] = [];
  for (const [position, { variable, domain }] of ruleParameters.entries()) {
    const clauseDomain = parameters[position]!.type.domain;
    if (clauseDomain !== domain) typeTests.push(membershipTest(variable, clauseDomain));
  }
  return typeTests.length === 0 ? condition : junction("and", [...typeTests, condition]);
}

/** The condition that some member of the domain equals the variable. */
function membershipTest(variable: Var, domain: Domain): Condition {
  const member = freshVariable("member");
  return quantified("exists", [{ variable: member, domain }], eq(member, variable));
}

/**
 * Refuses a rule that negates one which rests on it. The model checks this too, but only here is it known where the
 * negation stands in the text.
 */
function expectStratified(rules: readonly Rule[], places: DerivedPlaces): void {
  const usedRules = new Map(rules.map((rule) => [rule, new Set<Rule>()]));
  const negatingRules = new Map(rules.map((rule) => [rule, new Map<Rule, SourcePlace>()]));
  for (const user of rules) {
    forEachLeaf(user.body, (leaf, positive) => {
      if (leaf.kind !== "derived") return;
      usedRules.get(user)!.add(leaf.rule);
      if (!positive) negatingRules.get(leaf.rule)!.set(user, places.get(leaf)!);
    });
  }

  for (const [negated, users] of negatingRules) {
    if (users.size === 0) continue;
    const dependencies = reachableRules(negated, usedRules);
    for (const [user, place] of users) {
      if (dependencies.has(user)) throw notStratified(place, user, negated);
    }
  }
}

/** A rule and all that it rests on. */
function reachableRules(start: Rule, usedRules: ReadonlyMap<Rule, ReadonlySet<Rule>>): Set<Rule> {
  const reached = new Set([start]);
  // The loop also visits the rules that it adds.
  for (const rule of reached) {
    for (const used of usedRules.get(rule)!) reached.add(used);
  }
  return reached;
}

function notStratified(place: SourcePlace, user: Rule, negated: Rule): Error {
  const target = user === negated ? "itself" : `${quote(negated.name)}, which rests on it`;
  const problem = `The rules are not stratified: ${quote(user.name)} negates ${target}.`;
  return sourceError(place, `${problem} Recursion must not pass through a negation.`);
}
