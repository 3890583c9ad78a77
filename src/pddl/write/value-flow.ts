import type { Condition } from "../../model/conditions.js";
import { writtenConditionsOf, type Instance } from "../../model/schema.js";
import type { Universe } from "../../model/universe.js";
import { isArithmetic, type Operand } from "../../terms/constraints.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import { isVariable, isGround, type Fact, type Term, type VariableId } from "../../terms/term.js";
import { TermSet, intersect, type ValueSet } from "../../terms/value-set.js";
import type { Shapes } from "./shapes.js";

/** At least the values that each variable can have. One that nothing confines is absent. */
export type Candidates = ReadonlyMap<VariableId, ValueSet>;

/**
 * Works out which values can ever stand at each argument of each predicate. That shows whether a role without a domain
 * has finitely many values, and keeps tables small and free of values that a user's function was never meant to see.
 */
export class ValueFlow {
  readonly #columns = new Map<string, Map<TermKey, Term>[]>();

  constructor(
    types: readonly Instance[],
    facts: readonly Fact[],
    private readonly shapes: Shapes,
    private readonly universe: Universe,
  ) {
    for (const fact of facts) this.#add(fact, new Map());
    for (let grown = true; grown;) {
      grown = false;
      for (const type of types) {
        const roles = this.ofRoles(type);
        for (const { kind, fact, quantifiers } of type.schema.footprint.factEffects) {
          const quantified = quantifiers.map(
            ({ variable, domain }) => [variable.id, universe.members(domain)] as const,
          );
          if (kind === "add" && this.#add(fact, new Map([...roles, ...quantified]))) grown = true;
        }
      }
    }
  }

  ofRoles({ schema, values }: Instance): Candidates {
    const declared = new Map<VariableId, ValueSet>();
    schema.roles.forEach(({ name, domain }, index) => {
      const value = values[index];
      if (value !== undefined) declared.set(name, new TermSet([value]));
      else if (domain) declared.set(name, this.universe.members(domain));
    });
    return this.under(writtenConditionsOf(schema), declared);
  }

  /** Narrows `known` by what the conditions need in order to hold. */
  under(conditions: readonly Condition[], known: Candidates = new Map()): Candidates {
    const candidates = new Map(known);
    // An equality passes values on only once its other side is confined, which may happen after it.
    for (let confined = -1; confined < candidates.size;) {
      confined = candidates.size;
      for (const condition of conditions) this.#narrow(condition, candidates);
    }
    return candidates;
  }

  #narrow(condition: Condition, candidates: Map<VariableId, ValueSet>): void {
    const confine = (term: Operand, values: ValueSet | undefined) => {
      if (!isVariable(term) || !values) return;
      candidates.set(term.id, intersect(candidates.get(term.id) ?? values, values));
    };
    if (condition.kind === "fact") {
      const columns = this.#columns.get(condition.name);
      this.shapes.argumentsOf(condition).forEach((term, position) => {
        if (isVariable(term)) confine(term, new TermSet(columns?.[position]?.values() ?? []));
      });
    } else if (condition.kind === "derived") {
      condition.rule.parameters.forEach(({ domain }, position) =>
        confine(condition.fact.args[position]!, this.universe.members(domain)),
      );
    } else if (condition.kind === "comparison" && condition.operator === "eq") {
      confine(condition.left, valuesOf(condition.right, candidates));
      confine(condition.right, valuesOf(condition.left, candidates));
    } else if (condition.kind === "and") for (const part of condition.parts) this.#narrow(part, candidates);
    else if (condition.kind === "exists") {
      for (const { variable, domain } of condition.quantifiers) confine(variable, this.universe.members(domain));
      this.#narrow(condition.body, candidates);
      // The same quantifier may also stand where its body need not hold.
      for (const { variable } of condition.quantifiers) candidates.delete(variable.id);
    } else if (condition.kind === "or") {
      const branches = condition.parts.map((part) => {
        const branch = new Map(candidates);
        this.#narrow(part, branch);
        return branch;
      });
      for (const id of branches[0]?.keys() ?? []) {
        if (branches.every((branch) => branch.has(id) && branch.get(id) !== candidates.get(id)))
          candidates.set(id, new TermSet(branches.flatMap((branch) => [...branch.get(id)!])));
      }
    }
  }

  /** Whether any column grew. */
  #add(fact: Fact, candidates: Candidates): boolean {
    const args = this.shapes.argumentsOf(fact);
    let columns = this.#columns.get(fact.name);
    if (!columns) this.#columns.set(fact.name, (columns = args.map(() => new Map<TermKey, Term>())));
    let grown = false;
    for (const [position, column] of columns.entries()) {
      const { size } = column;
      for (const value of valuesOf(args[position]!, candidates) ?? []) column.set(keyOf(value), value);
      grown ||= column.size > size;
    }
    return grown;
  }
}

function valuesOf(operand: Operand, candidates: Candidates): ValueSet | undefined {
  if (isVariable(operand)) return candidates.get(operand.id);
  return isArithmetic(operand) || !isGround(operand) ? undefined : new TermSet([operand]);
}
