import type { Condition } from "../../model/conditions.js";
import type { Instance } from "../../model/schema.js";
import { forEachLeaf, freeVariables, isConstraint, substituteIn, type Leaf } from "../../model/traverse.js";
import type { Vocabulary } from "../../model/vocabulary.js";
import { expectConditions } from "../../model/well-formed.js";
import { EveError, quote } from "../../support/errors.js";
import { getOrCreate } from "../../support/maps.js";
import { compound, freshVariable } from "../../terms/construct.js";
import { isFact, type Fact, type Var, type VariableId } from "../../terms/term.js";
import { PLAIN, toBody, type LeafTranslation } from "../condition-formulas.js";
import { implication, type Body, type Statement } from "../formula.js";
import { ASSUME_HAPPENS } from "./calculus.js";
import { criticalTickGoals } from "./critical-ticks.js";
import { factInTerm } from "./literal-terms.js";

/* Checks a user's reactive rules, and writes them as integrity constraints. */

/** Wherever all conditions hold, all conclusions must. Both are made of constraints and the atoms of rule-atoms.ts. */
export interface ReactiveRule {
  readonly conditions: readonly Condition[];
  /** `undefined` if the conditions must not hold at all. */
  readonly conclusions: readonly Condition[] | undefined;
}

const ATOMS_OF_LITERALS = ["holds", "observed"];
const ATOMS_OF_ACTIONS = ["happens", ASSUME_HAPPENS];

/** Checks one side of a rule against the types of action and their vocabulary, and returns a copy of it. */
export function expectRuleSide(
  side: readonly Condition[],
  types: readonly Instance[],
  vocabulary: Vocabulary,
): readonly Condition[] {
  for (const condition of expectConditions(side, "A rule")) {
    forEachLeaf(condition, (leaf) => {
      switch (leaf.kind) {
        case "comparison":
        case "predicate":
          return;
        case "derived":
          throw timeless(leaf);
        case "fact":
          return expectRuleAtom(leaf, types, vocabulary);
      }
    });
  }
  return [...side];
}

function expectRuleAtom(atom: Fact, types: readonly Instance[], vocabulary: Vocabulary): void {
  const [subject] = atom.args;
  const isOfLiteral = ATOMS_OF_LITERALS.includes(atom.name);
  const isOfAction = ATOMS_OF_ACTIONS.includes(atom.name);
  if (!(isOfLiteral || isOfAction) || !isFact(subject)) throw timeless(atom);

  if (isOfLiteral) vocabulary.read([factInTerm(subject)], "a rule");

  // Any type of step can be recorded, but only the planner's own can be planned.
  if (atom.name === ASSUME_HAPPENS && !types.some(({ schema }) => schema.name === subject.name)) {
    const message = `A rule speaks of planning ${quote(subject.name)}, which is not among the actions.`;
    throw new EveError("unknown-action-type", message);
  }
}

function timeless(leaf: Leaf): EveError {
  const remedy = "In a rule, say holds(fact, time) or observed(fact, time).";
  return new EveError("invalid-definition", `${String(leaf)} has no time. ${remedy}`);
}

/** A rule as an integrity constraint. `changing` names the predicates that some action changes. */
export function ruleStatement({ conditions, conclusions }: ReactiveRule, changing: ReadonlySet<string>): Statement {
  const alternatives = conclusions ? [translateConclusions(conclusions, conditions, changing)] : [];
  const ticks = criticalTickGoals(conditions, conclusions ?? []);
  const body = conditions.flatMap((condition) => toBody(condition));
  return implication([...ticks, ...body], alternatives);
}

function translateConclusions(
  conclusions: readonly Condition[],
  conditions: readonly Condition[],
  changing: ReadonlySet<string>,
): Body {
  // A variable that only the conclusions have stands for some value. As a fresh variable, it belongs to them.
  const renaming = new Map<VariableId, Var>();
  for (const condition of conditions) freeVariables(condition, renaming);
  const rename = ({ id, name }: Var) => getOrCreate(renaming, id, () => freshVariable(name));

  // A conclusion that a literal holds is a subgoal, if an action can bring it about.
  const translation: LeafTranslation = {
    ...PLAIN,
    fact(fact, positive) {
      const isSubgoal = positive && fact.name === "holds" && changing.has(factInTerm(fact.args[0]!).name);
      return PLAIN.fact(isSubgoal ? compound("needs", fact.args) : fact, positive);
    },
  };

  // Bounds on the times come first, or a step that cannot be in time would be planned for without end.
  const bounds = conclusions.filter((conclusion) => isConstraint(conclusion));
  const others = conclusions.filter((conclusion) => !isConstraint(conclusion));
  return [...bounds, ...others].flatMap((conclusion) => toBody(substituteIn(conclusion, rename), translation));
}
