import { describe, expect, it } from "vitest";
import { eve, jsonLines, scratchFolder } from "./harness.js";

const { write } = scratchFolder();

describe("eve program", () => {
  const task = [
    write(
      "lift.pddl",
      `(define (domain lift) (:requirements :adl :derived-predicates) (:predicates (currentfloor ?f) (on ?f) (door-open) (busy))
        (:derived (busy) (exists (?f) (on ?f)))
        ${["up", "down"].map((name) => `(:action ${name} :parameters (?f) :effect (and (forall (?g) (not (currentfloor ?g))) (currentfloor ?f)))`).join(" ")}
        (:action turn-off :parameters (?f) :effect (not (on ?f)))
        (:action open :effect (door-open)) (:action close :effect (not (door-open))))`,
    ),
    write(
      "calls.pddl",
      "(define (problem calls) (:domain lift) (:objects 0 1 2 3 4 5) (:init (currentfloor 4) (on 5) (on 3)) (:goal (and)))",
    ),
  ];
  const run = (...rest) => eve(["program", "domains/programs/elevator.olog", ...task, ...rest]);

  it("lists the plans of a program over a PDDL task", async () => {
    const { code, stdout, stderr } = await run("--main", "control", "--count", "5", "--json");
    const [first, second, ...more] = jsonLines(stdout);
    expect([code, more, stderr]).toEqual([0, [], "The search found 2 plans, and has no more.\n"]);
    expect(first).toMatchObject({ status: "solved", cost: 11, strategy: "program" });
    expect([first, second].map(({ plan }) => plan.steps[0])).toMatchObject([
      { type: "up", roles: { f: "5" } },
      { type: "down", roles: { f: "3" } },
    ]);
    expect((await eve(["validate", ...task, write("plan.json", JSON.stringify(first))])).code).toBe(0);
  });

  it.each([
    [0, ["--main", "if busy then turn-off(3)", "--format", "ipc"], "(turn-off 3)"],
    [
      1,
      ["--main", "if door_open then close", "--dialect", "reactive-pascal"],
      'Unsolvable: The program cannot go on: the test of an "if"',
    ],
    [3, ["--main", "operate"], "A loop takes no step"],
    [2, ["--main", "contrl"], 'Did you mean "control"?'],
  ])("exits with %i", async (code, options, text) => {
    const outcome = await run(...options);
    expect([outcome.code, outcome.stdout + outcome.stderr]).toEqual([code, expect.stringContaining(text)]);
  });
});

describe("eve entails", () => {
  const QUERY = "-sleeps after {activate, pull, run_into}";

  it("takes a query that begins with a minus, in both dialects", async () => {
    expect(await eve(["entails", "domains/door.ac", QUERY, "--json"])).toEqual({
      code: 0,
      stdout: '{"entailed":true,"consistent":true}\n',
      stderr: "",
    });
    expect(await eve(["entails", "--dialect", "ac", "domains/door.ac", "--", QUERY])).toMatchObject({
      code: 1,
      stdout: "Not entailed. It fails in a model that starts as {sleeps}.\n",
    });
  });

  it.each([
    [0, "initially a. initially -a.", ["initially b"], "has no model"],
    [1, "initially open.", ["initially opn"], "Did you mean open?"],
    [2, "initially open", ["initially open"], "d.ac:1:15: "],
    [2, "initially open.", ["open"], "<query>:1:5: "],
    [3, "initially open.", ["initially open", "--time-limit", "0"], "time limit"],
  ])("exits with %i", async (code, text, rest, note) => {
    expect(await eve(["entails", write("d.ac", text), ...rest])).toMatchObject({
      code,
      stderr: expect.stringContaining(note),
    });
  });
});
