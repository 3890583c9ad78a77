import {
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
});
