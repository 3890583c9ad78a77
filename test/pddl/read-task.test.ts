import { EveCreate, UrAction } from "eve-planner";
import { readPlan, readTask, writePlan } from "eve-planner/pddl";
import { describe, expect, it } from "vitest";
import {
  CANAL_DOMAIN,
  CANAL_PLAN,
  CANAL_PROBLEM,
  LAUNDRY_DOMAIN,
  LAUNDRY_PLAN,
  LAUNDRY_PROBLEM,
  canal,
  edit,
  laundry,
  solve,
  works,
} from "./texts.js";

const task = (domain: string, problem: string) =>
  readTask(
    `(define (domain d) (:requirements :adl :derived-predicates) ${domain})`,
    `(define (problem p) (:domain d) ${problem})`,
  );

describe("readTask", () => {
  it("makes ordinary actions whose roles are the parameters in order", () => {
    const { actions, domainName, problemName, warnings } = laundry();
    expect([domainName, problemName, warnings]).toEqual(["laundry", "monday", []]);
    expect(actions.every((action) => action instanceof UrAction)).toBe(true);
    const wash = EveCreate(actions[1]!, { g: "blue", m: "tub" });
    expect(String(wash)).toBe("wash(blue, tub)");
    expect(wash.getConditions("negpreconditions").map(String)).toEqual(["free(tub)"]);
    expect(wash.getConditions("negpostconditions").map(String)).toEqual(["inside(blue, tub)", "dirty(blue)"]);
  });

  it("gives the types of objects as facts, and the goal as conjuncts", () => {
    const { facts, goals } = laundry();
    expect(facts.map(String).slice(0, 4)).toEqual([
      "isA(blue, shirt)",
      "isA(woolly, sock)",
      "isA(tub, machine)",
      "dirty(blue)",
    ]);
    expect(goals.map(String)).toEqual(["not(dirty(blue))", "not(dirty(woolly))"]);
  });

  it("keeps the order of parameters that look like numbers or like members of an object", () => {
    const read = task(
      "(:predicates (p)) (:action a :parameters (?2 ?1 ?constructor ?cost))",
      "(:objects w x y z) (:init) (:goal ())",
    );
    expect(readPlan("(a w x y z)", read).toJSON().steps[0]!.roles).toEqual({
      2: "w",
      1: "x",
      constructor: "y",
      cost: "z",
    });
  });

  it("keeps a role within its type and that type's subtypes", async () => {
    const read = task(
      "(:types amphibian - car amphibian - boat bike) (:predicates (p ?x)) (:action sail :parameters (?b - boat) :effect (p ?b))",
      "(:objects duck - amphibian beetle - car) (:init) (:goal (exists (?c - car) (p ?c)))",
    );
    expect([await works(read, "(sail duck)"), await works(read, "(sail beetle)")]).toEqual([true, false]);
  });

  it("reads quantifiers, disjunction, equality, conditional effects and recursive rules", async () => {
    expect(canal().warnings).toEqual([]);
    expect(await works(canal(), CANAL_PLAN)).toBe(true);
    expect(await works(canal(), edit(CANAL_PLAN, "(open mill pit)", ""))).toBe(false);
    expect(await works(canal(), edit(CANAL_PLAN, "(load coal ida harbour)", ""))).toBe(false);
  });

  it("lets a quantified variable hide a parameter", async () => {
    const read = task(
      "(:predicates (p ?x) (q ?x)) (:action a :parameters (?x) :effect (and (forall (?x) (p ?x)) (q ?x)))",
      "(:objects a b) (:init) (:goal (and (p a) (p b) (q a) (not (q b))))",
    );
    expect(await works(read, "(a a)")).toBe(true);
  });

  it("applies each rule of a derived predicate to its own types only", async () => {
    const read = task(
      "(:types cat dog) (:predicates (fed ?x) (walked ?x) (happy ?x)) (:derived (happy ?c - cat) (fed ?c)) (:derived (happy ?d - dog) (walked ?d))",
      "(:objects tom - cat rex ace - dog) (:init (fed tom) (fed rex) (walked ace)) (:goal (and (happy tom) (happy ace) (not (happy rex))))",
    );
    expect(await works(read, "")).toBe(true);
  });

  it("leaves true a fact that a step both adds and deletes, and lets two parameters take one object", async () => {
    const read = task(
      "(:predicates (at ?x) (moved)) (:action go :parameters (?a ?b) :precondition (at ?a) :effect (and (at ?b) (not (at ?a)) (moved)))",
      "(:objects home) (:init (at home)) (:goal (and (moved) (at home)))",
    );
    expect(await works(read, "(go home home)")).toBe(true);
  });

  it("reads an action with empty or absent parts", async () => {
    const read = task(
      "(:predicates (p)) (:action a) (:action b :precondition () :effect ()) (:action c :precondition (and) :effect (p))",
      "(:init) (:goal (p))",
    );
    expect(await works(read, "(a) (b) (c)")).toBe(true);
  });

  it("flattens a chain of conjunctions that is deeper than conditions may nest", () => {
    const chain = "(and (p) ".repeat(500) + ")".repeat(500);
    expect(task("(:predicates (p))", `(:init) (:goal ${chain})`).goals).toHaveLength(500);
  });

  it("gives a task that the planner solves, or proves unsolvable", async () => {
    expect(await solve(laundry())).toMatchObject({ status: "solved", cost: 4 });
    const noMachine = readTask(LAUNDRY_DOMAIN, edit(LAUNDRY_PROBLEM, "(free tub)", ""));
    expect(await solve(noMachine)).toMatchObject({ status: "unsolvable" });
  });
});

describe("action costs", () => {
  it("add up the increases of each step, and are 0 where there is none", () => {
    expect(writePlan(readPlan(CANAL_PLAN, canal()))).toContain("; cost = 9.5");
  });

  it("are 1 for every action if the problem has no metric", () => {
    const read = readTask(CANAL_DOMAIN, edit(CANAL_PROBLEM, "(:metric minimize (total-cost))", ""));
    expect(writePlan(readPlan(CANAL_PLAN, read))).toContain("; cost = 4");
    expect(read.warnings[0]!.message).toContain("every action costs 1");
  });

  it("make a step inapplicable where the problem gives no value", async () => {
    const read = readTask(CANAL_DOMAIN, edit(CANAL_PROBLEM, "(= (toll harbour pit) 7)", ""));
    expect(read.facts.map(String)).toContain("tollDefined(harbour, mill)");
    expect(await works(read, CANAL_PLAN)).toBe(false);
  });

  it("add no precondition if every step has a value", () => {
    const preconditionsWith = (values: string) =>
      task(
        "(:types t u) (:predicates (p)) (:functions (f ?x ?y)) (:action a :parameters (?x - t) :effect (increase (total-cost) (f ?x ?x)))",
        `(:objects a b - t c - u) (:init ${values}) (:goal ()) (:metric minimize (total-cost))`,
      ).actions[0]!.getConditions("pospreconditions");
    expect(preconditionsWith("(= (f a a) 1) (= (f b b) 2)")).toEqual([]);
    expect(preconditionsWith("(= (f a a) 1) (= (f a b) 2) (= (f c c) 3)").map(String)).toEqual(["fDefined(?x, ?x)"]);
  });
});

describe("executions", () => {
  it("are attached by name in any letter case, or set afterwards", async () => {
    const read = readTask<string[]>(LAUNDRY_DOMAIN, LAUNDRY_PROBLEM, {
      perform: { LOAD: ({ context, roles }) => context.push(`load ${roles.g as string}`) },
    });
    read.actions[1]!.setExecution<string[]>(({ context }) => context.push("wash"));
    const context: string[] = [];
    await readPlan(LAUNDRY_PLAN, read).execute({ context });
    expect(context).toEqual(["load blue", "wash", "load woolly", "wash"]);
  });

  it.each([
    [{ perform: { wsah: () => 0 } }, 'Did you mean "wash"?'],
    [{ perform: { wash: () => 0, WASH: () => 0 } }, 'names "wash" twice'],
    [{ perform: { wash: 3 } }, "needs a function"],
    [{ perform: [] }, "functions by action name"],
    [{ preform: {} }, 'Did you mean "perform"?'],
  ])("are refused when given as %o", (options, words) => {
    expect(() => readTask(LAUNDRY_DOMAIN, LAUNDRY_PROBLEM, options as never)).toThrow(words);
  });
});
