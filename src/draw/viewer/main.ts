/* The script of the HTML page. esbuild.viewer.js bundles it, with the layout library, so that plans can fold offline. */
import { ID_OF_DOSSIER, type Dossier } from "../picture.js";
import { button, counted, element, type View } from "./dom.js";
import { GraphView } from "./graph.js";
import { detailsOf, overview } from "./panel.js";
import { TimelineView } from "./timeline.js";

const dossier = JSON.parse(document.getElementById(ID_OF_DOSSIER)!.textContent) as Dossier;
const { title, shapes, lanes, schedule, run, details, flaws } = dossier;

const views = new Map<string, View>([
  ["Graph", new GraphView(dossier, select)],
  ["Schedule", new TimelineView(dossier, schedule, "", select)],
  ...(run ? [["Run", new TimelineView(dossier, run, " ms", select)] as const] : []),
]);
const tabs = [...views].map(([name, it]) => button(name, () => open(it)));
const stage = element("main");
const panel = element("aside", { ariaLabel: "Details", tabIndex: 0 });
const finder = element("input", {
  type: "search",
  placeholder: "Find a step",
  ariaLabel: "Find a step. Enter goes to the next.",
});
const found = element("output");
let [view, selected]: [View, number | undefined] = [views.get("Graph")!, undefined];

function select(step: number | undefined, focus = true): void {
  selected = step;
  view.show(step, focus);
  const content = step === undefined ? overview(dossier) : detailsOf(dossier, step, select);
  panel.replaceChildren(...content.filter((it) => it !== false));
  panel.scrollTop = 0;
}

function open(next: View): void {
  stage.replaceChildren((view = next).element);
  [...views.values()].forEach((it, index) => (tabs[index]!.ariaPressed = String(it === view)));
  select(selected, false);
}

function find(from: number): void {
  const text = finder.value.trim().toLowerCase();
  const matches = [...shapes.keys()].filter(
    (step) => text && `${shapes[step]!.id} ${shapes[step]!.call}`.toLowerCase().includes(text),
  );
  const next = matches.find((step) => step >= from) ?? matches[0];
  found.value = !text ? "" : next === undefined ? "none" : `${matches.indexOf(next) + 1} of ${matches.length}`;
  if (next !== undefined) select(next, false);
}

finder.oninput = () => find(0);
finder.onkeydown = ({ key }) => key !== "Enter" || find((selected ?? -1) + 1);
document.onkeydown = (event) => {
  if (event.key === "Escape") select(undefined, false);
  if (event.key !== "/" || event.target === finder) return;
  event.preventDefault();
  finder.select();
};

const agents = lanes.filter((name) => name !== "").length;
const isFlawed = flaws.length > 0 || details.some((it) => it.flaws.length > 0);
const summary = [counted(schedule.bars.length, "action"), ...(agents > 0 ? [counted(agents, "agent")] : [])].join(", ");
document.body.append(
  element(
    "header",
    {},
    element("h1", {}, title),
    element("span", { className: "hint" }, summary),
    isFlawed && button("Not proved", () => select(undefined, false), { className: "warning" }),
    element("nav", { ariaLabel: "Views" }, ...tabs),
    element("span", { className: "finder" }, found, finder),
  ),
  stage,
  panel,
);
open(view);
