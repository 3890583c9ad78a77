import { element, setText } from "./elements.js";
import type { Itinerary } from "./itinerary.js";
import { describeErrand, titleOf } from "./words.js";

/** A card for each forklift, with its order and its plan. */
export class CrewView {
  readonly #cards;

  constructor(root: HTMLElement, itineraries: readonly Itinerary[]) {
    this.#cards = itineraries.map((itinerary) => {
      const [tag, order, plan] = [element("span", "tag", "Repaired"), element("p", "order"), element("ol", "plan")];
      const title = element("h3", "", titleOf(itinerary.forklift.vehicle), tag);
      return { itinerary, tag, order, plan, card: element("article", "card", title, order, plan) };
    });
    root.replaceChildren(...this.#cards.map(({ card }) => card));
  }

  update(): void {
    for (const { itinerary, tag, order, plan } of this.#cards) {
      const { errand, vehicle } = itinerary.forklift;
      const leisure = vehicle.field === vehicle.parking ? "No order: parked" : "No order: going to park";
      setText(order, errand ? `Take ${describeErrand(errand)}` : leisure);
      tag.hidden = !itinerary.repaired;
      const items = itinerary.legs.map(({ text, state }) => {
        const item = element("li", state, text);
        if (state === "running") item.ariaCurrent = "step";
        return item;
      });
      plan.replaceChildren(...items);
    }
  }
}
