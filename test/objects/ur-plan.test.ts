import { EveCreate, UrAction, UrPlan } from "eve-planner";
import { describe, expect, it, vi } from "vitest";
import { Vector } from "../../src/support/vector.js";
import { expectMisuse } from "../terms/misuse.js";
import { Drop, Pickup, juggle } from "./blocks.js";

function diamond(): UrPlan {
  const plan = new UrPlan();
  for (const id of ["d", "c", "b", "a"]) plan.addEvent(EveCreate(Pickup, { agent: "r1", block: id }), id);
  return plan.setBefore("a", "b").setBefore("a", "c").setBefore("b", "d").setBefore("c", "d");
}

describe("a plan", () => {
  it("lists its steps in a valid order, without the default events", () => {
    const plan = diamond().setBefore("initial", "a").setBefore("d", "end");
    expect(plan.getAllEvents()).toEqual(["a", "b", "c", "d"]);
    const after = ["initial", "a", "b", "d", "end"].map((id) => plan.getAllAfter(id).join(""));
    expect(after).toEqual(["abcd", "bcd", "d", "", ""]);
  });

  it("numbers steps around the ids that are taken", () => {
    const plan = new UrPlan();
    expect([plan.addEvent(Pickup, "e2"), plan.addEvent(Pickup), plan.addEvent(Drop)]).toEqual(["e2", "e3", "e4"]);
  });

  it("holds the state of a step and not the object", () => {
    const plan = new UrPlan();
    const given = EveCreate(Pickup, { agent: "r1", block: ["a"] });
    const id = plan.addEvent(given);
    given.agent = "r2";
    const taken = plan.getEvent(id);
    expect(taken).toBeInstanceOf(Pickup);
    taken.block.push("b");
    expect(String(plan.getEvent(id))).toBe("Pickup(r1, [a])");
    expect(String(plan.setEvent(id, taken).getEvent(id))).toBe("Pickup(r1, [a, b])");
  });

  it("goes back to any state, and keeps the branches from it apart", () => {
    const plan = diamond();
    const start = plan.getState();
    plan.setBefore("d", plan.addEvent(Drop, "x"));
    const branch = plan.getState();
    plan.setState(start).addEvent(Pickup, "y");
    plan.setBefore(plan.addEvent(Pickup, "x"), "a");
    expect(plan.getAllAfter("x")).toEqual(["a", "b", "c", "d"]);
    expect(new UrPlan().setState(branch).getAllEvents()).toEqual(["a", "b", "c", "d", "x"]);
    expect(EveCreate(plan).setState(start).toJSON()).toEqual(diamond().toJSON());
  });

  it.each([
    [(it) => it.setBefore("d", "a"), "cycle", '"a" already comes before "d"'],
    [(it) => it.setBefore("a", "a"), "cycle", "itself"],
    [(it) => it.setBefore("end", "a"), "cycle", '"end"'],
    [(it) => it.setBefore("a", "z"), "unknown-step", '"z"'],
    [(it) => it.setBefore(it.getEvent("a"), "b"), "unknown-step", "addEvent returned"],
    [(it) => it.addEvent(Pickup, "a"), "duplicate", "setEvent"],
    [(it) => it.addEvent(Pickup, "initial"), "invalid-argument", "default event"],
    [(it) => it.addEvent(Pickup, "x/y"), "invalid-argument", "nested"],
    [(it) => it.addEvent({}), "invalid-argument", "an action, a plan"],
    [(it) => it.setRoleMap([["who", "a", "agent"]]), "unknown-role", "addRoles"],
    [(it) => it.setRoleMap(["who", "a", "agent"]), "invalid-argument", "Each entry"],
    [(it) => it.setExecution(() => {}), "unsupported", "runs its steps"],
  ] as const)("names a mistake and stays as it was: $2", (attempt, code, words) => {
    const plan = diamond();
    expectMisuse(() => attempt(plan), code, words);
    expect(plan.toJSON()).toEqual(diamond().toJSON());
  });

  it.each(["forward", "reverse"])("of 100,000 steps is built in %s order with little work for each", (direction) => {
    const plan = new UrPlan();
    const get = Vector.prototype.get;
    let reads = 0;
    Vector.prototype.get = function (index) {
      if (++reads > 2_000_000) throw new Error("The work is not linear.");
      return get.call(this, index);
    };
    try {
      for (let count = 1, last = plan.addEvent(UrAction); count < 100_000; count++) {
        const [old, next] = [last, (last = plan.addEvent(UrAction))];
        plan.setBefore(...(direction === "forward" ? [old, next] : [next, old]));
      }
    } finally {
      Vector.prototype.get = get;
    }
    expect(plan.getAllAfter(direction === "forward" ? "e1" : "e100000")).toHaveLength(99_999);
  });

  it("reads a class's conditions once, not for each step", () => {
    const effects = vi.fn(() => []);
    class Retrying extends Pickup {
      retries = 3;
      override effects() {
        return effects();
      }
    }
    const plan = new UrPlan();
    for (let block = 0; block < 100; block++) plan.addEvent(EveCreate(Retrying, { block }));
    expect(effects.mock.calls.length).toBeLessThanOrEqual(2);
  });
});

describe("a role map", () => {
  const wrap = (inner: UrPlan) => {
    const outer = new UrPlan().addRoles(["who"]);
    return outer.setRoleMap([["who", outer.addEvent(inner), "robot"]]);
  };

  it("hands a value down through nested plans, and leaves the parent open", () => {
    const outer = wrap(juggle());
    const inner = EveCreate(outer, { who: "r2" }).getEvent<UrPlan>("e1");
    expect(inner.getAllEvents().map((id) => String(inner.getEvent(id)))).toEqual(["Pickup(r2, a)", "Drop(r2, a)"]);
    expect(String(outer.getRole("who"))).toBe("?who");
  });

  it("takes a value from a step, to its siblings and up through nested plans", () => {
    const inner = juggle().setEvent("e1", EveCreate(Pickup, { agent: "r1", block: "a" }));
    expect([inner.getEvent("e2").getRole("agent"), wrap(inner).getRole("who")]).toEqual(["r1", "r1"]);
    expectMisuse(() => EveCreate(wrap(inner), { who: "r2" }), "role-conflict", "r1", "r2");
  });

  it("refuses a value outside the domain of a role that it is tied to", () => {
    expectMisuse(() => EveCreate(wrap(juggle()), { who: "r9" }), "role-conflict", '"Drop" cannot be r9');
    expectMisuse(() => juggle().setEvent("e1", EveCreate(Pickup, { agent: "r9" })), "role-conflict", "r9");
  });

  it("refuses a replacement step that lacks a mapped role", () => {
    const plan = juggle();
    expectMisuse(() => plan.setEvent("e1", UrAction), "unknown-role", '"agent"');
    expect(plan.toJSON()).toEqual(juggle().toJSON());
  });

  it("can be set up by the constructor of a subclass", () => {
    class Fetch extends UrPlan {
      static override roles = ["robot"];
      constructor() {
        super();
        this.setRoleMap([["robot", this.addEvent(EveCreate(Pickup, { block: "a" })), "agent"]]);
      }
    }
    const plan = EveCreate(Fetch, { robot: "r1" });
    expect(plan.getAllEvents().map((id) => String(plan.getEvent(id)))).toEqual(["Pickup(r1, a)"]);
  });
});
