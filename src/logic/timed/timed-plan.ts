import { proves } from "../../calculus/evaluation.js";
import { Timeline } from "../../calculus/facts/timeline.js";
import { GoalSet } from "../../calculus/goals.js";
import type { Condition } from "../../model/conditions.js";
import type { FactSet } from "../../model/fact-set.js";
import { FlatPlan } from "../../model/flat-plan.js";
import { makePlan } from "../../model/plan-state.js";
import { Universe } from "../../model/universe.js";
import { instantiate, stateOf } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import type { UrEvent } from "../../objects/ur-event.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { unboundRole } from "../../search/unbound-role.js";
import { EveError } from "../../support/errors.js";
import { Pace, finish, type Work } from "../../support/work.js";
import { comparison, type Constraint } from "../../terms/constraints.js";
import type { ConstraintStore } from "../../terms/store.js";
import { collectVariables, isGround, isVariable, sameTerm, type Fact, type Term, type Var } from "../../terms/term.js";
import { storeOf, withJoinedLists } from "../answer-instances.js";
import type { Explanation } from "../proof/extraction.js";
import { solutions } from "../proof/satisfiability.js";
import { assumedSteps, assumedSubgoals } from "./calculus.js";
import { literalOfTerm } from "./literal-terms.js";

/** A goal or a subgoal that has not been planned for yet. */
export interface OpenGoal {
  /** What has to hold. */
  readonly condition: Condition;
  /** No tick before this one will do. */
  readonly earliest: number;
  /** No tick after this one will do. It may be `Infinity`. */
  readonly latest: number;
}

/** A step of a {@link TimedPlan}. */
export interface TimedStep {
  /** An instance of the user's class. In a partial plan, a role that nothing has fixed yet is unbound. */
  readonly action: UrEvent;
  /** Its tick in one schedule that meets all constraints, with steps as early as they can be. */
  readonly time: number;
  /** The plan does not allow it before this tick. */
  readonly earliest: number;
  /** The plan does not allow it after this tick. It may be `Infinity`. */
  readonly latest: number;
  /** Whether it can be done now: its tick has come, and none of its subgoals is open. */
  readonly due: boolean;
}

/** What an answer of the prover is read against. */
interface TimedPlanContext {
  readonly types: readonly EventState[];
  /** The state that the plan starts in. */
  readonly start: FactSet;
  readonly now: number;
  /** The goals that were not selected. */
  readonly unplanned: readonly OpenGoal[];
}

type TickWindow = Pick<OpenGoal, "earliest" | "latest">;

/** The numbers of two steps, of which the first comes before the second. It is the form that `makePlan` takes. */
type StepIndexPair = readonly [before: number, after: number];

/** Steps with times, and the goals that are still open. */
export class TimedPlan {
  private constructor(
    /** The steps, by time. */
    readonly steps: readonly TimedStep[],
    /** The goals that were not selected, and the subgoals that the steps and the rules have raised. */
    readonly open: readonly OpenGoal[],
    /** Works out as few orderings as the constraints on the times show to be enough. */
    private readonly orderings: () => readonly StepIndexPair[],
    private readonly start: FactSet,
  ) {}

  /** @internal */
  static *of(answer: Explanation, { types, start, now, unplanned }: TimedPlanContext): Work<TimedPlan> {
    const { store, constrained } = storeOf(answer.constraints);
    const subgoals = assumedSubgoals(answer);
    const openSubgoals = subgoals.map(({ subject, time }) => ({
      condition: literalOfTerm(subject),
      ...windowOf(time, store),
    }));
    const open = [...unplanned, ...openSubgoals];

    // The windows are read while the times are open, and the rest while they are bound to one schedule.
    const assumed = assumedSteps(answer);
    const windows = assumed.map(({ time }) => windowOf(time, store));
    const mark = store.mark();
    yield* bindToFirstSolution([...collectVariables(answer.abduced, constrained).values()], store);

    const scheduled = assumed.map(({ subject: call, time: timeTerm }, index) => {
      const { action, openRole } = instantiateCall(call, types, store);
      if (openRole !== undefined && open.length === 0) throw unboundRole(openRole, call.name);

      const time = store.walk(timeTerm) as number;
      const hasOpenSubgoal = subgoals.some((subgoal) => sameTerm(subgoal.time, timeTerm));
      const due = time === now && !hasOpenSubgoal && openRole === undefined;
      return { timeTerm, step: { action, time, ...windows[index]!, due } };
    });
    store.undo(mark);

    scheduled.sort((first, second) => first.step.time - second.step.time);
    const steps = scheduled.map(({ step }) => step);
    const timeTerms = scheduled.map(({ timeTerm }) => timeTerm);
    const orderings = () =>
      answer.constraints.every(isConvex) ? entailedOrder(timeTerms, store) : scheduleOrder(steps);
    return new TimedPlan(steps, open, orderings, start);
  }

  /** Whether no goal is open. */
  get complete(): boolean {
    return this.open.length === 0;
  }

  /**
   * The steps of a complete plan in a partial order, which has passed the calculus. It keeps their order, not their
   * times.
   */
  toPlan(): UrPlan {
    if (!this.complete) {
      const problem = `This plan is partial: ${String(this.open[0]!.condition)} is still open.`;
      throw new EveError("unsupported", `${problem} Plan another round, or pass { complete: true }.`);
    }
    const steps = this.steps.map(({ action }, index) => ({
      id: `e${index + 1}`,
      event: stateOf(action, "toPlan"),
      optional: false,
    }));

    // If the calculus cannot prove the plan with the fewest orderings, it gets all those of the schedule.
    for (const pairs of [this.orderings(), scheduleOrder(this.steps)]) {
      const world = { start: this.start, universe: new Universe(this.start) };
      const timeline = finish(Timeline.of(FlatPlan.ofActions(steps, pairs), world, "simple"));
      const isProved = finish(proves(timeline, new GoalSet([])));
      if (isProved) return instantiate({ ...stateOf(UrPlan, "toPlan"), body: makePlan(steps, pairs) }) as UrPlan;
    }
    throw new EveError("internal", "The prover found a plan that the calculus rejects. Please report this task.");
  }

  /** One line for each step and each open goal. */
  toString(): string {
    const steps = this.steps.map((step) => `${String(step.action)} at ${formatWindow(step)}`);
    const goals = this.open.map((goal) => `open: ${String(goal.condition)} at ${formatWindow(goal)}`);
    return [...steps, ...goals].join("\n");
  }
}

/** The ticks that the constraints leave for a time. */
function windowOf(time: Term, store: ConstraintStore): TickWindow {
  const term = store.walk(time);
  if (!isVariable(term)) return { earliest: term as number, latest: term as number };
  const { min, max } = store.domainOf(term)!;
  return { earliest: min, latest: max };
}

function formatWindow({ earliest, latest }: TickWindow): string {
  if (earliest === latest) return `${earliest}`;
  return latest < Infinity ? `${earliest}..${latest}` : `${earliest}..`;
}

/** Binds those of the variables that have domains to the first solution, in which times are as early as they can be. */
function* bindToFirstSolution(variables: readonly Var[], store: ConstraintStore): Work {
  const withDomains = variables.filter((variable) => store.domainOf(variable));
  const pace = new Pace(10);
  for (const step of solutions(store, withDomains)) {
    if (step === "solution") return;
    if (pace.due()) yield;
  }
}

/** An instance of the user's class for the term of an action, and the name of its first role that has no value. */
function instantiateCall(
  call: Fact,
  types: readonly EventState[],
  store: ConstraintStore,
): { action: UrEvent; openRole: string | undefined } {
  const values = call.args.map((argument) => {
    const value = store.resolve(argument);
    return isGround(value) ? withJoinedLists(value) : undefined;
  });

  // Several types may share a schema, and differ in the values that they give to its roles.
  const fitsValues = (type: EventState) =>
    type.values.every((given, index) => given === undefined || sameTerm(given, values[index]!));
  const type = types.find((candidate) => candidate.schema.name === call.name && fitsValues(candidate))!;

  const action = instantiate({ ...type, values });
  const { roles } = stateOf(action, "plan").schema;
  return { action, openRole: roles[values.indexOf(undefined)]?.name };
}

/** Whether a constraint leaves no choice of order, so that the orderings that it entails are all that it needs. */
function isConvex(constraint: Constraint): boolean {
  return constraint.kind === "comparison" && constraint.operator !== "neq";
}

/** Orders two steps if the constraints let the first be earlier than the second, and never later. */
function entailedOrder(times: readonly Term[], store: ConstraintStore): StepIndexPair[] {
  const mayBeLater = (time: Term, other: Term) => {
    const mark = store.mark();
    const isPossible = store.post(comparison("gt", time, other));
    store.undo(mark);
    return isPossible;
  };
  return pairsWhere(times, (first, second) => !mayBeLater(first, second) && mayBeLater(second, first));
}

/** Orders all steps that have different ticks in the schedule. */
function scheduleOrder(steps: readonly TimedStep[]): StepIndexPair[] {
  return pairsWhere(steps, (first, second) => first.time < second.time);
}

function pairsWhere<Item>(items: readonly Item[], precedes: (first: Item, second: Item) => boolean): StepIndexPair[] {
  const pairs: StepIndexPair[] = [];
  for (const [before, first] of items.entries()) {
    for (const [after, second] of items.entries()) {
      if (precedes(first, second)) pairs.push([before, after]);
    }
  }
  return pairs;
}
