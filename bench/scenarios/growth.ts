import { monitorEventLoopDelay } from "node:perf_hooks";
import { UrAction, fluent, not, role, type Roles } from "eve-planner";
import { plannerFor, printTable, solved, timed, type PlanningTask } from "./measure.js";
import { towers } from "./robots.js";

export const at = fluent<[courier: string, stop: number]>("at");
export const road = fluent<[from: number, to: number]>("road");

export class Ride extends UrAction {
  @role() courier!: string;
  @role() from!: number;
  @role() to!: number;

  override preconditions({ courier, from, to }: Roles<Ride>) {
    return [at(courier, from), road(from, to)];
  }
  override effects({ courier, from, to }: Roles<Ride>) {
    return [at(courier, to), not(at(courier, from))];
  }
}

/** Each courier rides from one end of a road to the other. */
function couriers(count: number, length: number): PlanningTask {
  const names = Array.from({ length: count }, (_, index) => `c${index}`);
  const roads = Array.from({ length }, (_, stop) => [road(stop, stop + 1), road(stop + 1, stop)]).flat();
  return {
    actions: [Ride],
    facts: [...roads, ...names.map((name) => at(name, 0))],
    goals: names.map((name) => at(name, length)),
  };
}

const FAMILIES: [name: string, size: number, make: (size: number) => PlanningTask][] = [
  ["stops on one road", 500, (size) => couriers(1, size)],
  ["couriers, 5 stops each", 100, (size) => couriers(size, 5)],
  ["blocks, 4 robots", 10, (size) => towers(size, 4, 1)],
];

export async function run(): Promise<void> {
  const rows = [];
  for (const [name, small, make] of FAMILIES) {
    for (const [index, size] of [small, small, 10 * small].entries()) {
      const task = make(size);
      const planner = plannerFor(task).setStrategy("fast");
      const delays = monitorEventLoopDelay({ resolution: 1 });
      delays.enable();
      const request = planner.synthesis(task.goals, { timeLimit: 60_000 });
      const time = await timed(() => request);
      delays.disable();
      const { cost, statistics } = solved(await request);
      // The first run only warms the engine up.
      if (index > 0)
        rows.push([`${size} ${name}`, statistics.groundActions, cost, time, statistics.memory, delays.max / 1e6]);
    }
  }
  printTable(
    "Tasks made ten times larger",
    ["Task", "Ground actions", "Steps", "Time (ms)", "Tables (MB)", "Longest pause (ms)"],
    rows,
  );
}
