import type { Shape } from "../picture.js";
import { element } from "./dom.js";
import type { SelectStep } from "./plan-view.js";
import { describeStep } from "./wording.js";

interface StepSelection {
  readonly selected: () => number | undefined;
  readonly select: SelectStep;
}

/** The search box. Typing selects the first step whose id, type or roles hold the text, and Enter selects the next. */
export class StepFinder {
  readonly input = element("input", {
    type: "search",
    placeholder: "Find a step",
    ariaLabel: "Find a step. Enter goes to the next.",
  });
  readonly #status = element("output");
  readonly element = element("span", { className: "finder" }, this.#status, this.input);

  constructor(
    private readonly shapes: readonly Shape[],
    private readonly selection: StepSelection,
  ) {
    this.input.oninput = () => this.#findFrom(0);
    this.input.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      const selected = selection.selected();
      this.#findFrom(selected === undefined ? 0 : selected + 1);
    };
  }

  /** Selects the first match from this step on. After the last match it begins again. */
  #findFrom(firstStep: number): void {
    const text = this.input.value.trim().toLowerCase();
    if (text === "") {
      this.#status.value = "";
      return;
    }

    const isMatch = (step: number) => describeStep(this.shapes[step]!).toLowerCase().includes(text);
    const matches = [...this.shapes.keys()].filter(isMatch);
    const match = matches.find((step) => step >= firstStep) ?? matches[0];
    if (match === undefined) {
      this.#status.value = "none";
      return;
    }

    this.#status.value = `${matches.indexOf(match) + 1} of ${matches.length}`;
    this.selection.select(match);
  }
}
