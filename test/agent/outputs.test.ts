import { EveCreate, KnowledgeBase, UrAction, UrPlan } from "eve-planner";
import { evevar, fluent, forall, objectType, output } from "eve-planner";
import { Agent } from "eve-planner/agent";
import { describe, expect, it, vi } from "vitest";

const address = output("address");
const announced = fluent("announced");
const host = evevar("host");

const action = (name: string) => EveCreate(UrAction).setId(name);
const Make = action("Make")
  .addRoles({ host: { domain: ["a", "b"] } })
  .addConditions("pospostconditions", [address(host)])
  .setExecution(({ roles, provide }) => provide(address(roles.host), `ip-${roles.host}`));
const Announce = action("Announce")
  .addRoles(["host"])
  .addConditions("pospreconditions", [address(host)])
  .addConditions("pospostconditions", [announced(host)])
  .setExecution(({ roles, read, context }) => context.push(read(address(roles.host))));

function rigOf(options = {}) {
  const rig = { world: new KnowledgeBase(), heard: [], sources: [], begun: [] };
  const agent = new Agent({ knowledgeBase: rig.world, actions: [Make, Announce], context: rig.heard, ...options });
  agent.on("plan", ({ source }) => rig.sources.push(source)).on("commitment", ({ type }) => rig.begun.push(type));
  return { ...rig, agent };
}

function launchPlan(): UrPlan {
  const plan = new UrPlan().setId("Launch").addRoles(["host"]);
  plan.setBefore(plan.addEvent(Make, "make"), plan.addEvent(Announce, "announce"));
  return plan.setRoleMap([
    ["host", "make", "host"],
    ["host", "announce", "host"],
  ]);
}

describe("an agent hands a value on", () => {
  it("through a repair, between routines, without making it again", async () => {
    const { agent, world, heard, begun } = rigOf();
    agent.setBehaviour(Make, (run) => run.provide(address("a"), "simulated"));
    agent.setBehaviour(Announce, (run) => {
      heard.push(run.read(address("a")));
      if (heard.length === 1) throw new Error("busy");
    });
    await agent.achieve([announced("a")]);
    expect([heard, begun]).toEqual([
      ["simulated", "simulated"],
      ["Make", "Announce", "Announce"],
    ]);
    expect(world.get(address("a"))).toBe("simulated");
  });

  it("in a library plan", async () => {
    const { agent, heard, sources } = rigOf();
    await agent.addPlan([announced(host)], launchPlan()).achieve([announced("b")]);
    expect([heard, sources]).toEqual([["ip-b"], ["library"]]);
  });

  it("in a learned plan", async () => {
    const { agent, heard, sources } = rigOf({ learn: true });
    for (const name of ["a", "b"]) await agent.achieve([announced(name)]);
    expect([heard, sources]).toEqual([
      ["ip-a", "ip-b"],
      ["synthesis", "library"],
    ]);
  });

  it("inside and out of a plan that counts as one step", async () => {
    const Launch = launchPlan().addConditions("pospostconditions", [address(host), announced(host)]);
    const { agent, world, heard } = rigOf({ actions: [EveCreate(Launch, { host: "a" })] });
    await agent.achieve([announced("a")]);
    expect([heard, world.get(address("a"))]).toEqual([["ip-a"], "ip-a"]);
  });
});

it.each([
  ["missing-output", () => {}],
  ["invalid-output", (run) => run.provide(address("a"), NaN)],
])("an agent does not repeat a step that fails with %s", async (code, routine) => {
  const { agent, begun } = rigOf();
  await expect(agent.setBehaviour(Make, routine).achieve([announced("a")])).rejects.toMatchObject({ cause: { code } });
  expect(begun).toEqual(["Make"]);
});

it("an agent compensates nothing when it gives up", async () => {
  const undo = vi.fn();
  const { agent } = rigOf({ actions: [EveCreate(Make).setCompensation(undo), Announce], patience: 0 });
  agent.setBehaviour(Announce, () => Promise.reject(new Error("down")));
  await expect(agent.achieve([announced("a")])).rejects.toThrow("down");
  expect(undo).not.toHaveBeenCalled();
});

describe("after an observation, an agent", () => {
  it("takes on what was found, to any depth", async () => {
    const Page = objectType<number>("page");
    const fetched = fluent("fetched");
    const Fetch = action("Fetch")
      .addRoles({ page: { domain: Page } })
      .addConditions("pospostconditions", [fetched(evevar("page"))])
      .setExecution(
        ({ roles: { page }, observe }) => page < 12 && observe({ add: Page.objects(page + 1, page + 100) }),
      );
    const { agent, world, begun } = rigOf({ actions: [Fetch], patience: 1 });
    world.add(Page.objects(1));
    await agent.achieve([forall({ page: Page }, ({ page }) => fetched(page))]);
    expect(begun).toHaveLength(23);
  });

  it("starts no step that relies on an effect which was denied, and gives up in the end", async () => {
    const { agent, begun } = rigOf({ patience: 2 });
    agent.setBehaviour(Make, (run) => {
      run.provide(address("a"), "gone");
      run.observe({ remove: address("a") });
    });
    await expect(agent.achieve([announced("a")])).rejects.toMatchObject({ code: "gave-up" });
    expect(new Set(begun)).toEqual(new Set(["Make"]));
  });
});
