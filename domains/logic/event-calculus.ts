/*
 * Plans with the calculus of event-calculus.alp, for actions without roles whose conditions are literals.
 */
import { readFileSync } from "node:fs";
import { evevar, fluent, isFact, type Fact, type Literal, type UrEvent } from "eve-planner";
import { LogicProgram } from "eve-planner/logic";

const CALCULUS = readFileSync(new URL("event-calculus.alp", import.meta.url));

const RELATIONS = {
  pospreconditions: fluent("pospre"),
  negpreconditions: fluent("negpre"),
  pospostconditions: fluent("initiates"),
  negpostconditions: fluent("terminates"),
};

export interface GroundTask {
  /** With every role bound. */
  readonly actions: readonly UrEvent[];
  readonly facts: readonly Fact[];
  readonly goals: readonly Literal[];
}

/** The shortest sequences of at most `most` actions that reach the goals. */
export async function shortestPlans({ actions, facts, goals }: GroundTask, most: number): Promise<UrEvent[][]> {
  const description = actions.flatMap((action, type) =>
    Object.entries(RELATIONS).flatMap(([kind, relation]) =>
      action.getConditions(kind as keyof typeof RELATIONS).map((property) => relation(type, property as Fact)),
    ),
  );
  const end = evevar("End");
  const query = goals.map((goal) =>
    isFact(goal) ? fluent("holds_true")(goal, end) : fluent("holds_false")(goal.operand, end),
  );
  for (let bound = 0; bound <= most; bound++) {
    const program = new LogicProgram()
      .read(CALCULUS)
      .addFacts([...description, ...facts.map((fact) => fluent("initially")(fact)), fluent("bound")(bound)]);
    const plans = new Map<string, UrEvent[]>();
    for await (const answer of program.answers([fluent("end")(end), ...query])) {
      for await (const { abduced } of answer.label()) {
        const types = abduced
          .toSorted((a, b) => Number(a.args[0]) - Number(b.args[0]))
          .map(({ args }) => Number(args[1]));
        plans.set(
          types.join(),
          types.map((type) => actions[type]!),
        );
      }
    }
    if (plans.size > 0) return [...plans.values()];
  }
  return [];
}
