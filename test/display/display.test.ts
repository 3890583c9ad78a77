import { EveCreate, UrAction, UrPlan } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const Say = EveCreate(UrAction).setId("Say").addRoles(["word"]);
const say = (word: string) => EveCreate(Say, { word });
const lines = (...texts: string[]) => texts.join("\n");

/** A diamond, with one ordering that follows from the others. */
function diamond(): UrPlan {
  const plan = new UrPlan();
  for (const word of ["one", "two", "three", "four"]) plan.addEvent(say(word));
  for (const middle of ["e2", "e3"]) plan.setBefore("e1", middle).setBefore(middle, "e4");
  return plan.setBefore("e1", "e4");
}

/** An optional step, and then a plan whose role is handed down to its step. */
function nested(): UrPlan {
  const Greet = new UrPlan().setId("Greet").addRoles(["name"]);
  Greet.setRoleMap([["name", Greet.addEvent(Say), "word"]]);
  const plan = new UrPlan();
  plan.setBefore(plan.addEvent(say("hello")), plan.addEvent(EveCreate(Greet, { name: "world" })));
  const stored = plan.toJSON();
  const steps = stored.steps.map((step, index) => (index === 0 ? { ...step, optional: true } : step));
  return UrPlan.fromJSON({ ...stored, steps }, [Say, Greet]);
}

describe("text", () => {
  it("lists each step with only its direct predecessors", () => {
    expect(diamond().display()).toBe(
      lines("e1  Say(one)", "e2  Say(two)    after e1", "e3  Say(three)  after e1", "e4  Say(four)   after e2, e3"),
    );
  });

  it("lists a step after its predecessors, in whatever order they were added", () => {
    const plan = new UrPlan();
    const last = plan.addEvent(say("b"));
    const first = plan.addEvent(say("a"));
    expect(plan.setBefore(first, last).display()).toBe(lines("e2  Say(a)", "e1  Say(b)  after e2"));
  });

  it("indents a nested plan and marks an optional step", () => {
    expect(nested().display()).toBe(
      lines("e1  Say(hello)    (optional)", "e2  Greet(world)  after e1", "    e1  Say(world)"),
    );
  });

  it("heads a named plan with its name", () => {
    expect(diamond().setId("Chant").display()).toMatch(/^Chant\(\)\n {4}e1 {2}Say\(one\)\n/);
  });

  it("shows an action, an unbound role and an empty plan", () => {
    expect([say("hi").display(), Say.display(), new UrPlan().display()]).toEqual([
      "Say(hi)",
      "Say(?word)",
      "(no steps)",
    ]);
  });

  it("does not let one long step widen the others", () => {
    const plan = diamond();
    plan.addEvent(say("x".repeat(500)), "y".repeat(500));
    expect(plan.display().startsWith(diamond().display())).toBe(true);
  });
});

describe("Mermaid", () => {
  it("draws the transitive reduction", () => {
    expect(
      diamond()
        .display("mermaid")
        .match(/\w+ --> \w+/g),
    ).toEqual(["n1 --> n2", "n1 --> n3", "n2 --> n4", "n3 --> n4"]);
  });

  it("draws a nested plan as a subgraph and an optional step dashed", () => {
    expect(nested().display("mermaid")).toBe(
      lines(
        "flowchart TD",
        '  n1["e1: Say(hello) (optional)"]',
        "  style n1 stroke-dasharray: 5 5",
        '  subgraph n2["e2: Greet(world)"]',
        "    direction TB",
        '    n3["e1: Say(world)"]',
        "  end",
        "  n1 --> n2",
      ),
    );
  });

  it.each([
    ["direction TB", "direction#32;TB"],
    ["fa:fa-car", "fa#58;fa-car"],
    ["_a_b_", "#95;a_b#95;"],
    ["1. first", "1#46; first"],
    ["- item", "#45; item"],
    ["www.example.org", "www#46;example.org"],
    ["a¶ß", "a#182;#8288;ß"],
  ])("keeps %s from being read as markup", (name, escaped) => {
    expect(EveCreate(UrAction).setId(name).display("mermaid")).toContain(`["${escaped}()"]`);
  });
});

describe("DOT", () => {
  it("draws the transitive reduction", () => {
    expect(
      diamond()
        .display("dot")
        .match(/\w+ -> \w+/g),
    ).toEqual(["n1 -> n2", "n1 -> n3", "n2 -> n4", "n3 -> n4"]);
  });

  it("draws a nested plan as a cluster at whose border edges end", () => {
    const source = nested().display("dot");
    expect(source).toContain('n1 [label="e1: Say(hello) (optional)", style=dashed];');
    expect(source).toMatch(/subgraph cluster_n2 \{[^}]*"e2: Greet\(world\)"[^}]*n3 \[label="e1: Say\(world\)"\]/);
    expect(source).toContain("n1 -> n2_top [minlen=2, lhead=cluster_n2];");
  });

  it("cuts a long label into short strings without splitting an escape", () => {
    const source = EveCreate(UrAction).setId('"'.repeat(20_000)).display("dot");
    const strings = source.match(/"(?:[^"\\]|\\.)*"/g)!;
    expect(Math.max(...strings.map((text) => text.length))).toBeLessThan(1000);
    expect(strings.join("").match(/\\"/g)).toHaveLength(20_000);
  });
});

describe("every format", () => {
  const pieces = [
    ...`"'[]{}#\`\\&;|*$\n\r\u009b\u202e`,
    "</script>",
    "%%",
    "end",
    "\x1b[2J",
    "#quot;",
    "&lt;",
    "\\N",
    "-->",
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((parts) => parts.join(""));
  const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

  it("keeps ids, type names and values as text", () => {
    const property = fc.property(texts, (text) => {
      const action = say(text).setId(text);
      const plan = new UrPlan();
      plan.addEvent(action, `step ${text.replaceAll("/", "")}`);
      const plain = plan.display("text");
      const mermaid = plan.display("mermaid");
      const dot = plan.display("dot");
      expect(plain).not.toMatch(/[\p{Cc}\u202e]/u);
      const label = plain.replace(`  ${String(action)}`, () => `: ${String(action)}`);

      const [, inMermaid] = /^flowchart TD\n {2}n1\["((?:[\w (),.':-]|#\d+;)*)"\]$/.exec(mermaid)!;
      expect(inMermaid!.replace(/#(\d+);/g, (_, code: string) => String.fromCodePoint(Number(code)))).toBe(label);

      const [, inDot] = /n1 \[label="((?:[^"\\<>\n]|\\["\\])*)"\];\n\}$/.exec(dot)!;
      expect(inDot!.replace(/\\.|&\w+;/g, (escape) => ENTITIES[escape] ?? escape[1]!)).toBe(label);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("writes a chain of 20,000 steps in a line or two for each", () => {
    const plan = new UrPlan();
    const step = say("again");
    let last = plan.addEvent(step);
    for (let count = 1; count < 20_000; count++) {
      const next = plan.addEvent(step);
      plan.setBefore(last, next);
      last = next;
    }
    const lengths = (["text", "mermaid", "dot"] as const).map((format) => plan.display(format).split("\n").length);
    expect(lengths).toEqual([20_000, 40_000, 40_003]);
  });
});
