import { EveError, quote } from "../support/errors.js";
import type { Rule } from "./derived.js";
import { atomsOf, freeVariablesOf, normalBodyOf, type DerivedLiteral } from "./normal-form.js";
import { expectConditions } from "./well-formed.js";

/*
 * Stratification of rules. A rule may rest on itself, but not through a negation. The rules can then be put in layers,
 * called strata, so that whatever a rule negates lies in a lower one and is settled before the rule is evaluated.
 */

/** The most rules that one derived predicate may rest on. */
const MAX_RULES = 1000;

const strata = new WeakMap<Rule, number>();
const knownUses = new WeakMap<Rule, readonly DerivedLiteral[]>();

/** The derived facts in a rule's body. */
function usesOf(rule: Rule): readonly DerivedLiteral[] {
  let uses = knownUses.get(rule);
  if (!uses) {
    expectConditions([rule.body], `The rule ${quote(rule.name)}`);
    uses = atomsOf([normalBodyOf(rule)]).filter((atom) => atom.kind === "derived");
    knownUses.set(rule, uses);
  }
  return uses;
}

/** The given rules and all that they rest on. */
export function withDependencies(rules: Iterable<Rule>): Set<Rule> {
  const all = new Set(rules);
  for (const rule of all) {
    for (const use of usesOf(rule)) all.add(use.rule);
    if (all.size > MAX_RULES) throw new EveError("too-large", `A task has at most ${MAX_RULES} derived predicates.`);
  }
  return all;
}

/**
 * The layer in which a rule is evaluated: none that it uses is higher, and each that it negates is lower. The first
 * call also checks the rule and those that it rests on.
 */
export function stratumOf(rule: Rule): number {
  const known = strata.get(rule);
  if (known !== undefined) return known;

  const rules = [...withDependencies([rule])];
  rules.forEach(refuseStrayVariables);
  rules.forEach(refuseNegatedRecursion);
  for (const [stratified, stratum] of stratify(rules)) strata.set(stratified, stratum);
  return strata.get(rule)!;
}

/** Raises each rule as far as its uses demand, until nothing moves. */
function stratify(rules: readonly Rule[]): Map<Rule, number> {
  const levels = new Map(rules.map((rule) => [rule, 0]));
  const deepestFirst = rules.toReversed();
  let changed = true;
  while (changed) {
    changed = false;
    for (const rule of deepestFirst) {
      for (const use of usesOf(rule)) {
        const lowestAllowed = levels.get(use.rule)! + (use.positive ? 0 : 1);
        if (levels.get(rule)! >= lowestAllowed) continue;
        levels.set(rule, lowestAllowed);
        changed = true;
      }
    }
  }
  return levels;
}

function refuseStrayVariables(rule: Rule): void {
  for (const { id, name } of freeVariablesOf([normalBodyOf(rule)]).values()) {
    if (rule.parameters.some(({ variable }) => variable.id === id)) continue;
    const problem = `The rule ${quote(rule.name)} uses ${quote(name)}, which is none of its parameters.`;
    throw new EveError("unbound-variable", `${problem} Take variables from the rule's function, or from exists().`);
  }
}

function refuseNegatedRecursion(rule: Rule): void {
  for (const use of usesOf(rule)) {
    if (use.positive || !withDependencies([use.rule]).has(rule)) continue;
    const negated = use.rule === rule ? "itself" : `${quote(use.rule.name)}, which rests on it`;
    const problem = `The rule ${quote(rule.name)} negates ${negated}, so it has no single meaning.`;
    throw new EveError("invalid-definition", `${problem} Recursion must not pass through a negation.`);
  }
}
