/*
 * The counter of the paper's appendix A.2, in the programmatic style: no subclass, and roles as named variables.
 *
 *     eve run domains/counting.ts
 */
import { EveCreate, UrAction, eq, evevar, fluent, minus, or, plus, range } from "eve-planner";

/** The value that the counter shows. */
export const actual = fluent<[value: number]>("actual");

const [from, to] = [evevar<number>("from"), evevar<number>("to")];

/** Counts one up or one down, between 1 and 5. The constraint makes one type serve both directions. */
export const Count = EveCreate(UrAction)
  .setId("Count")
  .addRoles({ from: { domain: range(1, 5) }, to: { domain: range(1, 5) } })
  .addConditions("pospreconditions", [actual(from)])
  .addConditions("pospostconditions", [actual(to)])
  .addConditions("negpostconditions", [actual(from)])
  .addConstraints([or(eq(to, plus(from, 1)), eq(to, minus(from, 1)))])
  .setExecution<unknown, { to: number }>(({ roles }) => console.log(`The counter shows ${roles.to}.`));

export default { actions: [Count], facts: [actual(1)], goals: [actual(3)] };
