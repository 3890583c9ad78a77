/*
 * What `npm start` runs: two robots solve the Sussman anomaly, and work at the same time where the plan lets them.
 */
import { Eve, KnowledgeBase, type UrPlan } from "eve-planner";
import { sussman, type BlocksworldContext } from "./blocksworld.js";

const MOVE_MS = 400;
const STEPS = 6;

/** The more pairs of steps a plan orders, the less of it can run at once. */
function orderedPairs(plan: UrPlan): number {
  return plan.getAllEvents().reduce((sum, id) => sum + plan.getAllAfter(id).length, 0);
}

const { actions, facts, goals } = sussman(2);
const world = new KnowledgeBase().add(facts);
const eve = new Eve().setKnowledgeBase(world).setAllowedActionTypes(actions).setStrategy("abductive");
console.log(`Start: ${facts.join(", ")}\nGoals: ${goals.join(", ")}\n`);

// In some of the shortest plans one robot does everything, so all of them are compared.
const plans: UrPlan[] = [];
for await (const plan of eve.setActionBounds(0, STEPS).plans(goals)) plans.push(plan);
const plan = plans.reduce((best, other) => (orderedPairs(other) < orderedPairs(best) ? other : best));
console.log(`The most concurrent of ${plans.length} shortest plans:\n\n${plan.display()}\n`);

const began = performance.now();
const seconds = () => ((performance.now() - began) / 1000).toFixed(1);

/** Gives each robot a column. A bar runs down it for as long as the robot is at work. */
const robots = ["robo1", "robo2"];
const working = new Set<unknown>();
function printRow(time: string, cellOf: (robot: string) => string): void {
  console.log([time.padStart(5), ...robots.map((robot) => cellOf(robot).padEnd(28))].join("  ").trimEnd());
}
function printEvent(agent: unknown, text: string): void {
  printRow(`${seconds()} s`, (robot) => (robot === agent ? text : working.has(robot) ? "│" : ""));
}

printRow("time", (robot) => robot);
plan.on("step:start", ({ id, roles }) => {
  working.add(roles.agent);
  printEvent(roles.agent, `┌ ${id} ${String(plan.getEvent(id))}`);
});
plan.on("step:success", ({ id, roles }) => {
  working.delete(roles.agent);
  printEvent(roles.agent, `└ ${id} done`);
});

const context: BlocksworldContext = { duration: MOVE_MS };
const report = await plan.execute({ context, knowledgeBase: world });
const alone = ((STEPS * MOVE_MS) / 1000).toFixed(1);
console.log(`\nThe run ${report.status} in ${seconds()} s. One step at a time takes ${alone} s.`);
console.log(`Now: ${[...world].join(", ")}`);
