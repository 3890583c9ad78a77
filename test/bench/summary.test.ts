import { describe, expect, it } from "vitest";
import { longestChain } from "../../bench/tasks/eve-contestant.js";
import { findFaults } from "../../bench/tasks/faults.js";
import type { Row } from "../../bench/tasks/row.js";
import { compare, summarize } from "../../bench/tasks/summary.js";

function row(contestant: string, task: string, rest: Partial<Row> = {}): Row {
  return { contestant, task, domain: "lamps", status: "solved", seconds: 1, cost: 1, ...rest };
}

describe("the summary", () => {
  const rows = [
    row("eve", "a", { seconds: 1, cost: 2, peakMegabytes: 10, stepsPerLayer: 1 }),
    row("eve", "b", { seconds: 4, cost: 8, peakMegabytes: 1000, stepsPerLayer: 2 }),
    row("eve", "c", { status: "invalid", seconds: 9, peakMegabytes: 5000, stepsPerLayer: 9 }),
    row("peer", "a", { seconds: 8, cost: 1 }),
    row("peer", "b", { seconds: 2, cost: 1 }),
    row("peer", "c"),
  ];

  it("averages over solved tasks only", () => {
    expect(summarize(rows, "eve")).toEqual({
      attempted: 3,
      solved: 2,
      invalid: 1,
      geometricMeanSeconds: expect.closeTo(2),
      geometricMeanMegabytes: expect.closeTo(100),
      maximumMegabytes: 1000,
      meanStepsPerLayer: 1.5,
    });
  });

  it("compares on the tasks that both solved", () => {
    expect(compare(rows, "eve", "peer")).toEqual({
      bothSolved: 2,
      timeRatio: expect.closeTo(0.5),
      costRatio: expect.closeTo(4),
      medianDifferenceSeconds: -2.5,
      largestDifferenceSeconds: 2,
    });
  });

  it("has no figures where nothing was solved", () => {
    expect(summarize([], "eve")).toEqual({ attempted: 0, solved: 0, invalid: 0 });
    expect(compare([], "eve", "peer")).toEqual({ bothSolved: 0 });
  });

  it.each([
    [0, 0, 1],
    [0, 3, 0.25],
    [3, 0, 4],
  ])("takes cost %d against %d as a ratio of %d", (own, other, ratio) => {
    const pair = [row("eve", "a", { cost: own }), row("peer", "a", { cost: other })];
    expect(compare(pair, "eve", "peer").costRatio).toBeCloseTo(ratio);
  });

  it("counts layers along the longest chain", () => {
    const steps = ["d", "c", "b", "a"].map((id) => ({ id }));
    const before = ["ac", "ab", "bc"].map((pair) => [pair[0]!, pair[1]!] as const);
    expect(longestChain({ steps, before })).toBe(3);
    expect(longestChain({ steps: [], before: [] })).toBe(0);
  });
});

describe("faults", () => {
  it("include claims that the table or another contestant refutes", () => {
    expect(
      findFaults([
        row("eve", "a", { claimsOptimal: true, cost: 1, optimalCost: 0 }),
        row("eve", "b", { claimsOptimal: true, cost: 2 }),
        row("peer", "b"),
        row("eve", "c", { status: "unsolvable" }),
        row("peer", "c"),
        row("eve", "d", { status: "unsolvable", optimalCost: 4 }),
      ]),
    ).toEqual([
      "eve on a: called cost 1 optimal, but the optimal cost is 0",
      "eve on b: called cost 2 optimal, but peer found cost 1",
      'eve on c: said "unsolvable", but peer solved it',
      'eve on d: said "unsolvable", but the optimal cost is 4',
    ]);
  });

  it("leave out timeouts, dear plans and claims that stand", () => {
    expect(
      findFaults([
        row("eve", "a", { claimsOptimal: true, cost: 0.1 + 0.2, optimalCost: 0.3 }),
        row("peer", "a", { cost: 5, optimalCost: 0.3 }),
        row("eve", "b", { status: "unsolvable" }),
        row("peer", "b", { status: "timeout" }),
      ]),
    ).toEqual([]);
  });
});
