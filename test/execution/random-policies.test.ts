import { EveCreate, UrAction, UrPlan } from "eve-planner";
import fc from "fast-check";
import { expect, it } from "vitest";
import { TestClock } from "./clock.js";
import { watch } from "./rig.js";

const attempt = fc.record({ delay: fc.nat(12), fails: fc.constantFrom(false, false, true), deaf: fc.boolean() });
const step = fc.record({
  after: fc.nat(255),
  attempts: fc.array(attempt, { minLength: 3, maxLength: 3 }),
  policy: fc.record({ retries: fc.nat(2), timeout: fc.constantFrom(8, Infinity), interruptible: fc.boolean() }),
});
const run = fc.record({
  steps: fc.array(step, { minLength: 1, maxLength: 8 }),
  concurrency: fc.constantFrom(1, 2, 3, Infinity),
  stopAt: fc.nat(100),
  stopTimeout: fc.constantFrom(3, Infinity),
  checkpointDelay: fc.option(fc.nat(4), { nil: undefined }),
});

it("keeps order, stops and bounds under random delays, failures, timeouts, retries and checkpoints", async () => {
  const statuses = new Set();
  const holds = async ({ steps, concurrency, stopAt, stopTimeout, checkpointDelay }) => {
    const [clock, plan, active, succeeded, violations] = [new TestClock(), new UrPlan(), new Set(), [], []];
    let [ended, saved] = [false, []];
    steps.forEach(({ after, attempts, policy }, index) => {
      const earlier = plan.getAllEvents().filter((id) => (after >> +id) & 1);
      const execution = ({ attempt, signal }) => {
        const { delay, fails, deaf } = attempts[attempt - 1];
        const known = checkpointDelay === undefined ? succeeded : saved;
        if (ended || active.size > concurrency || !earlier.every((id) => known.includes(id))) violations.push(index);
        return new Promise((resolve, reject) => {
          clock.setTimeout(() => (fails ? reject(new Error("no")) : resolve(0)), delay);
          if (!deaf) signal.addEventListener("abort", reject);
        });
      };
      plan.addEvent(EveCreate(UrAction).setExecution(execution).setPolicy(policy), String(index));
      for (const id of earlier) plan.setBefore(id, String(index));
    });
    plan.on("step:start", ({ id }) => active.add(id)).on("step:success", ({ id }) => succeeded.push(id));
    for (const name of ["step:success", "step:failure", "step:stop"]) plan.on(name, ({ id }) => active.delete(id));
    plan.on("step:failure", () => (ended = true));
    clock.setTimeout(() => void ((ended = true), plan.executeStop()), stopAt);
    const save = ({ done }) =>
      new Promise((resolve) => clock.setTimeout(() => resolve((saved = done)), checkpointDelay));
    const onCheckpoint = checkpointDelay === undefined ? undefined : save;
    const outcome = watch(plan.execute({ clock, concurrency, stopTimeout, onCheckpoint, policy: { retryDelay: 2 } }));
    await clock.advance(1000);

    const { status, done, failed, stopped, skipped, pending } = outcome.report;
    statuses.add(status);
    expect([violations, done, active.size]).toEqual([[], succeeded, 0]);
    expect([...done, ...failed, ...stopped, ...skipped, ...pending].sort()).toEqual(plan.getAllEvents().sort());
    if (onCheckpoint) expect(saved).toEqual(done);
  };
  await fc.assert(fc.asyncProperty(run, holds), { seed: 3, numRuns: 400 });
  expect([...statuses].sort()).toEqual(["failed", "stopped", "succeeded"]);
});
