import { sussman } from "../../domains/blocksworld.js";
import { plannerFor, printTable, solved, timed, warmMedian } from "./measure.js";

/** Each run has a new planner and knowledge base, so grounding and the calculus's check are included. */
export async function run(): Promise<void> {
  const task = sussman(2);
  const plan = async () => solved(await plannerFor(task).synthesis(task.goals));
  const first = await timed(plan);
  printTable(
    "The Sussman anomaly with two robots",
    ["First run (ms)", "Warm median (ms)"],
    [[first, await warmMedian(100, plan)]],
  );
}
