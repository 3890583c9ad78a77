import type { Dossier, Timing } from "../picture.js";
import { button, element } from "./dom.js";
import { describeBar } from "./timeline.js";

const TRUTHS = ["false", "undetermined", "true"];
/** A longer list of facts begins closed. */
const MOST_OPEN = 30;

const heading = (text: string) => element("h3", {}, text);
const list = (className: string, lines: readonly string[]) =>
  element("ul", { className }, ...lines.map((line) => element("li", {}, line)));

function folded(title: string, facts: readonly string[], count = facts.length): HTMLElement {
  const lines = count > facts.length ? [...facts, `… and ${count - facts.length} more`] : facts;
  return element(
    "details",
    { open: count > 0 && count <= MOST_OPEN },
    element("summary", {}, `${title} (${count})`),
    list("facts", lines),
  );
}

/** What the side panel shows while no step is selected. */
export function overview({ goals, flaws, details, constants, constantCount }: Dossier): (Node | false)[] {
  const problems = [...details.flatMap((it) => it.flaws), ...flaws];
  return [
    element("h2", {}, "Select a step"),
    element(
      "p",
      {},
      "It shows the facts before and after it, what it is for, and the reason for each of its orderings.",
    ),
    element(
      "p",
      { className: "hint" },
      "Tab to the steps and move with the arrow keys. Enter folds a nested plan, / finds a step, and Escape comes back here.",
    ),
    problems.length > 0 && heading("Not proved"),
    problems.length > 0 && list("flaws", problems),
    goals.length > 0 && folded("Goals", goals),
    constantCount > 0 && folded("Facts that no step changes", constants, constantCount),
  ];
}

export function detailsOf(dossier: Dossier, step: number, select: (step: number) => void): (Node | false)[] {
  const { shapes, details, facts, schedule, run, constants, constantCount } = dossier;
  const [{ id, call, after, parent, optional }, own] = [shapes[step]!, details[step]!];
  const link = (other: number) =>
    button(`${shapes[other]!.id} ${shapes[other]!.call}`, () => select(other), { className: "link" });
  const ordering = (other: number, reasons: readonly string[]) =>
    element("div", { className: "ordering" }, link(other), list("reasons", reasons));
  const earlier = after.map((other, index) => ordering(other, own.reasons[index]!));
  const later = shapes.flatMap((shape, other) =>
    shape.after.includes(step) ? [ordering(other, details[other]!.reasons[shape.after.indexOf(step)]!)] : [],
  );
  const time = (name: string, timing: Timing | undefined, unit: string) => {
    const bar = timing?.bars.find((it) => it.step === step);
    const critical = timing?.criticalPath.includes(step) ? ", on the critical path" : "";
    return !!bar && element("p", { className: "hint" }, `${name} ${describeBar(bar, unit)}${critical}.`);
  };
  const before = new Map(details.slice(0, step + 1).flatMap((it) => it.before));
  const changes = own.after.map(([fact, truth]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, facts[fact]),
      ...[before.get(fact) ?? 0, truth].map((it) => element("td", { className: TRUTHS[it]! }, TRUTHS[it])),
    ),
  );
  const changed = new Set(own.after.map(([fact]) => fact));
  const unchanged = (truth: number) => facts.filter((_, fact) => before.get(fact) === truth && !changed.has(fact));
  const columns = element(
    "tr",
    {},
    ...["Fact", "Before", "After"].map((name) => element("th", { scope: "col" }, name)),
  );
  return [
    element("h2", { className: "call" }, element("small", {}, id + (optional ? " (optional)" : "")), ` ${call}`),
    parent !== undefined && element("p", { className: "hint" }, "Part of ", link(parent)),
    time("Scheduled from", schedule, ""),
    time("Ran from", run, " ms"),
    own.flaws.length > 0 && list("flaws", own.flaws),
    heading("Facts"),
    changes.length > 0 ? element("table", {}, columns, ...changes) : element("p", {}, "It changes nothing."),
    folded("True before and after", unchanged(2)),
    unchanged(1).length > 0 && folded("Depend on the order of other steps", unchanged(1)),
    constantCount > 0 && Object.assign(folded("Facts that no step changes", constants, constantCount), { open: false }),
    heading("Waits for"),
    ...(earlier.length > 0
      ? earlier
      : [element("p", {}, parent === undefined ? "Nothing." : "The start of its plan.")]),
    later.length > 0 && heading("Comes before"),
    ...later,
    heading("What it is for"),
    list("reasons", own.purpose.split("\n")),
  ];
}
