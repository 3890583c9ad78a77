import { EveCreate, UrAction, UrPlan, evevar, fluent, not, role, type Roles } from "eve-planner";

export const handempty = fluent("handempty");
export const holding = fluent("holding");
export const clear = fluent("clear");

export class Pickup extends UrAction {
  @role() agent!: string;
  @role() block!: string;

  override preconditions({ agent, block }: Roles<Pickup>) {
    return [handempty(agent), clear(block)];
  }
  override effects({ agent, block }: Roles<Pickup>) {
    return [holding(agent, block), not(handempty(agent)), not(clear(block))];
  }
}

export const Drop = EveCreate(UrAction)
  .setId("Drop")
  .addRoles({ agent: { domain: ["r1", "r2"] }, block: {} })
  .addConditions("pospreconditions", [holding(evevar("agent"), evevar("block"))])
  .addConditions("negpostconditions", [holding(evevar("agent"), evevar("block"))]);

/** Picks up and drops the block `a`, with whichever robot its role says. */
export function juggle(): UrPlan {
  const plan = new UrPlan().setId("Juggle").addRoles(["robot"]);
  plan.setBefore(plan.addEvent(EveCreate(Pickup, { block: "a" })), plan.addEvent(EveCreate(Drop, { block: "a" })));
  return plan.setRoleMap([
    ["robot", "e1", "agent"],
    ["robot", "e2", "agent"],
  ]);
}

export const texts = (items: Iterable<unknown>) => [...items].map(String);
