import { EveCreate, KnowledgeBase, UrAction, and, evevar, fluent, gt, lte, not, plus } from "eve-planner";
import { TimedPlanner, happens, holds, observed, planned } from "eve-planner/logic";
import { describe, expect, it } from "vitest";
import { CatchTrainTo, DriveTo, FillUp, at, have, snowing, travel, traveller } from "../../domains/logic/airport.js";
import { leastCost, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const T = evevar("T");
const U = evevar("U");
const lines = async (round) => String((await round).plan ?? (await round).status).split("\n");
const action = (id, preconditions, effects) =>
  EveCreate(UrAction)
    .setId(id)
    .addConditions("pospreconditions", preconditions)
    .addConditions("pospostconditions", effects);

describe("the airport story", () => {
  it("grows the paper's plan round by round, and converts it", async () => {
    const planner = traveller();
    const first = await planner.plan(4);
    expect(await lines(first)).toEqual(["DriveTo(airport) at 4..8", "open: have(petrol) at 4..8"]);
    expect(() => first.plan.toPlan()).toThrow("have(petrol) is still open");
    planner.observe([not(have("petrol")), snowing()], 5);
    expect(await lines(planner.plan(6))).toEqual([
      "FillUp(petrol) at 6..7",
      "DriveTo(airport) at 7..8",
      "open: have(anti_freeze) at 7..8",
    ]);
    const { plan } = await planner.plan(7);
    expect(String(plan).split("\n").sort()).toEqual([
      "DriveTo(airport) at 8",
      "FillUp(anti_freeze) at 7",
      "FillUp(petrol) at 7",
    ]);
    const converted = plan.toPlan();
    expect(converted.toJSON().before).toEqual([
      ["e1", "e3"],
      ["e2", "e3"],
    ]);
    expect(converted.getEvent("e3")).toBeInstanceOf(DriveTo);
    const knowledgeBase = new KnowledgeBase();
    await converted.execute({ knowledgeBase });
    expect(knowledgeBase.has(at("airport"))).toBe(true);
  });

  it("senses, plans and acts until it arrives before 10", async () => {
    const told = [];
    await travel((line) => told.push(line.replace(/: .*\n */, " ")));
    expect(told.slice(1)).toEqual([
      "6 does FillUp(petrol)",
      "7 does FillUp(anti_freeze)",
      "8 does DriveTo(airport)",
      "9: arrived",
    ]);
  });

  it("takes the train once the strike is over, and proves it too late to drive", async () => {
    const planner = traveller().observe(not(have("petrol")), 8);
    expect(await planner.plan(8, { complete: true })).toMatchObject({
      status: "unsolvable",
      reason: /at\(airport\) before 10/,
    });
    expect(await lines(planner.observe(not(fluent("train_strike")()), 8).plan(8))).toEqual([
      "CatchTrainTo(airport) at 8",
    ]);
  });
});

describe("a timed planner", () => {
  const [open, inside, alarm] = ["open", "inside", "alarm"].map((name) => fluent(name)());
  const Open = action("Open", [not(open)], [open]);
  const Close = action("Close", [open], [not(open)]);
  const Enter = action("Enter", [open], [inside]);
  const actions = [Open, Close, Enter];

  it("meets goals that contradict each other at different times", async () => {
    const planner = new TimedPlanner({ actions })
      .addGoal(open, { before: 3 })
      .addGoal(not(open), { after: 4, before: 6 });
    const { plan } = await planner.plan(0, { complete: true });
    expect(String(plan)).toBe("Open() at 0..1\nClose() at 1..4");
    expect(plan.toPlan().toJSON().before).toEqual([["e1", "e2"]]);
  });

  it("reacts to a step with another within a given time", async () => {
    const planner = new TimedPlanner({ actions }).addRule(
      [happens(Open, T)],
      [happens(Close, U), gt(U, T), lte(U, plus(T, 2))],
    );
    expect(await lines(planner.record(Open, 3).plan(4, { complete: true }))).toEqual(["Close() at 4..5"]);
    expect(await lines(planner.plan(6))).toEqual(["unsolvable"]);
  });

  it.each([
    [
      [holds(open, T), holds(not(open), T)],
      ["Open() at 0..", "Enter() at 1.."],
    ],
    [
      [holds(open, T), lte(T, 3)],
      ["Open() at 3..", "Enter() at 4.."],
    ],
    [[holds(open, T), holds(inside, T)], ["unsolvable"]],
  ])("keeps to a rule about every tick: %#", async (conditions, expected) => {
    const planner = new TimedPlanner({ actions: [Open, Enter] }).addGoal(
      inside,
      expected.length > 1 ? {} : { before: 4 },
    );
    expect(await lines(planner.forbid(conditions).plan(0, { complete: true, timeLimit: 10_000 }))).toEqual(expected);
  });

  it("reacts to an observation without any goal", async () => {
    const planner = new TimedPlanner({ actions })
      .addRule([observed(alarm, T)], [holds(open, U), gt(U, T)])
      .observe(alarm, 2);
    expect(await lines(planner.round(2))).toEqual(["open: open() at 3.."]);
    expect(await lines(planner.round(3))).toEqual(["Open() at 3..", "open: not(open()) at 3.."]);
  });

  it("plans only for the goals that its selection function picks", async () => {
    const select = (goals, now) => goals.filter(({ latest }) => latest - now < 5);
    const planner = new TimedPlanner({ actions: [FillUp], select })
      .addGoal(have("petrol"), { before: 20 })
      .addGoal(have("anti_freeze"), { before: 4 });
    expect(await lines(planner.round(0))).toEqual(["FillUp(anti_freeze) at 0..2", "open: have(petrol) at 0..19"]);
    expect(await lines(planner.round(16))).toEqual(["FillUp(petrol) at 16..18"]);
  });

  it("drops a step that someone else has made needless, and adds one that has become necessary", async () => {
    const planner = new TimedPlanner({ actions }).addGoal(inside);
    expect(await lines(planner.plan(0, { complete: true }))).toEqual(["Open() at 0..", "Enter() at 1.."]);
    expect(await lines(planner.observe(open, 1).plan(1))).toEqual(["Enter() at 1.."]);
    expect(await lines(planner.record(Close, 1).plan(2))).toEqual(["Open() at 2..", "Enter() at 3.."]);
  });

  it("does not record a step that fails", async () => {
    const broken = EveCreate(Open).setExecution(() => Promise.reject(new Error("stuck")));
    const planner = new TimedPlanner({ actions: [broken] }).addGoal(open);
    await expect(planner.round(0, { complete: true })).rejects.toMatchObject({ cause: { message: "stuck" } });
    expect(await lines(planner.plan(1))).toEqual(["Open() at 1.."]);
  });

  it.each([
    [(planner) => planner.observe(open, 5).plan(4), /Time cannot go back/],
    [(planner) => planner.observe([open, not(open)], 1), /both true and false/],
    [(planner) => planner.observe(at(T), 1), /has a variable/],
    [(planner) => planner.addGoal(open, { before: 1.5 }), /whole number/],
    [(planner) => planner.addRule([alarm], [holds(open, 1)]), /alarm\(\) has no time/],
    [(planner) => planner.forbid([planned(CatchTrainTo, T)]), /not among the actions/],
    [(planner) => planner.record(DriveTo, 1), /needs a value for each role/],
    [(planner) => Promise.all([planner.plan(0), planner.plan(0)]), /is in a round/],
  ])("refuses misuse: %#", async (misuse, message) => {
    await expect(async () => misuse(new TimedPlanner({ actions }))).rejects.toThrow(message);
  });

  it.each(KINDS)("gives the fewest steps, right in every order, for random tasks: %s", async (_, features) => {
    let solved = 0;
    for (const seed of seeds(40)) {
      const task = randomTask(seed, features);
      const fewest = leastCost(task, { unit: true });
      if (!(fewest <= 2) || JSON.stringify([task.actions, task.goals]).includes("derived")) continue;
      const { actions, facts, goals } = build(task);
      const planner = new TimedPlanner({ actions, facts }).addGoal(and(...goals), { before: 3 });
      const result = await planner.plan(0, { complete: true, timeLimit: 20_000 });
      expect(result.plan?.steps.length, `seed ${seed}: ${result.status}`).toBe(fewest);
      for (const sequence of linearisations(result.plan.toPlan().toJSON()))
        expect(works(task, sequence), `seed ${seed}`).toBe(true);
      solved++;
    }
    expect(solved).toBeGreaterThan(5);
  });
});
