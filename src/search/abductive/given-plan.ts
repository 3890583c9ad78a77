import { FlatPlan } from "../../model/flat-plan.js";
import { isJudgedBySteps, stepsOf } from "../../model/nesting.js";
import { makePlan, type EventValue, type PlanState, type StepFields } from "../../model/plan-state.js";
import type { EventState } from "../../objects/event-type.js";
import type { Pair } from "../../support/graph.js";
import { freshVariable, substitute, type Lookup } from "../../terms/construct.js";
import { isGround } from "../../terms/term.js";

/**
 * The plan that a search starts from, and the numbers by which the search knows steps. In a synthesis it is empty.
 *
 * The plan that a search grows is a tree, in which a group holds steps and orderings of its own. But the search wants
 * one number for each step, at whatever level. It uses the nodes of the given plan's flat form (model/flat-plan.ts),
 * and counts on from there for the steps that it adds, which all go to the top level. For example:
 *
 *     given:  a, g = { b, c }     nodes:  0 a,  1 entry of g,  2 exit of g,  3 g/b,  4 g/c
 *     added:  d                           5 d, which is the third step of the top level
 *
 * So the numbers say nothing of the order of the steps. A group with conditions of its own is judged by those, and
 * counts as one action.
 *
 * A plan is an event (`EventState`) whose `body` is a `PlanState`, which holds the steps and their ordering.
 * This class finds a numbered step, or the order of two, in any state of the growing plan. Only siblings, the steps of
 * one level, can be ordered. So to put g/b before d is to put all of g before d.
 */
export class GivenPlan {
  /** The given plan, with a variable for each unbound role. */
  readonly root: EventState;
  readonly flat: FlatPlan;
  /** Whether no step has an unbound role. */
  readonly isGround: boolean;
  /** The given orderings, as pairs of siblings. */
  readonly pairs: readonly Pair[];
  /** Whether it has groups that are judged by their steps. If not, a step's number is its index at the top level. */
  readonly isNested: boolean;
  /** The top level as `undefined`, and then the entry of each such group. */
  readonly #levels: readonly (number | undefined)[];

  constructor(given: EventState) {
    this.root = openPlan(given) as EventState;
    this.flat = FlatPlan.asJudged(this.root);
    const { nodes } = this.flat;
    this.isGround = nodes.every(({ event }) => event.values.every((value) => isGround(value!)));

    const groups = [...nodes.keys()].filter((node) => nodes[node]!.kind === "entry");
    this.isNested = groups.length > 0;
    this.#levels = [undefined, ...groups];
    this.pairs = this.orderingsIn(this.root.body!);
  }

  /** The number of nodes, and so the number of the first step that is added. */
  get size(): number {
    return this.flat.size;
  }

  /** How many steps were given at the top level. */
  get topLevelCount(): number {
    return this.root.body!.steps.size;
  }

  /** The group that a step is in, or `undefined` at the top level, where all added steps are. */
  groupOf(step: number): number | undefined {
    return step < this.size ? this.flat.nodes[step]!.parent : undefined;
  }

  /** The index of a step among its siblings. */
  indexOf(step: number): number {
    if (step < this.size) return this.flat.indexOfStep(step);
    return this.topLevelCount + (step - this.size);
  }

  /** The reverse: the number of the step that has this index in a group, or at the top level. */
  numberOf(group: number | undefined, index: number): number {
    if (group === undefined && index >= this.topLevelCount) return this.size + (index - this.topLevelCount);
    return this.flat.nodeOfStep(group, index);
  }

  /**
   * Whether two nodes can form an ordering: they are steps of one level. A group is named by its entry, never its exit.
   */
  areSiblings(first: number, second: number): boolean {
    const isExit = (node: number) => this.flat.nodes[node]?.kind === "exit";
    return this.groupOf(first) === this.groupOf(second) && !isExit(first) && !isExit(second);
  }

  /**
   * The two siblings that are, or contain, two steps. There are none if the steps are the same, or one contains the
   * other.
   */
  siblingsAround(first: number, second: number): Pair | undefined {
    const firstPath = this.#pathTo(first);
    const secondPath = this.#pathTo(second);
    const levels = Math.min(firstPath.length, secondPath.length);
    for (let level = 0; level < levels; level++) {
      if (firstPath[level] !== secondPath[level]) return [firstPath[level]!, secondPath[level]!];
    }
    return undefined;
  }

  /** The content of a group in a state of the growing plan, or that of the whole for `undefined`. */
  levelIn(plan: PlanState, group: number | undefined): PlanState {
    return group === undefined ? plan : this.stepIn(plan, group).event.body!;
  }

  /** A step in a state of the growing plan. */
  stepIn(plan: PlanState, step: number): StepFields {
    const level = this.levelIn(plan, this.groupOf(step));
    return level.steps.get(this.indexOf(step))!;
  }

  /** Whether one step comes before another in a state of the growing plan. */
  precedesIn(plan: PlanState, first: number, second: number): boolean {
    if (!this.isNested) return plan.ordering.precedes(first, second);
    const siblings = this.siblingsAround(first, second);
    if (!siblings) return false;
    const [earlier, later] = siblings;
    const { ordering } = this.levelIn(plan, this.groupOf(earlier));
    return ordering.precedes(this.indexOf(earlier), this.indexOf(later));
  }

  /** The orderings at all levels of a state of the growing plan, as pairs of siblings. */
  orderingsIn(plan: PlanState): Pair[] {
    return this.#levels.flatMap((group) => {
      const pairs = this.levelIn(plan, group).ordering.pairs();
      return pairs.map(([first, second]): Pair => [this.numberOf(group, first), this.numberOf(group, second)]);
    });
  }

  /** The groups around a step, outermost first, and then the step. An exit stands for its group. */
  #pathTo(step: number): number[] {
    if (step >= this.size) return [step];
    return [...this.flat.groupsAround(step).reverse(), this.flat.firstNodeOf(step)];
  }
}

/** The event with a new variable for each unbound role. */
function openRoles(event: EventValue): EventValue {
  const { roles } = event.schema;
  const values = event.values.map((value, index) => value ?? freshVariable(roles[index]!.name));
  return { ...event, values };
}

/**
 * Readies a plan for the search, and in turn each group that is judged by its steps. Each unbound role gets a variable,
 * and each ordering the index that answers in constant time.
 */
function openPlan(given: EventValue): EventValue {
  const plan = openRoles(given);
  // `stepsOf` hands the plan's variables down by the role map, so roles that are tied share one.
  const steps = stepsOf(plan).map(({ id, event }): StepFields => {
    // Which steps are optional is decided anew, by the proof of the finished plan.
    return { id, event: isJudgedBySteps(event) ? openPlan(event) : openRoles(event), optional: false };
  });
  const { ordering, roleMap } = given.body!;
  return { ...plan, body: { ...makePlan(steps, [], { roleMap }), ordering: ordering.withBitMatrix() } };
}

/** The reverse of `openRoles`: the event with the values that the search has found. A role without one is unbound. */
export function closeRoles<Event extends EventValue>(event: Event, lookup: Lookup): Event {
  if (event.values.every((value) => value === undefined || isGround(value))) return event;
  const values = event.values.map((value) => {
    const found = value === undefined ? undefined : substitute(value, lookup);
    return found !== undefined && isGround(found) ? found : undefined;
  });
  return { ...event, values };
}

/** Applies `closeRoles` to every step of a state of the growing plan. */
export function closePlan(plan: PlanState, lookup: Lookup): PlanState {
  const steps = plan.steps.toArray().map(({ id, event, optional }): StepFields => {
    const closed = closeRoles(event, lookup);
    return {
      id,
      event: isJudgedBySteps(event) ? { ...closed, body: closePlan(event.body, lookup) } : closed,
      optional,
    };
  });
  return makePlan(steps, plan.ordering.pairs(), { roleMap: plan.roleMap });
}
