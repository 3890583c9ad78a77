import { UrPlan } from "eve-planner";
import type { Errand } from "../beliefs.js";
import { fieldAt, slotAt, type Slot } from "../floor.js";
import type { Forklift } from "../forklift.js";
import { describeStep, type Step } from "./words.js";

export interface Leg extends Step {
  readonly text: string;
  state: "waiting" | "running" | "done";
}

/** A forklift's plan and how far it has got, as its agent's events tell. A forklift takes one step at a time. */
export class Itinerary {
  legs: Leg[] = [];
  #repairedErrand: Errand | undefined;
  #running: Leg | undefined;

  constructor(readonly forklift: Forklift) {
    const forget = () => void (this.legs = []);
    const { agent } = forklift;
    agent.on("repair", forget).on("repair", () => (this.#repairedErrand = forklift.errand));
    agent.on("goal:failure", forget).on("goal:preempt", forget).on("goal:success", forget);
    agent.on("plan", ({ plan }) => {
      this.legs = stepsOf(plan).map(legOf);
      // A step that goes on through a repair is either the new plan's first, or comes before it.
      if (this.#running) this.legs.splice(0, Number(this.legs[0]?.text === this.#running.text), this.#running);
    });
    agent.on("commitment", (commitment) => {
      const leg = legOf(commitment);
      this.#running = this.legs.find(({ state, text }) => state === "waiting" && text === leg.text) ?? leg;
      this.#running.state = "running";
    });
    agent.on("result", () => {
      if (this.#running) this.#running.state = "done";
      this.#running = undefined;
    });
  }

  /** Whether a plan for the present order has had to be repaired. */
  get repaired(): boolean {
    return this.#repairedErrand !== undefined && this.#repairedErrand === this.forklift.errand;
  }

  /** The slot at which the plan will grasp a box, or drop one. */
  slotFor(type: "Grasp" | "Drop"): Slot | undefined {
    const leg = this.legs.find((leg) => leg.type === type && leg.state !== "done");
    return leg && slotAt(fieldAt(Number(leg.roles.boxx), Number(leg.roles.boxy)));
  }
}

function legOf({ type, roles }: Step): Leg {
  return { type, roles, text: describeStep({ type, roles }), state: "waiting" };
}

/** A plan from the library is nested in the one that completes it. */
function stepsOf(plan: UrPlan): Step[] {
  return plan.getAllEvents().flatMap((id) => {
    const event = plan.getEvent(id);
    if (event instanceof UrPlan) return stepsOf(event);
    return { type: event.constructor.name, roles: Object.fromEntries(Object.entries(event)) };
  });
}
