import { withEvent, type PlanState } from "../../model/plan-state.js";
import { createOpenEvent, stateOf } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import type { UrEvent } from "../../objects/ur-event.js";
import { UrPlan } from "../../objects/ur-plan.js";
import type { GivenPlan } from "./given-plan.js";

/**
 * Object-oriented abduction (7.3). The hypotheses of a proof are not a list, but the state of a plan object.
 * Competing branches cannot share one changing object, so each node of the search holds a state. An abduction step
 * restores that state into the one local `UrPlan`, calls `addEvent` or `setBefore`, and passes `getState()` on.
 */
export class LocalPlan {
  /** The state from which every other one grows. */
  readonly initialState: EventState;
  readonly #plan = new UrPlan();
  /** `addEvent` takes a snapshot, so one event object serves every node that adds the same action. */
  readonly #events = new WeakMap<EventState, UrEvent>();

  constructor(private readonly given: GivenPlan) {
    // The given plan's own class and roles play no part in the search. The result gets them back.
    this.initialState = { ...stateOf(UrPlan, "modification"), body: given.root.body };
  }

  /** Abduces `happens` and `act`: adds a step to the top level. The action's open roles are variables. */
  addEvent(state: EventState, action: EventState): EventState {
    let event = this.#events.get(action);
    if (!event) {
      event = createOpenEvent(action);
      this.#events.set(action, event);
    }
    this.#plan.setState(state).addEvent(event);
    return this.#plan.getState() as EventState;
  }

  /** Abduces `before` for two numbered steps, which must not be ordered the other way. */
  setBefore(state: EventState, first: number, second: number): EventState {
    const { given } = this;
    if (!given.isNested) return this.#orderSiblings(state, first, second);

    const [earlier, later] = given.siblingsAround(first, second)!;
    const group = given.groupOf(earlier);
    const level = { ...state, body: given.levelIn(state.body!, group) };
    const ordered = this.#orderSiblings(level, given.indexOf(earlier), given.indexOf(later));
    return { ...state, body: this.#replaceLevel(state.body!, group, ordered.body!) };
  }

  #orderSiblings(state: EventState, firstIndex: number, secondIndex: number): EventState {
    const { steps } = state.body!;
    this.#plan.setState(state).setBefore(steps.get(firstIndex)!.id, steps.get(secondIndex)!.id);
    return this.#plan.getState() as EventState;
  }

  /** The whole plan with another content for one group. Each group around it changes in turn. */
  #replaceLevel(plan: PlanState, group: number | undefined, content: PlanState): PlanState {
    if (group === undefined) return content;
    const { given } = this;
    const outerGroup = given.groupOf(group);
    const event = { ...given.stepIn(plan, group).event, body: content };
    const outerContent = withEvent(given.levelIn(plan, outerGroup), given.indexOf(group), event);
    return this.#replaceLevel(plan, outerGroup, outerContent);
  }
}
