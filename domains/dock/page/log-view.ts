import type { Errand } from "../beliefs.js";
import type { Forklift } from "../forklift.js";
import type { Shift } from "../shift.js";
import { element } from "./elements.js";
import { describeErrand, titleOf } from "./words.js";

const MOST_ENTRIES = 200;

/** What has happened in a shift, the latest first. */
export class LogView {
  readonly #list = element("ol", "");
  readonly #errands = new Map<Forklift, Errand | undefined>();

  constructor(
    root: HTMLElement,
    private readonly shift: Shift,
  ) {
    root.replaceChildren(this.#list);
    for (const { agent, vehicle } of shift.forklifts) {
      agent.on("repair", ({ reason }) => {
        const why = element("span", "reason", reason);
        this.add("repair", element("span", "tag", "Repair"), ` ${titleOf(vehicle)} plans again.`, why);
      });
    }
  }

  add(kind: "order" | "delivery" | "repair" | "moved", ...content: (Node | string)[]): void {
    const tick = element("span", "tick", String(this.shift.tally.ticks));
    this.#list.prepend(element("li", kind, tick, element("div", "", ...content)));
    this.#list.children[MOST_ENTRIES]?.remove();
  }

  /** Notes the orders that have been finished and taken since the last call. */
  update(): void {
    for (const forklift of this.shift.forklifts) {
      const [before, now, who] = [this.#errands.get(forklift), forklift.errand, titleOf(forklift.vehicle)];
      if (before === now) continue;
      if (before) this.add("delivery", `${who} delivered ${describeErrand(before)}.`);
      if (now) this.add("order", `${who} is to take ${describeErrand(now)}.`);
      this.#errands.set(forklift, now);
    }
  }
}
