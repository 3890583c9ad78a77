import { describe, expect, it } from "vitest";
import { Walkers, at, road } from "./rig.js";

describe("an agent that learns", () => {
  async function afterOneTrip(learn: boolean) {
    const walkers = new Walkers("ab bc pq qr pz zy yr", { x: "a", w: "p" }, { learn });
    await walkers.want([at("x", "c")]);
    await walkers.end("x:ab x:bc");
    return walkers;
  }

  it.each([
    [true, "library"],
    [false, "synthesis"],
  ])("with learn: %s, takes a plan of the same form from %s", async (learn, source) => {
    const walkers = await afterOneTrip(learn);
    const outcome = await walkers.want([at("w", "r")]);
    await walkers.end("w:pq w:qr");
    expect([walkers.sources, outcome]).toEqual([["synthesis", source], { bindings: {} }]);
  });

  it("plans anew where what it has learnt does not fit", async () => {
    const walkers = await afterOneTrip(true);
    await walkers.change({ remove: [road("q", "r")] });
    const outcome = await walkers.want([at("w", "r")]);
    await walkers.end("w:pz w:zy w:yr");
    expect([walkers.sources, outcome]).toEqual([["synthesis", "synthesis"], { bindings: {} }]);
  });
});
