/* The task of the stored files beside it. Like them, it must never change. */
import { EveCreate, UrAction, UrPlan, evevar, exists, fluent, not, or, range } from "eve-planner";

export const [raw, packed, shipped, insured] = ["raw", "packed", "shipped", "insured"].map((name) => fluent(name));
export const ITEMS = ["tea", 7, true, ["a", 1.5], { $odd: 'é "x"\n', key: [] }, fluent("crate")("b", 2)];
export const performed: string[] = [];

const item = evevar("item");
const type = (name: string, needs, effects) =>
  EveCreate(UrAction)
    .setId(name)
    .addRoles(["item"])
    .addConditions("pospreconditions", needs)
    .addConditions("pospostconditions", effects)
    .setExecution(({ context, idempotencyKey }) => {
      if (context?.strike && name === "Ship") throw new Error("The port is closed.");
      performed.push(idempotencyKey);
    });

export const Pack = type("Pack", [raw(item)], [packed(item), not(raw(item))]);
export const Ship = type("Ship", [packed(item)], [shipped(item)]);
export const Insure = type("Insure", [insured("already")], [insured(item)]);
export const Send = new UrPlan().setId("Send").addRoles(["item"]);
Send.setBefore(Send.addEvent(Pack, "pack"), Send.addEvent(Ship, "ship"))
  .setRoleMap([
    ["item", "pack", "item"],
    ["item", "ship", "item"],
  ])
  .addConditions("pospreconditions", [raw(item)])
  .addConditions("pospostconditions", [packed(item), shipped(item), not(raw(item))]);

export const TYPES = [Pack, Ship, Insure, Send];

export default {
  actions: [Pack, Ship],
  facts: ITEMS.map((it) => raw(it)),
  goals: [
    ...ITEMS.map((it) => shipped(it)),
    or(
      not(raw("tea")),
      exists({ n: range(1, 9) }, ({ n }) => insured(n)),
    ),
  ],
};
