import type { Condition } from "../../model/conditions.js";
import type { FactEffect } from "../../model/effects.js";
import { expectFactEffects } from "../../model/footprint.js";
import { declaresConditions } from "../../model/nesting.js";
import { asWritten } from "../../model/normal-form.js";
import type { EventValue } from "../../model/plan-state.js";
import { writtenConditionsOf } from "../../model/schema.js";
import { conjuncts } from "../../model/traverse.js";
import { quote } from "../../support/errors.js";
import { eq } from "../../terms/constraints.js";
import { evevar } from "../../terms/construct.js";
import { tabulateCost } from "./cost-table.js";
import { Formulas, conjunction, declaredBy } from "./formulas.js";
import { isObjectDomain } from "./inventory.js";
import { spellNumber } from "./names.js";
import { unwritable } from "./refusal.js";
import { list } from "./symbols.js";
import type { Translation } from "./translation.js";

/** Whether costs are written at all depends on the other actions, so the text waits for that answer. */
export interface WrittenAction {
  readonly costsOne: boolean;
  text(withCost: boolean): string;
}

const NEXT_PART = "\n      ";

export function writeAction(type: EventValue, name: string, translation: Translation): WrittenAction {
  const { schema, values } = type;
  const owner = `the action ${quote(schema.name)}`;
  if (type.body && !declaresConditions(type))
    throw unwritable(owner, "it is a plan without conditions of its own", "Give it some with addConditions.");
  // A bound role stays a parameter, so that a step has the same arguments on both sides.
  const bindings = schema.roles.flatMap((role, index): Condition[] =>
    values[index] === undefined ? [] : [eq(evevar(role.name), values[index])],
  );
  const required = conjuncts([...bindings, ...writtenConditionsOf(schema)]);
  const formulas = new Formulas(translation, owner, name, required, translation.flow.ofRoles(type));
  const parameters = schema.roles.map(({ name: id, domain }, index) => {
    const isSettled = values[index] !== undefined && domain !== undefined && !isObjectDomain(domain);
    return { id, name: id, domain: isSettled ? undefined : domain };
  });
  const { typed, guards } = formulas.declare(parameters, "role");
  const preconditions = [...guards, ...required.map((condition) => formulas.condition(condition))];
  const effects = groupsOf(expectFactEffects(schema, "PDDL")).flatMap((group) =>
    writeChanges(group, formulas, translation),
  );
  const { roles, rows } = tabulateCost(schema, formulas.space);
  const amount =
    roles.length === 0
      ? spellNumber(rows[0]!.cost)
      : list(
          translation.symbols.function(`${name}-cost`, roles.length, rows),
          ...roles.map((role) => formulas.variable(role)),
        );
  return {
    costsOne: amount === "1",
    text: (withCost) =>
      [
        `(:action ${name}`,
        `:parameters ${list(...typed)}`,
        `:precondition ${conjunction(preconditions, NEXT_PART)}`,
        `:effect ${conjunction(withCost ? [...effects, `(increase (total-cost) ${amount})`] : effects, NEXT_PART)})`,
      ].join("\n    "),
  };
}

/** The changes that were written under one `when` or `forall` share its lists. */
function groupsOf(changes: readonly FactEffect[]): FactEffect[][] {
  const groups: FactEffect[][] = [];
  for (const change of changes) {
    const first = groups.at(-1)?.[0];
    if (first?.quantifiers === change.quantifiers && first.conditions === change.conditions)
      groups.at(-1)!.push(change);
    else groups.push([change]);
  }
  return groups;
}

/** In the form that every planner reads: at most one `forall`, around at most one `when`. */
function writeChanges(group: readonly FactEffect[], formulas: Formulas, { symbols }: Translation): string[] {
  const { quantifiers, conditions } = group[0]!;
  const { typed, guards } = formulas.declare(declaredBy(quantifiers), "variable");
  const premises = [
    ...guards,
    ...conjuncts(conditions.map(asWritten)).map((condition) => formulas.condition(condition)),
  ];
  const literals = group.map(({ kind, fact }) =>
    kind === "add" ? formulas.fact(fact) : list("not", formulas.fact(fact)),
  );
  if (typed.length + premises.length === 0) return literals;
  symbols.requirements.add(":conditional-effects");
  const body =
    premises.length === 0 ? conjunction(literals) : list("when", conjunction(premises), conjunction(literals));
  return [typed.length === 0 ? body : list("forall", list(...typed), body)];
}
