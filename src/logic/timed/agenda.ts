import type { Goals } from "../../calculus/goals.js";
import { Situation } from "../../calculus/situation.js";
import type { Condition, Literal } from "../../model/conditions.js";
import { compound, freshVariable } from "../../terms/construct.js";
import { EveError, expectList } from "../../support/errors.js";
import type { Fact } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import type { Period } from "./narrative.js";
import type { OpenGoal } from "./timed-plan.js";
import { termOfLiteral } from "./vocabulary.js";

/** Returns those of the open goals that the round at `now` is to plan for. */
export type GoalSelection = (open: readonly OpenGoal[], now: number) => readonly OpenGoal[];

interface Goal {
  readonly condition: Condition;
  readonly solver: Goals;
  /** It counts from the first round that sees it. */
  earliest: number;
  readonly latest: number;
  isSeen: boolean;
  isSelected: boolean;
}

/** What a timed planner has yet to achieve, and which of it has been selected to be planned for. */
export class Agenda {
  goals: Goal[] = [];
  /** The open subgoals of the last plan. */
  subgoals: readonly OpenGoal[] = [];
  /** A fact for each subgoal that has been selected, by its text. It is planned for wherever it arises. */
  readonly selected = new Map<string, Fact>();

  constructor(private readonly select: GoalSelection) {}

  /** Says whether any goal was achieved. */
  *dropAchieved(periods: readonly Period[], now: number): Work<boolean> {
    const achieved = new Set<Goal>();
    for (const goal of this.goals) {
      if (!goal.isSeen) [goal.earliest, goal.isSeen] = [Math.max(goal.earliest, now), true];
      for (const { from, to, facts } of periods) {
        const isInTime = Math.max(from, goal.earliest) <= Math.min(to, goal.latest, now);
        if (isInTime && (yield* goal.solver.solve(Situation.of(facts)))) achieved.add(goal);
      }
    }
    this.goals = this.goals.filter((goal) => !achieved.has(goal));
    return achieved.size > 0;
  }

  describeFailure(now: number, hasRules: boolean): string {
    const goals = this.goals.filter(({ isSelected }) => isSelected);
    const missed = goals.find(({ latest }) => latest < now);
    if (missed) return `The deadline of ${String(missed.condition)} has passed. Give it up with removeGoal.`;
    const wanted = goals.map(
      ({ condition, latest }) => String(condition) + (latest < Infinity ? ` before ${latest + 1}` : ""),
    );
    const demands = [
      ...(goals.length > 0 ? [`reaches ${wanted.join(" and ")}`] : []),
      ...(hasRules ? ["keeps to the rules, whose deadlines count too"] : []),
    ];
    return `From ${now} on, no plan ${demands.join(" and ")}.`;
  }

  /** Applies the selection function, and returns the goals that it left out. */
  choose(now: number, complete: boolean): OpenGoal[] {
    if (complete) this.selected.set("", compound("selected", [freshVariable("Any")]));
    const waiting = this.goals.filter(({ isSelected }) => !isSelected);
    const goals = new Map(
      waiting.map((goal) => [
        { condition: goal.condition, earliest: Math.max(goal.earliest, now), latest: goal.latest },
        goal,
      ]),
    );
    const open = [...goals.keys(), ...this.subgoals];
    const chosen =
      this.selected.has("") || open.length === 0
        ? open
        : expectList(this.select([...open], now), "What select returns");
    if (!chosen.every((goal) => open.includes(goal)))
      throw new EveError("invalid-argument", "select must return some of the very goals that it was given.");
    for (const goal of chosen) {
      if (goals.has(goal)) goals.get(goal)!.isSelected = true;
      else
        this.selected.set(
          String(goal.condition),
          compound("selected", [termOfLiteral(goal.condition as Literal, "select")]),
        );
    }
    return [...goals].flatMap(([view, goal]) => (goal.isSelected ? [] : [view]));
  }
}
