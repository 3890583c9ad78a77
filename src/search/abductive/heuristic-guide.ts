import type { FactSet } from "../../model/fact-set.js";
import { instantiate } from "../../objects/create.js";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import { EveError, describeValue, printable } from "../../support/errors.js";
import { formatTerms } from "../../terms/format.js";
import type { Choice, ChoicePoint, Heuristic } from "../choice-point.js";
import { closePlan } from "./given-plan.js";
import type { PartialPlan } from "./partial-plan.js";
import type { Branching, Refinement } from "./refinements.js";

/** Puts each choice point to the user's heuristic. */
export class HeuristicGuide {
  /** Whether a choice has been left out, after which the search proves nothing by failing. */
  hasPruned = false;
  #knowledgeBase: KnowledgeBase | undefined;

  constructor(
    private readonly heuristic: Heuristic,
    private readonly start: FactSet,
  ) {}

  /** The refinements that the heuristic keeps, in its order. */
  arrange<L>(node: PartialPlan<L>, branching: Branching<L>): Refinement<L>[] {
    const byChoice = new Map(branching.refinements.map((refinement) => [refinement.describe(), refinement]));
    const chosen: unknown = this.heuristic([...byChoice.keys()], this.#choicePoint(node, branching));
    if (!Array.isArray(chosen) || !chosen.every((choice: Choice) => byChoice.has(choice))) {
      const given = Array.isArray(chosen) ? "a list with other items" : describeValue(chosen);
      const problem = `A heuristic must return a list of the very choices that it was given, not ${given}.`;
      throw new EveError("invalid-argument", problem);
    }

    const kept = Array.from(new Set(chosen as Choice[]), (choice) => byChoice.get(choice)!);
    this.hasPruned ||= kept.length < branching.refinements.length;
    return kept;
  }

  /** Most heuristics read neither the plan nor the knowledge base, so those objects are made on demand. */
  #choicePoint<L>(node: PartialPlan<L>, { kind, step, goal }: Branching<L>): ChoicePoint {
    // The variables' values are read now, since the search goes on to change them.
    const body = closePlan(node.state.body!, node.context.theory.lookup);
    const state = { ...node.state, body: { ...body, roleMap: [] } };
    const knowledgeBaseOfStart = () => this.#knowledgeBaseOfStart();
    let plan: UrPlan | undefined;
    return {
      kind,
      goal: goal(),
      step: node.idOf(step),
      get plan() {
        plan ??= instantiate(state) as UrPlan;
        return plan;
      },
      get knowledgeBase() {
        return knowledgeBaseOfStart();
      },
    };
  }

  #knowledgeBaseOfStart(): KnowledgeBase {
    this.#knowledgeBase ??= new KnowledgeBase().add(this.start);
    return this.#knowledgeBase;
  }
}

/** A choice in words, for the trace. */
export function formatChoice(choice: Choice): string {
  switch (choice.kind) {
    case "initial":
      return "take it from the start";
    case "alternative":
      return `try alternative ${choice.index + 1}`;
    case "add":
      return `add ${printable(choice.type)}(${formatTerms(Object.values(choice.roles))})`;
    case "order":
      return printable(`order ${choice.first} before ${choice.second}`);
    case "reuse":
    case "separate":
    case "defuse":
    case "disarm":
      return printable(`${choice.kind} ${choice.step}`);
  }
}
