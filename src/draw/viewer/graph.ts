import { plansAround, type Layout } from "../geometry.js";
import { layoutOf } from "../layout.js";
import { laneName } from "../lettering.js";
import type { Dossier } from "../picture.js";
import { svgOf } from "../svg.js";
import { button, element, type View } from "./dom.js";

/** A picture is shrunk to fit its pane, but not so far that it cannot be read. */
const LEAST_FITTED_ZOOM = 0.8;
/** In a plan with more steps, nested plans begin folded. */
const MOST_UNFOLDED = 60;

export class GraphView implements View {
  readonly element: HTMLElement;
  readonly #canvas = element("div", { className: "canvas" });
  readonly #heads = element("div", { className: "heads", ariaHidden: "true" });
  readonly #pane = element("div", { className: "pane" }, this.#heads, this.#canvas);
  readonly #plans: number[];
  #folded: Set<number>;
  #layout: Layout | undefined;
  #nodes = new Map<number, SVGGElement>();
  #selected: number | undefined;
  #zoom: number | undefined;

  constructor(
    private readonly dossier: Dossier,
    private readonly select: (step: number) => void,
  ) {
    const { shapes } = dossier;
    this.#plans = [...shapes.keys()].filter((step) => shapes[step]!.hasSteps);
    this.#folded = new Set(shapes.length > MOST_UNFOLDED ? this.#plans : []);
    const hasPlans = this.#plans.length > 0;
    const tools = element(
      "div",
      { className: "tools" },
      button("−", () => this.#scale(this.#zoom! / 1.25), { ariaLabel: "Zoom out" }),
      button("+", () => this.#scale(this.#zoom! * 1.25), { ariaLabel: "Zoom in" }),
      button("Fit", () => this.#scale(this.#fittingZoom())),
      hasPlans && button("Fold all", () => this.#fold(this.#plans)),
      hasPlans && button("Unfold all", () => this.#fold([])),
      element("span", { className: "key critical" }, "critical path"),
    );
    this.element = element("div", { className: "view" }, tools, this.#pane);
    this.#canvas.onclick = ({ target }) => {
      const node = (target as Element).closest<SVGGElement>(".step");
      if (!node) return;
      if ((target as Element).closest(".fold")) this.#toggle(Number(node.dataset.step));
      select(Number(node.dataset.step));
    };
    this.#canvas.onkeydown = (event) => this.#press(event);
  }

  show(step: number | undefined, focus: boolean): void {
    const hiding =
      step === undefined ? [] : plansAround(this.dossier, step).filter((plan) => this.#folded.delete(plan));
    if (!this.#layout || hiding.length > 0) this.#draw();
    this.#selected = step;
    for (const [each, node] of this.#nodes) {
      node.ariaPressed = String(each === step);
      node.tabIndex = each === (step ?? 0) ? 0 : -1;
    }
    for (const arrow of this.#canvas.querySelectorAll<SVGGElement>("[data-from]"))
      arrow.classList.toggle("near", [arrow.dataset.from, arrow.dataset.to].includes(String(step)));
    const node = this.#nodes.get(step ?? -1);
    if (focus) node?.focus({ preventScroll: true });
    node?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #draw(): void {
    const { shapes, details, schedule } = this.dossier;
    const layout = (this.#layout = layoutOf(this.dossier, this.#folded));
    // svgOf escapes every name.
    this.#canvas.innerHTML = svgOf(this.dossier, layout);
    this.#canvas.querySelector("title")!.remove();
    const withPlans = (steps: readonly number[]) =>
      new Set(steps.flatMap((step) => [step, ...plansAround(this.dossier, step)]));
    const critical = withPlans(schedule.criticalPath);
    const flawed = withPlans([...details.keys()].filter((step) => details[step]!.flaws.length > 0));
    this.#nodes = new Map(
      [...this.#canvas.querySelectorAll<SVGGElement>(".step")].map((node) => [Number(node.dataset.step), node]),
    );
    for (const [step, node] of this.#nodes) {
      const { id, call, hasSteps } = shapes[step]!;
      Object.assign(node, {
        role: "button",
        ariaLabel: `${id} ${call}`,
        ariaExpanded: hasSteps ? String(!this.#folded.has(step)) : null,
      });
      node.classList.toggle("critical", critical.has(step));
      node.classList.toggle("flawed", flawed.has(step));
    }
    this.#scale(this.#zoom ?? Math.max(LEAST_FITTED_ZOOM, this.#fittingZoom()));
  }

  #fittingZoom(): number {
    return Math.min(1, this.#pane.clientWidth / this.#layout!.width);
  }

  #scale(wish: number): void {
    const zoom = (this.#zoom = Math.min(3, Math.max(0.05, wish)));
    const { width, height, lanes } = this.#layout!;
    const pixels = (length: number) => `${Math.floor(length * zoom)}px`;
    Object.assign(this.#canvas.querySelector("svg")!.style, { width: pixels(width), height: pixels(height) });
    this.#heads.style.width = pixels(width);
    this.#heads.replaceChildren(
      ...lanes.map(({ name, left, right }) => {
        const head = element("span", {}, laneName(name));
        Object.assign(head.style, { left: pixels(left), width: pixels(right - left) });
        return head;
      }),
    );
  }

  #toggle(plan: number): void {
    if (!this.#folded.delete(plan)) this.#folded.add(plan);
    this.#draw();
  }

  /** A selected step that is folded away hands the selection to its plan. */
  #fold(plans: readonly number[]): void {
    this.#folded = new Set(plans);
    this.#draw();
    const outermost =
      this.#selected === undefined
        ? undefined
        : plansAround(this.dossier, this.#selected).findLast((it) => this.#folded.has(it));
    if (outermost === undefined) this.show(this.#selected, false);
    else this.select(outermost);
  }

  #press(event: KeyboardEvent): void {
    const step = Number((event.target as SVGElement).dataset.step);
    if (Number.isNaN(step) || event.ctrlKey || event.metaKey || event.altKey) return;
    const next = event.key === "Enter" || event.key === " " ? step : this.#neighbour(step, event.key);
    if (next === undefined) return;
    event.preventDefault();
    if (event.key === "Enter" && this.dossier.shapes[step]!.hasSteps) this.#toggle(step);
    this.select(next);
  }

  /** Left and right go through the steps as one reads. Up and down go to the nearest one in the next row. */
  #neighbour(step: number, key: string): number | undefined {
    const nodes = this.#layout!.nodes.filter(({ kind }) => kind !== "closer").sort((a, b) => a.y - b.y || a.x - b.x);
    const place = nodes.findIndex((node) => node.step === step);
    const { x, y } = nodes[place]!;
    const nearest = (sign: number) =>
      nodes
        .filter((node) => sign * (node.y - y) > 0)
        .sort((a, b) => sign * (a.y - b.y) || Math.abs(a.x - x) - Math.abs(b.x - x))[0];
    const moves = {
      ArrowLeft: nodes[place - 1],
      ArrowRight: nodes[place + 1],
      ArrowUp: nearest(-1),
      ArrowDown: nearest(1),
      Home: nodes[0],
      End: nodes.at(-1),
    };
    return Object.hasOwn(moves, key) ? (moves[key as keyof typeof moves]?.step ?? step) : undefined;
  }
}
