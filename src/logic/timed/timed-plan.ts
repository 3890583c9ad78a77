import { proves } from "../../calculus/evaluation.js";
import { Timeline } from "../../calculus/facts/timeline.js";
import { Goals } from "../../calculus/goals.js";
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
import { collectVariables, isGround, isVariable, sameTerm, type Fact, type Term } from "../../terms/term.js";
import { storeOf, tidy } from "../instances.js";
import type { Explanation } from "../proof/extraction.js";
import { solutions } from "../proof/satisfiability.js";
import { literalOfTerm } from "./vocabulary.js";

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

/** What a plan is read against. */
interface Setting {
  readonly types: readonly EventState[];
  readonly start: FactSet;
  readonly now: number;
  readonly unplanned: readonly OpenGoal[];
}

type Pair = readonly [number, number];

/** Steps with times, and the goals that are still open. */
export class TimedPlan {
  private constructor(
    /** The steps, by time. */
    readonly steps: readonly TimedStep[],
    /** The goals that were not selected, and the subgoals that the steps and the rules have raised. */
    readonly open: readonly OpenGoal[],
    private readonly orderings: () => readonly Pair[],
    private readonly start: FactSet,
  ) {}

  /** @internal */
  static *of({ abduced, constraints }: Explanation, { types, start, now, unplanned }: Setting): Work<TimedPlan> {
    const { store, constrained } = storeOf(constraints);
    const windowOf = (time: Term) => {
      const term = store.walk(time);
      const { min, max } = isVariable(term) ? store.domainOf(term)! : { min: term as number, max: term as number };
      return { earliest: min, latest: max };
    };
    const subgoals = abduced.filter(({ name }) => name === "assume_holds").map(({ args }) => args as [Term, Term]);
    const open = [
      ...unplanned,
      ...subgoals.map(([literal, time]) => ({ condition: literalOfTerm(literal), ...windowOf(time) })),
    ];
    const calls = abduced.filter(({ name }) => name === "assume_happens").map(({ args }) => args as [Fact, Term]);
    const windows = calls.map(([, time]) => windowOf(time));
    const [mark, pace] = [store.mark(), new Pace(10)];
    const variables = [...collectVariables(abduced, constrained).values()].filter((it) => store.domainOf(it));
    for (const step of solutions(store, variables)) {
      if (step === "solution") break;
      if (pace.due()) yield;
    }
    const entries = calls.map(([call, variable], index) => {
      const values = call.args
        .map((term) => store.resolve(term))
        .map((term) => (isGround(term) ? tidy(term) : undefined));
      const fits = (type: EventState) =>
        type.values.every((value, at) => value === undefined || sameTerm(value, values[at]!));
      const action = instantiate({ ...types.find((type) => type.schema.name === call.name && fits(type))!, values });
      const time = store.walk(variable) as number;
      const isSettled = !subgoals.some(([, other]) => sameTerm(other, variable));
      const loose = stateOf(action, "plan").schema.roles[values.indexOf(undefined)];
      if (loose && open.length === 0) throw unboundRole(loose.name, call.name);
      return { variable, step: { action, time, ...windows[index]!, due: time === now && isSettled && !loose } };
    });
    store.undo(mark);
    entries.sort((a, b) => a.step.time - b.step.time);
    const steps = entries.map(({ step }) => step);
    const times = entries.map(({ variable }) => variable);
    return new TimedPlan(
      steps,
      open,
      () => (constraints.every(isConvex) ? entailedOrder(times, store) : layers(steps)),
      start,
    );
  }

  /** Whether no goal is open. */
  get complete(): boolean {
    return this.open.length === 0;
  }

  /** The steps of a complete plan in a partial order, which has passed the calculus. It keeps their order, not their times. */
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
    for (const pairs of [this.orderings(), layers(this.steps)]) {
      const timeline = finish(
        Timeline.of(
          FlatPlan.ofActions(steps, pairs),
          { start: this.start, universe: new Universe(this.start) },
          "simple",
        ),
      );
      if (finish(proves(timeline, new Goals([]))))
        return instantiate({ ...stateOf(UrPlan, "toPlan"), body: makePlan(steps, pairs) }) as UrPlan;
    }
    throw new EveError("internal", "The prover found a plan that the calculus rejects. Please report this task.");
  }

  /** One line for each step and each open goal. */
  toString(): string {
    const window = ({ earliest, latest }: Omit<OpenGoal, "condition">) =>
      earliest === latest ? `${earliest}` : `${earliest}..${latest < Infinity ? latest : ""}`;
    const steps = this.steps.map((step) => `${String(step.action)} at ${window(step)}`);
    return [...steps, ...this.open.map((goal) => `open: ${String(goal.condition)} at ${window(goal)}`)].join("\n");
  }
}

/** Whether a constraint leaves no choice of order, so that the orderings that it entails are all that it needs. */
const isConvex = (constraint: Constraint) => constraint.kind === "comparison" && constraint.operator !== "neq";

function entailedOrder(times: readonly Term[], store: ConstraintStore): Pair[] {
  const mayFollow = (first: Term, second: Term) => {
    const mark = store.mark();
    const possible = store.post(comparison("gt", first, second));
    store.undo(mark);
    return possible;
  };
  const precedes = (first: Term, second: Term) => !mayFollow(first, second) && mayFollow(second, first);
  return times.flatMap((first, from) =>
    times.flatMap((second, to): Pair[] => (precedes(first, second) ? [[from, to]] : [])),
  );
}

function layers(steps: readonly TimedStep[]): Pair[] {
  return steps.flatMap((first, from) =>
    steps.flatMap((second, to): Pair[] => (first.time < second.time ? [[from, to]] : [])),
  );
}
