import { EveCreate, UrAction, UrPlan, fluent, output } from "eve-planner";
import { randomSource } from "../oracle/random-task.js";

export const HOSTILE = [
  "</script><script>alert(1)</script>",
  "<!--<script>",
  `"'><img src=x onerror=alert(1)>`,
  "]]>&amp;[{",
  "\u001b[31m\u0007\u202e\uffff\ud800",
];

export const step = (type: string, roles = {}) =>
  EveCreate(EveCreate(UrAction).setId(type).addRoles(Object.keys(roles)), roles);

/** A chain in which each text is an id, a type, an agent and a fact. */
export function hostilePlan(): UrPlan {
  const plan = new UrPlan();
  const add = (text) =>
    plan.addEvent(
      step(text, { agent: text }).addConditions("pospostconditions", [fluent(text)(text)]),
      text.replaceAll("/", "|"),
    );
  const ids = HOSTILE.map(add);
  for (let index = 1; index < ids.length; index++) plan.setBefore(ids[index - 1], ids[index]);
  return plan;
}

export function randomPlan(seed: number, most: number, agents: number): UrPlan {
  const { several, chance, below } = randomSource(seed);
  const make = (least: number, size: number, depth: number) => {
    const plan = new UrPlan();
    const action = () =>
      step("Work", { ...(agents > 0 && chance(0.95) && { agent: below(agents) }), what: "x".repeat(below(20)) });
    const ids = several(least, size, () => plan.addEvent(depth > 0 && chance(0.15) ? make(0, 4, depth - 1) : action()));
    ids.forEach((id, index) =>
      several(0, 2, () => index > 0 && plan.setBefore(ids[Math.max(0, index - 1 - below(8))], id)),
    );
    return plan;
  };
  return make(Math.ceil(most / 2), most, 2);
}

/** The first step provides `HOSTILE`, and the third fails. In a rollback, the compensation of the second fails. */
export function rolledBackPlan(): UrPlan {
  const names = output<[], readonly string[]>("names");
  const succeed = () => {};
  const fail = () => Promise.reject(new Error("No."));
  const part = () => EveCreate(UrAction).setId("Part").setExecution(succeed).setCompensation(succeed);
  const first = part()
    .addConditions("pospostconditions", [names()])
    .setExecution((run) => run.provide(names(), HOSTILE));

  const plan = new UrPlan();
  plan.addEvent(first, "first");
  plan.addEvent(part().setCompensation(fail), "second");
  plan.addEvent(part().setExecution(fail), "third");
  plan.setBefore("first", "second");
  plan.setBefore("second", "third");
  return plan;
}
