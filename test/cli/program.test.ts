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
    [
      3,
      ["--main", "operate"],
      "Gave up: A loop takes no step, so its test stays true (domains/programs/elevator.olog:12:",
    ],
    [3, ["--main", "control", "--time-limit", "0"], "Raise --time-limit.\n"],
    [2, ["--main", "contrl"], 'Did you mean "control"?'],
  ])("exits with %i", async (code, options, text) => {
    const outcome = await run(...options);
    expect([outcome.code, outcome.stdout + outcome.stderr]).toEqual([code, expect.stringContaining(text)]);
  });
});

describe("eve program over typed objects", () => {
  const task = [
    write(
      "house.pddl",
      `(define (domain house) (:requirements :typing) (:types cellar - room) (:predicates (lit ?r - room) (done))
        (:action switch-on :parameters (?r - room) :effect (lit ?r)) (:action sign-off :effect (done)))`,
    ),
    write(
      "rooms.pddl",
      "(define (problem rooms) (:domain house) (:objects room-a - room Room-C - cellar) (:init) (:goal (and)))",
    ),
  ];

  it.each([
    ["while room(R) and not lit(R) do switch_on(R)", /\(switch-on room-a\)\n\(switch-on room-c\)/],
    ["if cellar(R) and not room(R) then sign_off else switch_on(room-a)", /^\(switch-on room-a\)/],
    ["if lit(room_a) then sign-off", /warning: No fact or action has the object "room_a". Did you mean "room-a"\?/],
    ["if lit(attic) then sign-off", /warning: No fact or action has the object "attic"/],
    ["if lit(Room-C) then sign-off", /warning: A capital letter begins a variable.* Did you mean "room-c"\?/],
    ["switch-on(room_a)", /Unsolvable: .* Did you mean the object "room-a"\?/],
    ["switch-on('Room-C')", /Unsolvable: .* Did you mean the object "room-c"\?/],
    ["switch-on(Room-C)", /Room has no value here. .* Did you mean the object "room-c"\?/],
    ["nil end proc sign_off begin nil", /warning: The procedure "sign_off" is named like the action "sign-off"/],
  ])("%s", async (body, text) => {
    const program = write("house.olog", `proc main begin ${body} end`);
    const { stdout, stderr } = await eve(["program", program, ...task, "--format", "ipc"]);
    expect(stdout + stderr).toMatch(text);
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
      stdout:
        "Not entailed. The actions conflict, so there is no next state, in a model that starts as {sleeps}, with every other fluent false.\n",
    });
  });

  it("spells out an empty counter-model", async () => {
    expect((await eve(["entails", write("d.ac", "a causes f."), "initially f"])).stdout).toBe(
      "Not entailed. It fails in a model that starts as {}, with every fluent false.\n",
    );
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
