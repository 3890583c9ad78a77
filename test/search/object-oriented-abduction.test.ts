import { Eve, EveCreate, KnowledgeBase, UrAction, UrPlan, fluent, isVariable, not, range } from "eve-planner";
import { afterEach, describe, expect, it, vi } from "vitest";

const wired = fluent("wired");
const lit = fluent("lit");

/** A wide range keeps the search lifted. */
function lamps(domain) {
  class Wire extends UrAction {
    static roles = { lamp: { domain } };
    effects({ lamp }) {
      return [wired(lamp)];
    }
  }
  class Light extends UrAction {
    static roles = { lamp: { domain } };
    log = [];
    preconditions({ lamp }) {
      return [wired(lamp)];
    }
    effects({ lamp }) {
      return [lit(lamp)];
    }
  }
  const eve = new Eve().setAllowedActionTypes([Wire, Light]).setStrategy("abductive");
  return { Wire, Light, eve };
}

/** Calls `observe` with each event that is added to any plan, before it is added. */
function watchAddEvent(observe) {
  const { addEvent } = UrPlan.prototype;
  vi.spyOn(UrPlan.prototype, "addEvent").mockImplementation(function (event, id) {
    observe(event);
    return addEvent.call(this, event, id);
  });
}

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["ground", [1, 2]],
  ["lifted", range(1, 1_000_000)],
])("a %s abduction step", (form, domain) => {
  it("adds an object of the user's class, whose open roles are variables", async () => {
    const { Wire, Light, eve } = lamps(domain);
    const added = [];
    watchAddEvent((event) => added.push(event));
    await eve.synthesis([lit(2)], { timeLimit: 5000 });

    expect(new Set(added.map((event) => event.constructor))).toEqual(new Set([Light, Wire]));
    for (const event of added) {
      expect(event.getRole("lamp")).toBe(event.lamp);
      expect(isVariable(event.lamp) ? "a variable" : event.lamp).toBe(form === "lifted" ? "a variable" : 2);
    }
  });

  it("makes the steps of the plan that the caller gets", async () => {
    const { eve } = lamps(domain);
    const performed = [];
    watchAddEvent((event) => event.setExecution(({ roles }) => performed.push(`${event.getId()} ${roles.lamp}`)));
    const { plan } = await eve.synthesis([lit(2)], { timeLimit: 5000 });

    await plan.execute();
    expect(performed).toEqual(["Wire 2", "Light 2"]);
  });

  it("orders steps through the plan object, and knows of no ordering that the object refuses", async () => {
    const { eve } = lamps(domain);
    const setBefore = vi.spyOn(UrPlan.prototype, "setBefore").mockImplementation(() => {
      throw new Error("No orderings.");
    });
    await expect(eve.synthesis([lit(2)], { timeLimit: 5000 })).rejects.toThrow("No orderings.");
    expect(setBefore).toHaveBeenCalledWith("e2", "e1");
  });

  it("neither reads a class again, nor lets its steps share the fields of one object", async () => {
    const { Light, eve } = lamps(domain);
    const effects = vi.spyOn(Light.prototype, "effects");
    const { plan } = await eve.synthesis([lit(2)], { timeLimit: 5000 });

    expect(effects).not.toHaveBeenCalled();
    expect(plan.getEvent("e2").log).not.toBe(plan.getEvent("e2").log);
  });
});

describe("the plan that a modification grows", () => {
  it("is the given one with its groups, and takes orderings inside them", async () => {
    const { Wire, Light, eve } = lamps([1, 2]);
    const inner = new UrPlan();
    inner.addEvent(EveCreate(Light, { lamp: 1 }), "light");
    inner.addEvent(EveCreate(Wire, { lamp: 1 }), "wire");
    const given = new UrPlan();
    given.addEvent(inner, "group");
    const seen = [];
    eve.setKnowledgeBase(new KnowledgeBase()).setHeuristic((choices, { plan }) => {
      seen.push(plan.getEvent("group").getAllAfter("wire"));
      return choices;
    });

    const { plan } = await eve.modification(given, [lit(1), lit(2), not(lit(3))], { timeLimit: 5000 });
    expect(seen[0]).toEqual([]);
    expect(seen.at(-1)).toEqual(["light"]);
    expect(plan.getEvent("group").getAllAfter("wire")).toEqual(["light"]);
    expect(plan.getAllEvents()).toEqual(["group", "e2", "e3"]);
  });
});
