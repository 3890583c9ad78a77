import { domainProblem } from "../calculus/admissible.js";
import { changesOf } from "../calculus/changes.js";
import { scoped } from "../calculus/situation.js";
import type { Condition } from "../model/conditions.js";
import { callOf, formatInstance, roleLookup, type Instance } from "../model/schema.js";
import { someCombination, type Universe } from "../model/universe.js";
import { decide } from "../terms/constraints.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import { EveError } from "../support/errors.js";
import type { Sentence, Signed } from "./description.js";

/** Alternatives, each a conjunction of literals. */
type Cases = readonly (readonly Signed[])[];

const MAX_CASES = 10_000;
const MAX_EXPANSIONS = 1_000_000;
const MAX_RULE_DEPTH = 100;

/** The effect propositions of a ground step. Where its preconditions are false, it causes nothing. */
export function sentencesOf(step: Instance, universe: Universe): Sentence[] {
  const problem = domainProblem(step, universe);
  if (problem)
    throw new EveError(
      "role-conflict",
      `${formatInstance(step)} can never happen: ${problem}. Pass the facts that give objects their types.`,
    );
  const tooLarge = () =>
    new EveError(
      "too-large",
      `The conditions of ${formatInstance(step)} fall into too many cases to write as propositions.`,
    );
  const inside = new Set<string>();
  let expansions = 0;
  const either = (parts: readonly Cases[]): Cases =>
    parts.some((cases) => cases[0]?.length === 0) ? [[]] : parts.flat();
  const all = (parts: readonly Cases[]): Cases => {
    let cases = [new Map<string, Signed>()];
    for (const more of parts) {
      if (cases.length * more.length > MAX_CASES) throw tooLarge();
      cases = cases.flatMap((first) =>
        more
          .filter((second) => second.every(({ fact, positive }) => first.get(fact.key)?.positive !== !positive))
          .map((second, index, { length }) => {
            // The last to extend a case takes it over, so a long conjunction is never copied.
            const both = index === length - 1 ? first : new Map(first);
            for (const literal of second) both.set(literal.fact.key, literal);
            return both;
          }),
      );
    }
    return cases.map((literals) => [...literals.values()]);
  };
  const constant = (truth: boolean): Cases => (truth ? [[]] : []);
  const casesOf = (condition: Condition, lookup: Lookup, positive: boolean): Cases => {
    if (++expansions > MAX_EXPANSIONS || inside.size > MAX_RULE_DEPTH) throw tooLarge();
    if (condition.kind === "fact") return [[{ fact: substituteFact(condition, lookup), positive }]];
    if (condition.kind === "not") return casesOf(condition.operand, lookup, !positive);
    if (condition.kind === "comparison" || condition.kind === "predicate")
      return constant(decide(condition, lookup) === positive);
    if (condition.kind === "derived") {
      const [{ parameters, body }, { key, args }] = [condition.rule, substituteFact(condition.fact, lookup)];
      // A derivation that needs its own conclusion is none.
      if (inside.has(key) || !parameters.every(({ domain }, index) => universe.members(domain).has(args[index]!)))
        return constant(!positive);
      inside.add(key);
      const cases = casesOf(body, scoped(parameters, args), positive);
      inside.delete(key);
      return cases;
    }
    const parts: Cases[] = [];
    if ("parts" in condition) for (const part of condition.parts) parts.push(casesOf(part, lookup, positive));
    else {
      const { quantifiers, body } = condition;
      const sets = quantifiers.map(({ domain }) => universe.members(domain));
      someCombination(sets, (values) => !parts.push(casesOf(body, scoped(quantifiers, values, lookup), positive)));
    }
    return ((condition.kind === "and" || condition.kind === "forall") === positive ? all : either)(parts);
  };
  const { constraints, preconditions } = step.schema;
  const possible = all(
    [...constraints, ...preconditions].map((condition) => casesOf(condition, roleLookup(step), true)),
  );
  const changes = changesOf(step, universe);
  const adds = new Map<string, typeof changes>();
  for (const change of changes)
    if (change.positive)
      (adds.get(change.fact.key) ?? adds.set(change.fact.key, []).get(change.fact.key)!).push(change);
  return changes.flatMap(({ fact, positive, conditions, lookup }) => {
    // Within one step, adding wins over removing.
    const unlessAdded = (positive ? [] : (adds.get(fact.key) ?? [])).map((add) =>
      either(add.conditions.map((it) => casesOf(it, add.lookup, false))),
    );
    const cases = all([possible, ...conditions.map((condition) => casesOf(condition, lookup, true)), ...unlessAdded]);
    return cases.map((literals) => ({ units: [callOf(step)], literals: [{ fact, positive }], conditions: literals }));
  });
}
