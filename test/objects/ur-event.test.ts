import {
  Eve,
  EveCreate,
  KnowledgeBase,
  UrAction,
  UrPlan,
  evevar,
  fluent,
  lt,
  neq,
  not,
  range,
  role,
} from "eve-planner";
import { describe, expect, it } from "vitest";
import { expectMisuse } from "../terms/misuse.js";
import { Drop, Pickup, clear, handempty, holding, texts } from "./blocks.js";

const [agent, block] = [evevar("agent"), evevar("block")];
const heavy = fluent("heavy");
const KINDS = ["pospreconditions", "negpreconditions", "pospostconditions", "negpostconditions"] as const;
const conditionsOf = (event: UrAction) => KINDS.map((kind) => texts(event.getConditions(kind)));

describe("defining an action", () => {
  it("gives the same conditions in both styles, with bound roles filled in", () => {
    const built = EveCreate(UrAction)
      .addRoles(["agent", "block"])
      .addConditions("pospreconditions", [handempty(agent), clear(block)])
      .addConditions("pospostconditions", [holding(agent, block)])
      .addConditions("negpostconditions", [handempty(agent), clear(block)]);
    const both = ["handempty(r1)", "clear(?block)"];
    for (const type of [built, Pickup])
      expect(conditionsOf(EveCreate(type, { agent: "r1" }))).toEqual([both, [], ["holding(r1, ?block)"], both]);
  });

  it("extends a class with super, and that class with the definition methods", () => {
    class Careful extends Pickup {
      @role() speed!: number;
      override preconditions(roles) {
        return [...super.preconditions(roles), not(heavy(roles.block))];
      }
    }
    const type = EveCreate(Careful)
      .addRoles(["tool"])
      .addConditions("negpreconditions", [heavy(evevar("tool"))]);
    const step = EveCreate(type, { block: "a", speed: 2, tool: "claw" });
    expect(step).toBeInstanceOf(Careful);
    expect([String(step), step.speed]).toEqual(["Careful(?agent, a, 2, claw)", 2]);
    expect(texts(step.getConditions("negpreconditions"))).toEqual(["heavy(a)", "heavy(claw)"]);
    expect(String(new Pickup())).toBe("Pickup(?agent, ?block)");
  });

  it("lets a constructor call the definition methods", async () => {
    class Lift extends Pickup {
      constructor() {
        super();
        this.addRoles(["height"])
          .addConditions("negpreconditions", [heavy(block)])
          .setCost(3);
      }
    }
    const step = EveCreate(Lift, { agent: "r1", block: "a", height: 2 });
    expect(conditionsOf(step).slice(0, 2)).toEqual([["handempty(r1)", "clear(a)"], ["heavy(a)"]]);
    const knowledgeBase = new KnowledgeBase().add([handempty("r1"), clear("a")]);
    await step.execute({ knowledgeBase });
    expect(texts(knowledgeBase)).toEqual(["holding(r1, a)"]);
  });

  it("is named by setId, else by its own static id, else by its class", () => {
    class Named extends UrAction {
      static override id = "named";
    }
    class Child extends Named {}
    const ids = [new Named(), new Child(), new Named().setId("set"), EveCreate(Drop)].map((it) => it.getId());
    expect(ids).toEqual(["named", "Child", "set", "Drop"]);
  });

  it("takes roles from legacy decorators and static lists, down a chain of classes", () => {
    class Legacy extends UrAction {}
    role()(Legacy.prototype, "first");
    class Listed extends Legacy {
      static override roles = ["second"];
      second?: string;
    }
    class Narrowed extends Listed {
      static override roles = { first: { domain: range(1, 2) }, third: {} };
    }
    expect(EveCreate(Narrowed, { first: 1, second: "b", third: "c" })).toMatchObject({
      first: 1,
      second: "b",
      third: "c",
    });
    expect(String(EveCreate(Listed, { first: 9 }))).toBe("Listed(9, ?second)");
    expectMisuse(() => EveCreate(Narrowed, { first: 9 }), "role-conflict", '"first"', "1..2");
  });

  it("is costed and constrained by its class and by what is added", async () => {
    class Walk extends UrAction {
      @role({ domain: range(1, 9) }) far!: number;
      override effects = () => [heavy("legs")];
      override constraints({ far }) {
        return [lt(3, far)];
      }
      override cost() {
        return this.far * 10;
      }
    }
    const type = EveCreate(Walk).addConstraints([({ far }) => far === 2 || far === 7]);
    await expect(EveCreate(type, { far: 2 }).execute()).rejects.toThrow("breaks its constraint lt(3, 2)");
    const result = await new Eve()
      .setKnowledgeBase(new KnowledgeBase())
      .setAllowedActionTypes([type])
      .synthesis([heavy("legs")]);
    expect(result).toMatchObject({ status: "solved", cost: 70 });
  });

  it("displays itself, and refuses an unknown format", () => {
    expect(EveCreate(Pickup, { block: "a" }).display()).toContain("Pickup");
    expectMisuse(() => new Pickup().display("mermiad"), "invalid-argument", 'Did you mean "mermaid"');
  });
});

describe("EveCreate", () => {
  it("leaves parent and descendant independent of each other", () => {
    const parent = Object.assign(EveCreate(Pickup, { agent: "r1" }), { notes: ["old"] }).on("finish", () => {});
    const child = EveCreate(parent, { block: "a" });
    parent.addConditions("negpreconditions", [heavy(block)]).notes.push("parent");
    parent.agent = "r2";
    child.setId("Child").addRoles(["extra"]);
    expect([String(parent), String(child)]).toEqual(["Pickup(r2, ?block)", "Child(r1, a, ?extra)"]);
    expect([child.notes, child.getConditions("negpreconditions"), child.listenerCount("finish")]).toEqual([
      ["old"],
      [],
      0,
    ]);
    expect(parent.getRole("block")).toEqual(block);
  });

  it("keeps a method that is written as a field with its own instance", async () => {
    const seen: string[] = [];
    class Arrow extends Pickup {
      describe = () => `${this.agent} ${this.block}`;
      override perform = () => seen.push(this.describe());
    }
    const plan = new UrPlan();
    plan.addEvent(EveCreate(EveCreate(Arrow, { agent: "r1" }), { block: "a" }));
    await plan.execute();
    expect(seen).toEqual(["r1 a"]);
  });

  it("restores an event to a state, as often as asked", () => {
    const event = Object.assign(EveCreate(Pickup, { agent: "r1" }), { notes: ["old"] });
    const state = event.getState();
    for (let round = 0; round < 2; round++) {
      Object.assign(event.setId("Other"), { block: "b", late: true }).notes.push("new");
      event.setState(state);
      expect({ ...event }).toEqual({ agent: "r1", block: undefined, notes: ["old"] });
      expect(event.getId()).toBe("Pickup");
    }
  });
});

describe("a mistake in a definition", () => {
  it.each([
    [
      (it) => it.addConditions("pospreconditions", [clear("a"), clear(evevar("blok"))]),
      "unknown-role",
      'Did you mean "block"',
    ],
    [(it) => it.addConditions("pospostconditions", [holding(agent)]), "wrong-arity", "holding has 2 arguments"],
    [(it) => it.addConditions("preconditions", []), "invalid-argument", "pospreconditions"],
    [(it) => it.addConditions("pospreconditions", clear("a")), "invalid-argument", "a list, not the term clear(a)"],
    [(it) => it.addConditions("pospostconditions", [neq(agent, block)]), "invalid-definition", "An effect is"],
    [(it) => it.addConstraints([neq(agent, evevar("other"))]), "unknown-role", '"other"'],
    [(it) => it.addConstraints([clear(block)]), "invalid-definition", "Make it a precondition"],
    [(it) => it.addRoles({ extra: {}, agent: { domain: ["r9"] } }), "role-conflict", "[r9]"],
    [(it) => it.addRoles({ extra: { domian: [] } }), "invalid-argument", 'Did you mean "domain"'],
    [(it) => it.addRoles({ extra: range(1, 2) }), "invalid-argument", "{ extra: { domain"],
    [(it) => it.addRoles(["__proto__"]), "invalid-definition", "__proto__"],
    [(it) => it.getRole("agnet"), "unknown-role", 'Did you mean "agent"'],
    [(it) => it.setCost(-1), "invalid-definition", "-1"],
    [(it) => it.setId(""), "invalid-argument", "An id"],
    [(it) => it.setExecution("run"), "invalid-argument", "needs a function"],
    [(it) => it.setState(new UrPlan().getState()), "invalid-argument", "UrPlan"],
    [(it) => EveCreate(it, { blok: "a" }), "unknown-role", '"blok"'],
    [(it) => EveCreate(it, { agent: "r2" }), "role-conflict", "r1 already"],
  ] as const)("is named, and changes nothing: $2", (attempt, code, words) => {
    const event = EveCreate(Pickup, { agent: "r1" });
    const before = [String(event), conditionsOf(event)];
    expectMisuse(() => attempt(event), code, words);
    expect([String(event), conditionsOf(event)]).toEqual(before);
  });

  it("that compiles is explained when the class is first used", () => {
    class Unmarked extends UrAction {
      block!: string;
      override preconditions = ({ block }) => [clear(block)];
    }
    class ReadsThis extends Pickup {
      override effects() {
        return [clear(this.block)];
      }
    }
    class Hides extends UrAction {
      static override roles = ["on"];
    }
    class NeedsService extends UrAction {
      constructor(arm: { grip(): void }) {
        super();
        arm.grip();
      }
    }
    expectMisuse(() => EveCreate(Unmarked), "unknown-role", '"block"', "@role()");
    expectMisuse(() => EveCreate(ReadsThis), "invalid-definition", "this.block", "argument");
    expectMisuse(() => EveCreate(Hides), "invalid-definition", '"on"', "Rename");
    expectMisuse(() => EveCreate(NeedsService), "invalid-definition", "without arguments", "context");
    expectMisuse(() => role(Pickup.prototype, "block"), "invalid-definition", "parentheses");
  });
});

describe("an event of another version of the library", () => {
  it("is refused by name, as a class and as an object", () => {
    class OldAction {
      [Symbol.for("eve-planner.snapshot")]() {
        return { schema: { changes: [] }, values: [] };
      }
    }
    for (const type of [OldAction, new OldAction()]) {
      expectMisuse(() => new UrPlan().addEvent(type), "unsupported-version", "another version", "npx eve");
    }
  });
});
