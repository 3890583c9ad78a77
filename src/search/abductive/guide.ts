import { instantiate } from "../../objects/create.js";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import type { FactSet } from "../../model/fact-set.js";
import { pairsOf } from "../../model/ordering.js";
import { makePlan } from "../../model/plan-state.js";
import { EveError, describeValue, printable } from "../../support/errors.js";
import { formatTerms } from "../../terms/format.js";
import type { Choice, ChoicePoint, Heuristic } from "../heuristic.js";
import { resolved } from "./outline.js";
import type { PartialPlan } from "./partial-plan.js";
import type { Branching, Refinement } from "./refinements.js";

/** Puts each choice point to the user's heuristic. */
export class Guide {
  /** Whether a choice has been left out, after which the search proves nothing by failing. */
  pruned = false;
  #knowledgeBase: KnowledgeBase | undefined;

  constructor(
    private readonly heuristic: Heuristic,
    private readonly start: FactSet,
  ) {}

  arrange<L>(node: PartialPlan<L>, { kind, step, goal, refinements }: Branching<L>): Refinement<L>[] {
    const byChoice = new Map(refinements.map((refinement) => [refinement.describe(), refinement]));
    const start = () => (this.#knowledgeBase ??= new KnowledgeBase().add(this.start));
    const events = node.operators.map(({ event }) => resolved(event, node.workshop.theory.lookup));
    let plan: UrPlan | undefined;
    const point: ChoicePoint = {
      kind,
      goal: goal(),
      step: node.idOf(step),
      get plan() {
        const steps = node.state
          .body!.steps.toArray()
          .map((each, index) => (events[index]!.body ? each : { ...each, event: events[index]! }));
        return (plan ??= instantiate({ ...node.state, body: makePlan(steps, pairsOf(node.ordering)) }) as UrPlan);
      },
      get knowledgeBase() {
        return start();
      },
    };
    const chosen: unknown = this.heuristic([...byChoice.keys()], point);
    if (!Array.isArray(chosen) || !chosen.every((choice: Choice) => byChoice.has(choice))) {
      const problem = `A heuristic must return a list of the very choices that it was given, not ${describeValue(chosen)}`;
      throw new EveError("invalid-argument", `${problem}${Array.isArray(chosen) ? " with other items" : ""}.`);
    }
    const kept = [...new Set(chosen as Choice[])].map((choice) => byChoice.get(choice)!);
    this.pruned ||= kept.length < refinements.length;
    return kept;
  }
}

/** A choice in words, for the trace. */
export function formatChoice(choice: Choice): string {
  if (choice.kind === "initial") return "take it from the start";
  if (choice.kind === "alternative") return `try alternative ${choice.index + 1}`;
  if (choice.kind === "add") return `add ${printable(choice.type)}(${formatTerms(Object.values(choice.roles))})`;
  return printable(
    choice.kind === "order" ? `order ${choice.first} before ${choice.second}` : `${choice.kind} ${choice.step}`,
  );
}
