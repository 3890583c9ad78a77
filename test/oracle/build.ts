import * as eve from "eve-planner";
import { groundActions } from "./brute-force.js";

/** An action that can never run, whose million values keep the abductive search lifted. */
export const KEEPS_LIFTED = eve
  .EveCreate(eve.UrAction)
  .setId("wide")
  .addRoles({ n: { domain: eve.range(1, 1_000_000) } })
  .addConditions("pospreconditions", [eve.fluent("never")()]);

/** States a random task through the library's public API. */
export function build(task, { lifted = false } = {}) {
  const item = eve.objectType("item");
  const types = { item, tool: eve.objectType("tool", item) };
  const rules = {};
  const convert = ([kind, ...rest], env = {}) => {
    const terms = (list) => list.map((term) => env[term] ?? (term[0] === "?" ? eve.evevar(term.slice(1)) : term));
    if (kind === "fact") return eve.fluent(rest[0])(...terms(rest.slice(1)));
    if (kind === "derived") return rules[rest[0]](...terms(rest.slice(1)));
    if (kind === "=") return eve.eq(...terms(rest));
    if (kind !== "exists" && kind !== "forall") return eve[kind](...rest.map((part) => convert(part, env)));
    return eve[kind]({ it: types[rest[1]] }, ({ it }) => convert(rest[2], { ...env, [rest[0]]: it }));
  };
  for (const { name, parameters, body } of task.rules)
    rules[name] = eve.derived(name, parameters.length > 0 ? { x: item } : {}, ({ x }) => convert(body, { "?x": x }));
  const actions = task.actions.map(({ name, parameters, distinct, preconditions, effects, cost, during = [] }) =>
    eve
      .EveCreate(eve.UrAction)
      .setId(name)
      .addRoles(Object.fromEntries(parameters.map((role) => [role.name.slice(1), { domain: types[role.type] }])))
      .addConstraints(distinct ? [eve.neq(eve.evevar("x"), eve.evevar("y"))] : [])
      .addConditions(
        "pospreconditions",
        preconditions.map((formula) => convert(formula)),
      )
      .addConditions(
        "pospostconditions",
        effects.map((effect) => convert(effect)),
      )
      .addDuring(during.map((literal) => convert(literal)))
      .setCost(cost),
  );
  const facts = [
    ...item.objects("a"),
    ...types.tool.objects("b", "c"),
    ...task.start.map((text) => convert(["fact", ...text.split(" ")])),
  ];
  const world = new eve.KnowledgeBase().add(facts);
  const planner = new eve.Eve()
    .setKnowledgeBase(world)
    .setAllowedActionTypes(lifted ? [...actions, KEEPS_LIFTED] : actions);
  return { actions, facts, goals: task.goals.map((goal) => convert(goal)), world, planner };
}

/** A plan of random steps with random orderings, which are pairs of indexes into `given`. */
export function randomPlan(task, actions, most, density = 0.35) {
  const { several, pick, chance } = task.random;
  const labels = [...groundActions(task).keys()];
  const given = several(1, most, () => pick(labels));
  const before = given.flatMap((_, second) =>
    given.slice(0, second).flatMap((_, first) => (chance(density) ? [[first, second]] : [])),
  );
  const steps = given.map((label, index) => {
    const [type, ...args] = label.split(" ");
    return { id: `g${index}`, type, roles: Object.fromEntries(args.map((value, at) => ["xy"[at], value])) };
  });
  const stored = {
    format: "eve-plan",
    version: 1,
    steps,
    before: before.map((pair) => pair.map((index) => `g${index}`)),
  };
  return { given, before, stored, plan: eve.UrPlan.fromJSON(stored, actions) };
}

/** The kinds of random task. Set EVE_SEEDS to multiply how many of each are tried. */
export const KINDS = [
  ["propositional", {}],
  ["with roles", { roles: true }],
  ["propositional, with formulas and rules", { rich: true }],
  ["with roles, formulas and rules", { roles: true, rich: true }],
];

export const seeds = (count) => Array.from({ length: count * Number(process.env.EVE_SEEDS ?? 1) }, (_, seed) => seed);
