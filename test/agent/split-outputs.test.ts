import { EveCreate, KnowledgeBase, UrAction, UrPlan, fluent, output, readOutput, when } from "eve-planner";
import { LocalChannel, Signal, Wait, splitPlan } from "eve-planner/agent";
import { describe, expect, it } from "vitest";
import { settle } from "../execution/rig.js";
import { seeds } from "../oracle/build.js";
import { randomSource } from "../oracle/random-task.js";

const token = output("token")();
const action = (name: string) => EveCreate(UrAction).setId(name).addRoles(["agent", "name"]);
const TYPES = {
  idle: action("Idle"),
  make: action("Make")
    .addConditions("pospostconditions", [token])
    .setExecution((run) => run.provide(token, run.roles.name)),
  maybe: action("Maybe").addConditions("pospostconditions", [when(fluent("never")(), token)]),
  use: action("Use")
    .addConditions("pospreconditions", [token])
    .setExecution((run) => run.context.heard.push(run.read(token))),
};

/** A chain of steps such as `"ann:make bob:use"`. Each has the id, and provides the value, `s0`, `s1` and so on. */
function chain(text: string): UrPlan {
  const plan = new UrPlan();
  for (const [index, step] of text.split(" ").entries()) {
    const [agent, type] = step.split(":");
    plan.addEvent(EveCreate(TYPES[type], { agent, name: `s${index}` }), `s${index}`);
    if (index > 0) plan.setBefore(`s${index - 1}`, `s${index}`);
  }
  return plan;
}

async function heardIn(plans: UrPlan[], channel = new LocalChannel(), options = {}): Promise<unknown[]> {
  const context = { channel, heard: [] };
  await Promise.all(plans.map((plan) => plan.execute({ context, ...options })));
  return context.heard;
}

const partsOf = (plan: UrPlan) => splitPlan(plan).map((part) => part.plan);

describe("an output of a split plan", () => {
  it("comes straight from its latest producer", async () => {
    const plan = chain("ann:make bob:make ann:idle cy:use");
    expect(splitPlan(plan)[2].waits.map(({ after }) => after)).toEqual(["s2", "s1"]);
    expect(await heardIn(partsOf(plan))).toEqual(["s1"]);
  });

  it("comes from an earlier producer if the latest provides nothing", async () => {
    expect(await heardIn(partsOf(chain("ann:make bob:maybe cy:use")))).toEqual(["s0"]);
  });

  it("is what the whole plan would read, however slow the waits are", async () => {
    for (const seed of seeds(80)) {
      const { several, pick } = randomSource(seed);
      const types = ["make", ...several(3, 9, () => pick(["make", "maybe", "use", "idle"]))];
      const plan = chain(types.map((type) => `${pick(["ann", "bob", "cy"])}:${type}`).join(" "));
      class SlowChannel extends LocalChannel {
        override async wait(step: string, signal: AbortSignal) {
          await super.wait(step, signal);
          for (let turns = pick([0, 0, 5]); turns > 0; turns--) await settle();
        }
      }
      const stored = partsOf(plan).map((part) => JSON.stringify(part));
      const parts = stored.map((text) => UrPlan.fromJSON(text, [...Object.values(TYPES), Wait, Signal]));
      expect(await heardIn(parts, new SlowChannel())).toEqual(await heardIn([plan]));
    }
  });

  it("is not replaced by an older value that arrives late", async () => {
    const plan = chain("ann:make bob:make cy:use");
    plan.setBefore("s0", plan.addEvent(EveCreate(TYPES.idle, { agent: "cy", name: "aside" })));
    const [ann, bob, cy] = partsOf(plan);
    class LateChannel extends LocalChannel {
      override async wait(step: string, signal: AbortSignal) {
        if (step === "s0") await settle();
        await super.wait(step, signal);
      }
    }
    const channel = new LateChannel();
    await heardIn([ann, bob], channel);
    expect(readOutput(await cy.execute({ context: { channel, heard: [] } }), token)).toBe("s1");
  });

  it("leaves a nested plan, and a part that is itself nested", async () => {
    const inner = chain("ann:make").addConditions("pospostconditions", [token]);
    const plan = new UrPlan();
    plan.setBefore(plan.addEvent(inner), plan.addEvent(chain("bob:use")));
    const parts = splitPlan(plan, ({ type }) => type).map((part) => {
      const outer = new UrPlan();
      outer.addEvent(part.plan);
      return outer;
    });
    expect(await heardIn(parts)).toEqual(["s0"]);
  });

  it("is in the report of the part that waited, and survives its resume", async () => {
    const [ann, bob] = partsOf(chain("ann:make bob:use"));
    const channel = new LocalChannel();
    await ann.execute({ context: { channel } });
    const { report } = await bob.execute({ context: { channel } }).catch((error) => error);
    expect([report.status, readOutput(report, token)]).toEqual(["failed", "s0"]);
    expect(await heardIn([bob], new LocalChannel(), { resume: JSON.stringify(report) })).toEqual(["s0"]);
  });

  it("passes through a shared knowledge base if the channel carries none", async () => {
    const local = new LocalChannel();
    const calls = [];
    const channel = {
      signal(...args) {
        calls.push(args);
        local.signal(args[0]);
      },
      wait: (step, signal) => local.wait(step, signal),
    };
    const heard = await heardIn(partsOf(chain("ann:make bob:use")), channel, { knowledgeBase: new KnowledgeBase() });
    expect([heard, calls]).toEqual([["s0"], [["s0"]]]);
  });

  it("is not quoted when a channel garbles it", async () => {
    const channel = Object.assign(new LocalChannel(), { getOutputs: () => "hunter2" });
    const error = await heardIn(partsOf(chain("ann:make bob:use")), channel).catch((error) => error);
    expect(error.message).toContain('changed the outputs of step "s0"');
    expect(error.message).not.toContain("hunter2");
  });
});

it("a part of a split plan refuses rollback", async () => {
  const [ann] = partsOf(chain("ann:make bob:use"));
  await expect(ann.execute({ rollback: true })).rejects.toMatchObject({ code: "unsupported" });
});
