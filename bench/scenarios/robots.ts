import { Drop, Pickup, Stack, Unstack, clear, handempty, on, ontable } from "../../domains/blocksworld.js";
import { longestChain, plannerFor, printTable, solved, timed, type PlanningTask } from "./measure.js";

/** Random towers at the start, and other random towers as the goal. */
export function towers(blocks: number, robots: number, seed: number): PlanningTask {
  const random = (count: number) => (seed = (seed * 48271) % 2147483647) % count;
  const arrange = () => {
    const left = Array.from({ length: blocks }, (_, index) => `b${index + 1}`);
    const stacks = Array.from({ length: Math.round(Math.sqrt(blocks)) }, (): string[] => []);
    while (left.length > 0) stacks[random(stacks.length)]!.push(...left.splice(random(left.length), 1));
    return stacks.filter((stack) => stack.length > 0);
  };
  const stacked = (stack: string[]) => stack.slice(1).map((block, index) => on(block, stack[index]!));
  const hands = Array.from({ length: robots }, (_, index) => handempty(`robo${index + 1}`));
  return {
    actions: [Pickup, Drop, Stack, Unstack],
    facts: [...hands, ...arrange().flatMap((stack) => [ontable(stack[0]!), ...stacked(stack), clear(stack.at(-1)!)])],
    goals: arrange().flatMap(stacked),
  };
}

/** Each task is planned once, by a new planner with the default strategy. The first also warms the engine up. */
export async function run(): Promise<void> {
  const rows = [];
  for (const seed of [1, 2, 3, 4, 5]) {
    const task = towers(50, 4, seed);
    const request = plannerFor(task).synthesis(task.goals, { timeLimit: 20_000 });
    const time = await timed(() => request);
    const { plan, cost } = solved(await request);
    rows.push([seed, time, cost, longestChain(plan), cost / longestChain(plan)]);
  }
  printTable("50 blocks and 4 robots", ["Seed", "Time (ms)", "Steps", "Longest chain", "Steps per layer"], rows);
}
