import { describe, expect, it } from "vitest";
import { deorder } from "../../src/calculus/deordering/deorder.js";
import { GoalSet } from "../../src/calculus/goals.js";
import { FactSet } from "../../src/model/fact-set.js";
import { Universe } from "../../src/model/universe.js";
import { stateOf } from "../../src/objects/create.js";
import { finish } from "../../src/support/work.js";
import { propositional } from "../search/tasks.js";

/** The orderings that are kept of the actions in the given order. */
function kept(definitions, start, goals) {
  const { actions, atoms } = propositional(definitions);
  const steps = actions.map((action) => ({ id: action.getId(), event: stateOf(action, "test"), optional: false }));
  const facts = new FactSet(atoms(start));
  const { pairs } = finish(deorder(steps, { start: facts, universe: new Universe(facts) }, new GoalSet(atoms(goals))));
  return pairs.map((pair) => pair.map((step) => steps[step].id).join("<"));
}

describe("deordering", () => {
  it("takes a fact from the step that keeps the longest chain short, although another comes first", () => {
    const sequence = { a: "-> p", deep: "p -> r lit", flat: "-> s lit", use: "lit -> t" };
    expect(kept(sequence, "", "r s t")).toEqual(["a<deep", "flat<use"]);
  });

  it("keeps each destroyer on its side, and leaves the readers of a fact unordered", () => {
    const sequence = { one: "lit -> a", two: "lit -> b", off: "-> c !lit", on: "-> lit", three: "lit -> d" };
    expect(kept(sequence, "lit", "a b c d")).toEqual(["one<off", "two<off", "off<on", "on<three"]);
  });
});
