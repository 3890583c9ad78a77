import { EveError, quote } from "../support/errors.js";
import type { Rule } from "./derived.js";
import { expectConditions } from "./well-formed.js";
import { forEachLeaf, freeVariables } from "./traverse.js";

/** The most rules that one derived predicate may rest on. */
const MAX_RULES = 1000;

const strata = new WeakMap<Rule, number>();

interface Use {
  readonly rule: Rule;
  readonly positive: boolean;
}

function usesOf(rule: Rule): Use[] {
  const uses: Use[] = [];
  forEachLeaf(rule.body, (leaf, positive) => leaf.kind === "derived" && uses.push({ rule: leaf.rule, positive }));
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
  const uses = new Map([...withDependencies([rule])].map((each) => [checked(each), usesOf(each)]));
  for (const [user, list] of uses) for (const use of list) if (!use.positive) refuseLoop(user, use.rule, uses);
  const levels = new Map([...uses.keys()].map((each) => [each, 0]));
  const deepestFirst = [...uses].reverse();
  for (let changed = true; changed;) {
    changed = false;
    for (const [user, list] of deepestFirst) {
      const level = list.reduce((most, use) => Math.max(most, levels.get(use.rule)! + (use.positive ? 0 : 1)), 0);
      changed ||= level !== levels.get(user);
      levels.set(user, level);
    }
  }
  for (const [each, level] of levels) strata.set(each, level);
  return levels.get(rule)!;
}

function checked(rule: Rule): Rule {
  expectConditions([rule.body], `The rule ${quote(rule.name)}`);
  for (const { id, name } of freeVariables(rule.body).values()) {
    if (rule.parameters.some(({ variable }) => variable.id === id)) continue;
    const problem = `The rule ${quote(rule.name)} uses ${quote(name)}, which is none of its parameters.`;
    throw new EveError("unbound-variable", `${problem} Take variables from the rule's function, or from exists().`);
  }
  return rule;
}

function refuseLoop(user: Rule, negated: Rule, uses: ReadonlyMap<Rule, readonly Use[]>): void {
  const reached = new Set([negated]);
  for (const rule of reached) for (const use of uses.get(rule)!) reached.add(use.rule);
  if (!reached.has(user)) return;
  const through = user === negated ? "itself" : `${quote(negated.name)}, which rests on it`;
  const problem = `The rule ${quote(user.name)} negates ${through}, so it has no single meaning.`;
  throw new EveError("invalid-definition", `${problem} Recursion must not pass through a negation.`);
}
