import type { Bar, Dossier, Timing } from "../picture.js";
import { amount, counted, element, type View } from "./dom.js";

export const lengthOf = ({ bars }: Timing): number => bars.reduce((most, { end }) => Math.max(most, end), 0);

export function describeBar({ start, end, slack, outcome }: Bar, unit: string): string {
  const more = outcome ?? (slack ? `slack ${amount(slack)}` : "no slack");
  return `${amount(start)} to ${amount(end)}${unit}, ${more}`;
}

/** Round numbers from 0 on, at most about eight. */
function ticksTo(length: number): number[] {
  const power = 10 ** Math.floor(Math.log10(length / 8));
  const gap = [1, 2, 5, 10].map((factor) => factor * power).find((it) => length / it <= 8)!;
  return Array.from({ length: Math.floor(length / gap + 1e-9) + 1 }, (_, index) => index * gap);
}

/** A bar for each action, from the first to start to the last. */
export class TimelineView implements View {
  readonly element: HTMLElement;
  readonly #rows = new Map<number, HTMLButtonElement>();

  constructor({ shapes, schedule }: Dossier, timing: Timing, unit: string, select: (step: number) => void) {
    const length = lengthOf(timing) || 1;
    const span = (className: string, from: number, to: number, text = "") => {
      const made = element("span", { className }, text);
      Object.assign(made.style, { left: `${(100 * from) / length}%`, width: `${(100 * (to - from)) / length}%` });
      return made;
    };
    const steps = timing.bars.map(({ step }) => step);
    timing.bars.forEach((bar, index) => {
      const { step, start, end, slack, outcome = "" } = bar;
      const { id, call } = shapes[step]!;
      const critical = timing.criticalPath.includes(step);
      const label = `${id} ${call}: ${describeBar(bar, unit)}${critical ? ", on the critical path" : ""}`;
      const row = element(
        "button",
        { type: "button", className: "row", title: label, ariaLabel: label, onclick: () => select(step) },
        element("span", { className: "name" }, element("small", {}, id), ` ${call}`),
        element(
          "span",
          { className: "track" },
          !!slack && span("slack", end, end + slack),
          span(`bar ${outcome} ${critical ? "critical" : ""}`, start, end),
        ),
        outcome !== "" && outcome !== "done" && element("span", { className: `outcome ${outcome}` }, outcome),
      );
      row.onkeydown = (event) => {
        const next = new Map([
          ["ArrowUp", index - 1],
          ["ArrowDown", index + 1],
          ["Home", 0],
          ["End", steps.length - 1],
        ]).get(event.key);
        if (next === undefined) return;
        event.preventDefault();
        select(steps[next] ?? step);
      };
      this.#rows.set(step, row);
    });
    const ticks = ticksTo(length).map((time) => span("tick", time, time, amount(time) + unit));
    const axis = element(
      "div",
      { className: "row axis", ariaHidden: "true" },
      element("span"),
      element("span", { className: "track" }, ...ticks),
    );
    const absent = schedule.bars.length - steps.length;
    const tools = element(
      "div",
      { className: "tools" },
      element(
        "span",
        {},
        unit
          ? `The run took ${amount(lengthOf(timing))}${unit}.`
          : `With no bound on concurrency, the makespan is ${amount(lengthOf(timing))}.`,
      ),
      absent > 0 && element("span", {}, `${counted(absent, "action")} did not begin in it.`),
      element("span", { className: "key critical" }, "critical path"),
      !unit && element("span", { className: "key spare" }, "slack"),
    );
    this.element = element(
      "div",
      { className: "view" },
      tools,
      element("div", { className: "pane timeline" }, axis, ...this.#rows.values()),
    );
  }

  show(step: number | undefined, focus: boolean): void {
    const chosen = this.#rows.get(step ?? -1);
    const entry = chosen ?? [...this.#rows.values()][0];
    for (const row of this.#rows.values())
      Object.assign(row, { ariaPressed: String(row === chosen), tabIndex: row === entry ? 0 : -1 });
    if (focus) entry?.focus({ preventScroll: true });
    chosen?.scrollIntoView({ block: "nearest" });
  }
}
