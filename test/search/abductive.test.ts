import {
  EveCreate,
  UrPlan,
  derived,
  eq,
  evevar,
  exists,
  fluent,
  forall,
  gt,
  lt,
  minus,
  neq,
  not,
  objectType,
  or,
  plus,
  range,
  satisfies,
  times,
  when,
} from "eve-planner";
import { describe, expect, it } from "vitest";
import { Drop, Pickup, Stack, Unstack, clear, holding, on, sussman } from "../../domains/blocksworld.js";
import { action, plannerFor, propositional, stepsOf } from "./tasks.js";
import counting, { actual } from "../../domains/counting.js";

const [x, y] = [evevar("x"), evevar("y")];

describe("the lifted search", () => {
  const million = { domain: range(1, 1_000_000) };

  it("counts within a million values without trying them", async () => {
    let tried = 0;
    const count = action("count", { x: million, y: million }, [actual(x)], [actual(y), not(actual(x))]).addConstraints([
      or(eq(y, plus(x, 1)), eq(y, minus(x, 1))),
      satisfies([x], () => ++tried > 0),
    ]);
    const eve = plannerFor({ actions: [count], facts: [actual(500_000)] });
    const { plan, statistics } = await eve.synthesis([actual(499_997)]);
    expect(stepsOf(plan)).toEqual(["count(500000, 499999)", "count(499999, 499998)", "count(499998, 499997)"]);
    expect(statistics.groundActions).toBe(0);
    expect(tried).toBeLessThan(200);
    expect(await eve.synthesis([actual(1_000_001)])).toMatchObject({
      status: "unsolvable",
      reason: expect.stringMatching(/actual\(1000001\)/),
    });
  });

  it("solves for a role that only constraints bind, and lists its other values on request", async () => {
    const done = fluent("done");
    const pick = action("pick", { x: million }, [], [done()]).addConstraints([
      gt(times(x, x), 999_990 ** 2),
      lt(x, 999_993),
    ]);
    const found = [];
    for await (const plan of plannerFor({ actions: [pick], facts: [] }).plans([done()])) found.push(...stepsOf(plan));
    expect(found).toEqual(["pick(999991)", "pick(999992)"]);
  });

  it("takes a role's value from the goal where nothing else bounds it", async () => {
    const said = fluent("said");
    const eve = plannerFor({ actions: [action("say", ["x"], [], [said(x)])], facts: [] });
    expect(stepsOf((await eve.synthesis([said({ text: ["hello", 1] })])).plan)).toEqual(["say({text: [hello, 1]})"]);
    await expect(eve.synthesis([said(y)])).rejects.toMatchObject({
      code: "unbound-role",
      message: expect.stringMatching(/"x" of "say"/),
    });
  });

  it("builds terms that no grounding could list", async () => {
    const [is, next] = [fluent("is"), fluent("s")];
    const grow = action("grow", ["x"], [is(x)], [is(next(x))]);
    const { plan } = await plannerFor({ actions: [grow], facts: [is(0)] }).synthesis([is(next(next(next(0))))]);
    expect(stepsOf(plan)).toEqual(["grow(0)", "grow(s(0))", "grow(s(s(0)))"]);
  });

  it("names a role that nothing mentions before it searches", async () => {
    const eve = plannerFor({ actions: [action("wave", ["hand"], [], [clear("a")])], facts: [] });
    await expect(eve.synthesis([clear("a")])).rejects.toMatchObject({
      code: "unbound-role",
      message: expect.stringMatching(/"hand"/),
    });
  });
});

describe("goals", () => {
  it("may hold variables, constraints and negations", async () => {
    const eve = plannerFor(sussman(1));
    const goals = [holding(x, y), neq(y, "b"), not(clear("c"))];
    const { plan } = await eve.synthesis(goals);
    expect(stepsOf(plan)).toEqual(["Pickup(robo1, c)"]);
    expect(await eve.evaluation(plan, goals)).toEqual({ holds: true, bindings: { x: "robo1", y: "c" }, flaws: [] });
  });

  it("refuse a variable that only a negation mentions", async () => {
    await expect(plannerFor(sussman(1)).synthesis([not(on(x, "a"))])).rejects.toMatchObject({
      code: "unbound-variable",
    });
  });

  it("match records by key", async () => {
    const at = fluent("at");
    const go = action(
      "go",
      { x: {}, y: { domain: ["home", "work"] } },
      [at({ who: "me", place: x })],
      [at({ place: y, who: "me" })],
    );
    const { plan } = await plannerFor({
      actions: [go],
      facts: [at({ who: "me", place: "bed" }), at({ who: "you", place: "sea" })],
    }).synthesis([at({ who: "me", place: "work" })]);
    expect(stepsOf(plan)).toEqual(["go(bed, work)"]);
  });

  it("that exclude each other are unsolvable, with the two named", async () => {
    const result = await plannerFor(sussman(2)).synthesis([holding("robo1", "a"), holding("robo1", "b")]);
    expect(result).toMatchObject({
      status: "unsolvable",
      reason: expect.stringMatching(/holding\(robo1, a\) and holding\(robo1, b\)/),
    });
  });

  it("that no state meets are unsolvable, although plans can grow without end", async () => {
    const result = await plannerFor(sussman(1)).synthesis([on("a", "b"), on("b", "c"), on("c", "a")]);
    expect(result.status).toBe("unsolvable");
  });
});

describe("bounds and next", () => {
  it("reports the bounds when no plan fits them, and skips plans below the lower one", async () => {
    const eve = plannerFor(counting);
    expect(await eve.setActionBounds(0, 1).synthesis([actual(3)])).toMatchObject({ status: "limit", limit: "bounds" });
    const { plan, optimal } = await eve.setActionBounds(3, 4).synthesis([actual(3)]);
    expect([plan.getAllEvents().length, optimal]).toEqual([4, false]);
  });

  it("lists every walk within the bounds, and is then exhausted for good", async () => {
    const eve = plannerFor(counting).setActionBounds(0, 4);
    const walks = [];
    for await (const plan of eve.plans([actual(3)]))
      walks.push(
        plan
          .toJSON()
          .steps.map(({ roles }) => roles.to)
          .join(""),
      );
    expect([walks[0], ...walks.slice(1).sort()]).toEqual(["23", "2123", "2323", "2343"]);
    expect((await eve.next()).status).toBe("exhausted");
  });

  it("does not call the fewest steps optimal when costs differ", async () => {
    const { actions, atoms } = propositional({ fly: "-> there", walk: "-> half", arrive: "half -> there" });
    actions[0].setCost(9);
    expect(await plannerFor({ actions, facts: [] }).synthesis(atoms("there"))).toMatchObject({
      cost: 9,
      optimal: false,
    });
  });

  it("leaves steps unordered that merely give the same fact", async () => {
    const { actions, atoms } = propositional({ one: "-> a lit", two: "-> b lit" });
    const { plan } = await plannerFor({ actions, facts: [] }).synthesis(atoms("a b lit"));
    expect(plan.toJSON().before).toEqual([]);
  });
});

describe("modification", () => {
  it("binds the open roles of given steps, through a role map too", async () => {
    const plan = new UrPlan().addRoles(["robot"]);
    plan.setBefore(plan.addEvent(EveCreate(Unstack, { block: "b" })), plan.addEvent(Drop));
    plan.setRoleMap([
      ["robot", "e1", "agent"],
      ["robot", "e2", "agent"],
    ]);
    const { plan: result } = await plannerFor(sussman(1)).modification(plan, [holding("robo1", "a")]);
    expect(stepsOf(result)).toEqual(["Unstack(robo1, b, a)", "Drop(robo1, b)", "Pickup(robo1, a)"]);
    expect([result.getRole("robot"), plan.getAllEvents()]).toEqual(["robo1", ["e1", "e2"]]);
  });

  it("keeps a nested plan whole, and orders inside and around it", async () => {
    const inner = new UrPlan();
    inner.addEvent(EveCreate(Stack, { agent: "robo1", block: "a", onto: "c" }), "put");
    inner.addEvent(EveCreate(Pickup, { agent: "robo1", block: "a" }), "take");
    const outer = new UrPlan();
    outer.addEvent(inner, "move");
    const { plan, cost } = await plannerFor(sussman(1)).modification(outer, [on("a", "c")]);
    expect([plan.getAllEvents(), plan.getEvent("move").getAllEvents(), cost]).toEqual([
      ["e2", "e3", "move"],
      ["take", "put"],
      4,
    ]);
  });

  it("names a given step that can never succeed", async () => {
    const plan = new UrPlan();
    plan.addEvent(EveCreate(Pickup, { agent: "nobody", block: "c" }), "ghost");
    expect(await plannerFor(sussman(1)).modification(plan, [])).toMatchObject({
      status: "unsolvable",
      reason: expect.stringMatching(/"ghost"/),
    });
  });

  it("uses a plan with conditions of its own as an action type", async () => {
    const { actions, atoms } = propositional({ boil: "-> hot", pour: "hot -> tea" });
    const brew = new UrPlan().setId("brew").addConditions("pospostconditions", atoms("tea"));
    brew.setBefore(brew.addEvent(actions[0]), brew.addEvent(actions[1]));
    const { plan } = await plannerFor({ actions: [brew], facts: [] }).synthesis(atoms("tea"));
    expect((await plan.execute()).nested.e1.done).toEqual(["e1", "e2"]);
  });
});

describe("richer actions", () => {
  const Thing = objectType("thing");
  const [inside, at] = [fluent("inside"), fluent("at")];
  const carry = action(
    "carry",
    [],
    [],
    [at("case", "work"), forall({ it: Thing }, ({ it }) => when(inside(it), [at(it, "work"), not(at(it, "home"))]))],
  );
  const takeOut = action("takeOut", { x: { domain: Thing } }, [inside(x)], [not(inside(x))]);
  const facts = [
    ...Thing.objects("cheque", "book"),
    inside("cheque"),
    inside("book"),
    at("cheque", "home"),
    at("book", "home"),
  ];

  it("defuses a destroyer by making its condition false", async () => {
    const { plan } = await plannerFor({ actions: [carry, takeOut], facts }).synthesis([
      at("book", "work"),
      at("cheque", "home"),
    ]);
    expect(plan.toJSON()).toMatchObject({
      steps: [{ roles: { x: "cheque" } }, { type: "carry" }],
      before: [["e1", "e2"]],
    });
  });

  it("leaves a conditional effect undetermined while its condition is", async () => {
    const plan = new UrPlan();
    for (const step of [carry, EveCreate(takeOut, { x: "cheque" })]) plan.addEvent(step);
    const { holds, undetermined } = await plannerFor({ actions: [], facts }).analysis(plan);
    expect(undetermined.map(String)).toEqual(["at(cheque, home)", "at(cheque, work)"]);
    expect(holds).toContainEqual(at("book", "work"));
  });

  it("plans for and against a recursive derived fact", async () => {
    const blocks = ["a", "b", "c"];
    const above = derived("above", { upper: blocks, lower: blocks }, ({ upper, lower }) =>
      or(
        on(upper, lower),
        exists({ middle: blocks }, ({ middle }) => [on(upper, middle), above(middle, lower)]),
      ),
    );
    const eve = plannerFor(sussman(1));
    expect(stepsOf((await eve.synthesis([above("c", "a")])).plan)).toEqual(["Pickup(robo1, c)", "Stack(robo1, c, b)"]);
    expect(stepsOf((await eve.synthesis([not(above("b", "a"))])).plan)).toEqual(["Unstack(robo1, b, a)"]);
  });

  it("refuses a rule that negates itself", async () => {
    const liar = derived("liar", {}, () => not(liar()));
    await expect(plannerFor(sussman(1)).synthesis([liar()])).rejects.toMatchObject({
      code: "invalid-definition",
      message: expect.stringMatching(/"liar"/),
    });
  });
});

describe("a heuristic", () => {
  const task = sussman(2);
  const usesRobot = (name) => (choice) => choice.kind === "add" && choice.roles.agent === name;

  it("reorders the choices", async () => {
    const eve = plannerFor(task).setHeuristic((choices) =>
      choices.toSorted((a, b) => usesRobot("robo2")(b) - usesRobot("robo2")(a)),
    );
    expect(await eve.synthesis([not(clear("c")), on("b", "a")]).then(({ plan }) => stepsOf(plan))).toEqual([
      "Pickup(robo2, c)",
    ]);
  });

  it("prunes, after which nothing is claimed to be proved", async () => {
    const eve = plannerFor(task).setHeuristic((choices) => choices.filter((choice) => !usesRobot("robo1")(choice)));
    const { plan, optimal } = await eve.synthesis(task.goals);
    expect([stepsOf(plan).filter((step) => step.includes("robo1")), optimal]).toEqual([[], false]);
    expect(await eve.setHeuristic(() => []).synthesis(task.goals)).toMatchObject({
      status: "limit",
      limit: "heuristic",
    });
  });

  it("sees the goal, the plan so far and the knowledge base", async () => {
    const seen = [];
    await plannerFor(counting)
      .setHeuristic((choices, { goal, step, plan, knowledgeBase }) => {
        seen.push([String(goal), step, stepsOf(plan).join(), knowledgeBase.has(actual(1))]);
        return choices;
      })
      .synthesis([actual(3)]);
    expect(seen.slice(0, 2)).toEqual([
      ["actual(3)", "end", "", true],
      ["actual(2)", "e1", "Count(2, 3)", true],
    ]);
  });

  it("must return its own choices", async () => {
    const eve = plannerFor(counting).setHeuristic((choices) => choices.map((choice) => ({ ...choice })));
    await expect(eve.synthesis([actual(3)])).rejects.toMatchObject({ code: "invalid-argument" });
    expect(eve.busy).toBe(false);
  });
});
