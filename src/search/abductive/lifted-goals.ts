import { scoped } from "../../calculus/situation.js";
import type { Condition, Quantifier } from "../../model/conditions.js";
import type { DerivedFact } from "../../model/derived.js";
import { isConstraint, substituteIn } from "../../model/traverse.js";
import { someCombination, type Universe } from "../../model/universe.js";
import { junction, not } from "../../terms/connectives.js";
import { eq } from "../../terms/constraints.js";
import { freshVariable, substituteFact, type Lookup } from "../../terms/construct.js";
import type { ConstraintStore } from "../../terms/store.js";
import { isGround, type Fact, type Var } from "../../terms/term.js";
import { PROVED, REFUTED, type Goal } from "./theory.js";

export interface LiftedLiteral {
  readonly fact: Fact;
  readonly positive: boolean;
}

type LiftedGoal = Goal<LiftedLiteral>;

/** Turns conditions into goals. Nothing touches the store until a deferred goal is unfolded. */
export class LiftedGoals {
  /** The variables of the `exists` goals so far, with where the trail stood before each. */
  readonly witnesses: { readonly variable: Var; readonly mark: number }[] = [];

  constructor(
    private readonly store: ConstraintStore,
    private readonly universe: Universe,
  ) {}

  all(conditions: readonly Condition[], lookup: Lookup, positive: boolean): LiftedGoal {
    return this.of(junction("and", conditions), lookup, positive);
  }

  of(condition: Condition, lookup: Lookup, positive: boolean): LiftedGoal {
    const { store } = this;
    if (isConstraint(condition))
      return {
        kind: "deferred",
        unfold: () => (store.post(substituteIn(condition, lookup), positive) ? PROVED : undefined),
      };
    const join = (parts: LiftedGoal[], conjunctive: boolean): LiftedGoal =>
      conjunctive
        ? { kind: "all", parts }
        : { kind: "any", parts, describe: () => this.#describe(condition, lookup, positive) };
    switch (condition.kind) {
      case "fact":
        return { kind: "literal", literal: { fact: substituteFact(condition, lookup), positive } };
      case "not":
        return this.of(condition.operand, lookup, !positive);
      case "and":
      case "or":
        return join(
          condition.parts.map((part) => this.of(part, lookup, positive)),
          (condition.kind === "and") === positive,
        );
      case "derived":
        return { kind: "deferred", unfold: () => this.#derived(substituteIn(condition, lookup), positive) };
      default: {
        const body = (inner: Lookup) => this.of(condition.body, inner, positive);
        if ((condition.kind === "exists") === positive)
          return { kind: "deferred", unfold: () => this.#witness(condition.quantifiers, lookup, body) };
        return { kind: "deferred", unfold: () => join(this.instances(condition.quantifiers, lookup).map(body), true) };
      }
    }
  }

  /** A lookup for each combination of the quantifiers' values. */
  instances(quantifiers: readonly Quantifier[], outer: Lookup): Lookup[] {
    const lookups: Lookup[] = [];
    const sets = quantifiers.map(({ domain }) => this.universe.members(domain));
    someCombination(sets, (values) => !lookups.push(scoped(quantifiers, [...values], outer)));
    return lookups;
  }

  #describe(condition: Condition, lookup: Lookup, positive: boolean): Condition {
    const current = substituteIn(substituteIn(condition, lookup), this.store.lookup);
    return positive ? current : not(current);
  }

  #witness(
    quantifiers: readonly Quantifier[],
    outer: Lookup,
    body: (inner: Lookup) => LiftedGoal,
  ): LiftedGoal | undefined {
    const variables = quantifiers.map(({ variable }) => freshVariable(variable.name));
    for (const variable of variables) this.witnesses.push({ variable, mark: this.store.mark() });
    const possible = quantifiers.every(({ domain }, at) =>
      this.store.restrict(variables[at]!, this.universe.members(domain)),
    );
    return possible ? body(scoped(quantifiers, variables, outer)) : undefined;
  }

  /** Loops are noticed among ground facts only, so the arguments are chosen first, one at a time. */
  #derived(condition: DerivedFact, positive: boolean): LiftedGoal {
    const { rule } = condition;
    const fact = this.store.resolveFact(condition.fact);
    const sets = rule.parameters.map(({ domain }) => this.universe.members(domain));
    const open = fact.args.findIndex((argument) => !isGround(argument));
    if (open < 0) {
      if (!sets.every((set, index) => set.has(fact.args[index]!))) return positive ? REFUTED : PROVED;
      const unfold = () => this.of(rule.body, scoped(rule.parameters, fact.args), positive);
      return { kind: "derived", key: fact.key, positive, unfold };
    }
    const [argument, members] = [fact.args[open]!, [...sets[open]!]];
    const parts = members
      .filter((value) => this.store.unifiable(argument, value))
      .map((value): LiftedGoal => ({
        kind: "deferred",
        unfold: () => (this.store.equate(argument, value) ? this.#derived(condition, positive) : undefined),
      }));
    if (!positive)
      parts.push(
        this.of(
          junction(
            "or",
            members.map((value) => eq(argument, value)),
          ),
          () => undefined,
          false,
        ),
      );
    return { kind: "any", parts, describe: () => this.#describe(condition, () => undefined, positive) };
  }
}
