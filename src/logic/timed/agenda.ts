import type { GoalSet } from "../../calculus/goals.js";
import { Situation } from "../../calculus/situation.js";
import type { Condition, Literal } from "../../model/conditions.js";
import { EveError, expectList } from "../../support/errors.js";
import type { Work } from "../../support/work.js";
import { compound, freshVariable } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { literalTerm, readLiteral } from "./literal-terms.js";
import type { Period } from "./narrative.js";
import type { OpenGoal } from "./timed-plan.js";

/** Returns those of the open goals that the round at `now` is to plan for. */
export type GoalSelection = (open: readonly OpenGoal[], now: number) => readonly OpenGoal[];

/** A goal that the user has added. */
export interface TimedGoal {
  readonly condition: Condition;
  /** Tests the condition in a state. */
  readonly solver: GoalSet;
  /** The first tick that counts. The first round that sees the goal raises it to its own tick. */
  earliest: number;
  readonly latest: number;
  isSeen: boolean;
  /** Whether it is planned for. Once it is, it stays so. */
  isSelected: boolean;
}

/** The key under which all subgoals are selected at once. No condition has this text. */
const EVERY_SUBGOAL = "";

/** What a timed planner has yet to achieve, and which of it has been selected to be planned for. */
export class TimedAgenda {
  /** The open subgoals of the last plan. */
  subgoals: readonly OpenGoal[] = [];
  #goals: TimedGoal[] = [];
  /** A fact `selected(L)` for each selected subgoal, by its text. Such a literal is planned for wherever it arises. */
  readonly #selectedSubgoals = new Map<string, Fact>();

  constructor(private readonly select: GoalSelection) {}

  get goals(): readonly TimedGoal[] {
    return this.#goals;
  }

  get selectedGoals(): TimedGoal[] {
    return this.#goals.filter(({ isSelected }) => isSelected);
  }

  /** The selection of subgoals, as facts for the calculus. */
  get selectionFacts(): Fact[] {
    return [...this.#selectedSubgoals.values()];
  }

  add(goal: Omit<TimedGoal, "isSeen" | "isSelected">): void {
    this.#goals.push({ ...goal, isSeen: false, isSelected: false });
  }

  remove(condition: Condition): void {
    this.#goals = this.#goals.filter((goal) => String(goal.condition) !== String(condition));
  }

  /** Drops the goals that have held in time, and says whether there were any. */
  *dropAchieved(periods: readonly Period[], now: number): Work<boolean> {
    const achieved = new Set<TimedGoal>();
    for (const goal of this.#goals) {
      if (!goal.isSeen) {
        goal.earliest = Math.max(goal.earliest, now);
        goal.isSeen = true;
      }
      for (const { from, to, facts } of periods) {
        const isInTime = Math.max(from, goal.earliest) <= Math.min(to, goal.latest, now);
        if (!isInTime) continue;
        const solution = yield* goal.solver.solve(Situation.of(facts));
        if (solution) achieved.add(goal);
      }
    }
    this.#goals = this.#goals.filter((goal) => !achieved.has(goal));
    return achieved.size > 0;
  }

  /** Selects all goals and subgoals, those still to come included, until `forgetSelection`. */
  selectEverything(): void {
    this.#selectedSubgoals.set(EVERY_SUBGOAL, compound("selected", [freshVariable("Any")]));
  }

  forgetSelection(): void {
    this.#selectedSubgoals.clear();
  }

  /** Applies the selection function to the open goals and subgoals, and returns the goals that it left out. */
  applySelection(now: number): OpenGoal[] {
    // The goals that are not selected yet, by the value that the selection function is shown.
    const waiting = new Map<OpenGoal, TimedGoal>();
    for (const goal of this.#goals) {
      const { condition, earliest, latest, isSelected } = goal;
      if (!isSelected) waiting.set({ condition, earliest: Math.max(earliest, now), latest }, goal);
    }

    for (const chosen of this.#choose([...waiting.keys(), ...this.subgoals], now)) {
      const goal = waiting.get(chosen);
      if (goal) goal.isSelected = true;
      else this.#selectSubgoal(chosen.condition as Literal);
    }
    return [...waiting.keys()].filter((open) => !waiting.get(open)!.isSelected);
  }

  /** Why the round at `now` has no plan. */
  describeFailure(now: number, { hasRules }: { readonly hasRules: boolean }): string {
    const goals = this.selectedGoals;
    const missed = goals.find(({ latest }) => latest < now);
    if (missed) return `The deadline of ${String(missed.condition)} has passed. Give it up with removeGoal.`;

    const demands: string[] = [];
    if (goals.length > 0) demands.push(`reaches ${goals.map(describeGoal).join(" and ")}`);
    if (hasRules) demands.push("keeps to the rules, whose deadlines count too");
    return `From ${now} on, no plan ${demands.join(" and ")}.`;
  }

  #choose(open: readonly OpenGoal[], now: number): readonly OpenGoal[] {
    if (this.#selectedSubgoals.has(EVERY_SUBGOAL) || open.length === 0) return open;
    const chosen = expectList(this.select([...open], now), "What select returns");
    if (chosen.every((goal) => open.includes(goal))) return chosen;
    throw new EveError("invalid-argument", "select must return some of the very goals that it was given.");
  }

  #selectSubgoal(literal: Literal): void {
    const term = literalTerm(readLiteral(literal, "select"));
    this.#selectedSubgoals.set(String(literal), compound("selected", [term]));
  }
}

function describeGoal({ condition, latest }: TimedGoal): string {
  return latest < Infinity ? `${String(condition)} before ${latest + 1}` : String(condition);
}
