import { once } from "node:events";
import { Agent } from "eve-planner/agent";
import { AgentProgram } from "eve-planner/openlog";
import {
  Eve,
  EveCreate,
  KnowledgeBase,
  UrAction,
  UrPlan,
  exists,
  fluent,
  forall,
  lt,
  not,
  plus,
  range,
  when,
} from "eve-planner";
import { describe, expect, it } from "vitest";

describe("slips in plain JavaScript", () => {
  const [p, q] = [fluent("p")(), fluent("q")()];

  it.each([
    ["too many", () => not(p, q)],
    ["too many", () => when(p, p, q)],
    ["too many", () => plus(1, 2, 3)],
    ["too many", () => new UrPlan().setBefore("a", "b", "c")],
    ["combinations", () => forall({ a: range(1, 600) }, ({ a }) => exists({ b: range(1, 600) }, ({ b }) => lt(a, b)))],
    [
      "Name it perform",
      () =>
        EveCreate(
          class extends UrAction {
            preform() {}
          },
        ),
    ],
    [
      "Name it preconditions",
      () =>
        EveCreate(
          class extends UrAction {
            precondition() {
              return [p];
            }
          },
        ),
    ],
    [
      "Make it a method",
      () =>
        EveCreate(
          class extends UrAction {
            cost = 5;
          },
        ),
    ],
    [
      '"x" is used as a string',
      () =>
        EveCreate(
          class extends UrAction {
            static roles = ["x"];
            effects = ({ x }) => [fluent("r")(`${x}!`)];
          },
        ),
    ],
  ])("are refused with %s", (words, slip) => {
    expect(slip).toThrow(words);
  });

  it("do not include mapping not over a list", () => {
    expect([p, q].map(not).map(String)).toEqual(["not(p())", "not(q())"]);
  });
});

it("a misspelt event is refused", () => {
  expect(() => new UrPlan().on("step:sucess", () => {})).toThrow('Did you mean "step:success"?');
  expect(() => new KnowledgeBase().once("changed", () => {})).toThrow('Did you mean "change"?');
  expect(() => new Eve().on("solutions", () => {})).toThrow('Did you mean "solution"?');
  const agent = new Agent({ knowledgeBase: new KnowledgeBase(), actions: [] });
  expect(() => agent.addListener("goal:sucess", () => {})).toThrow('Did you mean "goal:success"?');
  expect(() => new AgentProgram().once("finish", () => {})).toThrow('There is no event "finish"');
});

it("Node's events.once can wait for an event of the planner", async () => {
  const eve = new Eve();
  const [[heard], result] = await Promise.all([once(eve, "solution"), eve.synthesis([])]);
  expect(heard).toBe(result);
});

it("a planner without action types says so", async () => {
  expect((await new Eve().synthesis([fluent("p")()])).reason).toContain("No action types are allowed");
});

it("retry is taken for retries", async () => {
  await expect(new UrPlan().execute({ policy: { retry: 3 } })).rejects.toThrow('Did you mean "retries"?');
});

it("a run resumes from the text of its report", async () => {
  let runs = 0;
  const plan = new UrPlan();
  plan.addEvent(
    class extends UrAction {
      static id = "Count";
      perform() {
        runs++;
      }
    },
  );
  const text = JSON.stringify(await plan.execute());
  expect((await plan.execute({ resume: `\uFEFF${text}\r\n` })).done).toEqual(["e1"]);
  await expect(plan.execute({ resume: text.slice(0, -1) })).rejects.toThrow("the report to resume is not JSON");
  expect(runs).toBe(1);
});
