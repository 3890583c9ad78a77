import { KnowledgeBase, UrPlan, fluent, not, output } from "eve-planner";
import fc from "fast-check";
import { expect, it } from "vitest";
import { incrementOf, withIncrements } from "../../src/execution/increments.js";
import { step } from "./steps.js";

const flag = fluent("flag");
const made = output("made");

/** Bit `i` of `after` orders a step after step `i`, whose output it reads. Each step sets or clears one of two flags. */
const stepSpecs = fc.array(
  fc.record({
    after: fc.nat(63),
    flag: fc.nat(1),
    sets: fc.boolean(),
    ticks: fc.nat(12),
    isNested: fc.boolean(),
    fails: fc.constantFrom(false, false, false, true),
    undo: fc.constantFrom("works", "works", "works", "none", "fails"),
  }),
  { minLength: 1, maxLength: 7 },
);

const predecessorsOf = (specs, index) => [...Array(index).keys()].filter((other) => (specs[index].after >> other) & 1);
const ancestorsOf = (specs, index) => predecessorsOf(specs, index).flatMap((one) => [one, ...ancestorsOf(specs, one)]);
const indexOf = (path) => Number(path[1]);

let nextValue = 0;

/** One process's run. Every value is unique, so a step that read any but the recorded one would show. */
async function runOnce(specs, concurrency, resume = undefined, { readsCheckpoints = true } = {}) {
  const log = [];
  const wait = async (ticks) => {
    for (let tick = 0; tick < ticks; tick++) await null;
  };
  const plan = new UrPlan();
  for (const [index, spec] of specs.entries()) {
    const inputs = predecessorsOf(specs, index);
    const does = [made(index), spec.sets ? flag(spec.flag) : not(flag(spec.flag))];
    const action = step({ needs: inputs.map((input) => made(input)), does }, async ({ read, provide }) => {
      log.push({ kind: "step", index, read: inputs.map((input) => [input, read(made(input))]) });
      await wait(spec.ticks);
      if (spec.fails) throw new Error("No.");
      provide(made(index), nextValue++);
      log.push({ kind: "done", index });
    }).setId(`S${index}`);
    if (spec.undo !== "none") {
      action.setCompensation(async ({ read, ended }) => {
        log.push({ kind: "undo", index, read: ended === "done" ? [[index, read(made(index))]] : [] });
        await wait(12 - spec.ticks);
        if (spec.undo === "fails") throw new Error("Stuck.");
        log.push({ kind: "undone", index });
      });
    }
    const nested = new UrPlan();
    nested.addEvent(action);
    plan.addEvent(spec.isNested ? nested : action, `s${index}`);
    for (const input of inputs) plan.setBefore(`s${input}`, `s${index}`);
  }

  const world = new KnowledgeBase().add(flag(0));
  const checkpoints = [];
  const onCheckpoint = (checkpoint) =>
    checkpoints.push({ checkpoint, text: readsCheckpoints && JSON.stringify(checkpoint) });
  const options = { knowledgeBase: world, rollback: true, concurrency, resume, onCheckpoint };
  const report = await plan.execute(options).catch((error) => error.report ?? Promise.reject(error));
  return { log, world, checkpoints, report };
}

const indexesOf = (log, kind) => log.filter((entry) => entry.kind === kind).map(({ index }) => index);
const doneIn = (report) => (report.results ?? []).filter(({ outputs }) => outputs).map(({ step }) => indexOf(step));

/** The facts are those of the start, and then of the steps that stay, in the order in which they were done. */
function expectFacts(specs, { world, report }) {
  const undone = report.compensated.map(indexOf);
  const facts = new Set(["flag(0)"]);
  for (const index of doneIn(report).filter((index) => !undone.includes(index))) {
    facts.add(`made(${index})`);
    if (specs[index].sets) facts.add(`flag(${specs[index].flag})`);
    else facts.delete(`flag(${specs[index].flag})`);
  }
  expect([...world].map(String).sort()).toEqual([...facts].sort());
}

function expectRecordedValues({ log, report }) {
  const recorded = new Map(
    (report.results ?? []).flatMap(({ outputs = [] }) => outputs.map((one) => [one.fact.args[0], one.value])),
  );
  for (const [index, value] of log.flatMap(({ read = [] }) => read)) expect(value).toBe(recorded.get(index));
}

it("compensates exactly what it may, in the reverse of the order, and leaves the facts of what stays", async () => {
  const holds = async (specs, concurrency) => {
    const run = await runOnce(specs, concurrency);
    const { log, report } = run;
    const due = report.status === "failed" ? indexesOf(log, "step").filter((one) => specs[one].undo !== "none") : [];
    const isHeldBack = (index) =>
      due.some((one) => specs[one].undo === "fails" && ancestorsOf(specs, one).includes(index));
    const expected = due.filter((index) => specs[index].undo === "works" && !isHeldBack(index));
    expect(indexesOf(log, "undo").sort()).toEqual(due.filter((index) => !isHeldBack(index)).sort());
    expect(report.compensated.map(indexOf).sort()).toEqual(expected.sort());
    expect(report.uncompensated.map(indexOf).sort()).toEqual(due.filter((one) => !expected.includes(one)).sort());

    const placeOf = (kind, index) => log.findIndex((entry) => entry.kind === kind && entry.index === index);
    for (const later of expected) {
      for (const earlier of ancestorsOf(specs, later).filter((one) => placeOf("undo", one) >= 0)) {
        expect(placeOf("undone", later)).toBeLessThan(placeOf("undo", earlier));
      }
    }
    expectFacts(specs, run);
    expectRecordedValues(run);
  };
  await fc.assert(fc.asyncProperty(stepSpecs, fc.constantFrom(1, 2, Infinity), holds), { seed: 14, numRuns: 300 });
});

it("repeats nothing that is on record after a crash at any checkpoint, and reads the recorded values", async () => {
  const holds = async (specs, concurrency) => {
    for (const { text } of (await runOnce(specs, concurrency)).checkpoints) {
      const stored = JSON.parse(text);
      const resumed = await runOnce(specs, concurrency, text);
      const { log } = resumed;
      expect(indexesOf(log, "step").filter((one) => stored.rollbackAfter || doneIn(stored).includes(one))).toEqual([]);
      expect(indexesOf(log, "undo").filter((one) => stored.compensated.map(indexOf).includes(one))).toEqual([]);
      expectFacts(specs, resumed);
      expectRecordedValues(resumed);
    }
  };
  await fc.assert(fc.asyncProperty(stepSpecs, fc.constantFrom(1, Infinity), holds), { seed: 14, numRuns: 80 });
});

it("gives the same checkpoint whether it is read at once, read late, or put together from increments", async () => {
  const withoutRun = (checkpoint) => ({ ...JSON.parse(JSON.stringify(checkpoint)), run: "" });
  const holds = async (specs) => {
    nextValue = 0;
    const atOnce = (await runOnce(specs, Infinity)).checkpoints;
    nextValue = 0;
    const late = (await runOnce(specs, Infinity, undefined, { readsCheckpoints: false })).checkpoints;
    expect(late.map(({ checkpoint }) => withoutRun(checkpoint))).toEqual(
      atOnce.map(({ text }) => withoutRun(JSON.parse(text))),
    );

    let whole;
    let increments = [];
    for (const { checkpoint, text } of atOnce) {
      const increment = incrementOf(checkpoint);
      if (increment) {
        increments.push(JSON.parse(JSON.stringify(increment)));
      } else {
        whole = JSON.parse(text);
        increments = [];
      }
      expect(withIncrements(whole, increments)).toEqual(JSON.parse(text));
    }
  };
  await fc.assert(fc.asyncProperty(stepSpecs, holds), { seed: 14, numRuns: 150 });
});
