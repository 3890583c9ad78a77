import { EveCreate, UrAction, evevar, fluent, not } from "eve-planner";
import { AgentProgram } from "eve-planner/openlog";

export const [p, q, at] = [fluent("p"), fluent("q"), fluent("at")];

export const action = (id, roles = [], preconditions = [], effects = []) =>
  EveCreate(UrAction)
    .setId(id)
    .addRoles(roles)
    .addConditions("pospreconditions", preconditions)
    .addConditions("pospostconditions", effects)
    .setExecution((run) => run.context?.[id]?.(run));

const [from, to] = [evevar("from"), evevar("to")];
export const actions = [
  ...["a", "b", "c"].map((id) => action(id)),
  action("say", ["what"]),
  action("set-p", [], [], [p()]),
  action("clear-p", [], [], [not(p())]),
  action("NeedP", [], [p()]),
  action("go", ["from", "to"], [at(from)], [at(to), not(at(from))]),
];

export const programOf = (text = "", dialect = undefined) =>
  new AgentProgram({ actions, dialect }).read({ file: "f", content: text });

const label = ({ type, roles }) => [type, ...Object.values(roles)].join(" ").toLowerCase();

/** A plan as its steps with their direct predecessors, such as `a, b, c < a b`. A chain needs none. */
export function outline(plan) {
  const { steps, before } = plan.toJSON();
  const names = new Map(steps.map((step) => [step.id, label(step)]));
  const earlier = ({ id }) => before.filter(([, second]) => second === id).map(([first]) => first);
  if (steps.every((step, index) => String(earlier(step)) === (steps[index - 1]?.id ?? "")))
    return steps.map(label).join("; ");
  return steps.map((step) => [label(step), ...earlier(step).map((id) => names.get(id))].join(" < ")).join(", ");
}

/** The outline of each plan, and then how the list ended unless it was exhausted. */
export async function unfold(program, main, facts = [], options = {}) {
  const found = [];
  for (const results = program.plans(main, facts, { timeLimit: 30_000, ...options }); ;) {
    const { done, value } = await results.next();
    if (done) return value.status === "exhausted" ? found : [...found, `<${value.limit ?? value.status}>`];
    found.push(outline(value.plan));
  }
}
