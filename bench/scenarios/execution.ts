import { EveCreate, UrAction, UrPlan, role } from "eve-planner";
import { median, printTable, timed } from "./measure.js";

const STEPS = 10_000;
const WIDTH = 100;
const RUNS = 30;

/** The predecessors of each step. */
const SHAPES: Record<string, (step: number) => number[]> = {
  "one chain": (step) => (step === 0 ? [] : [step - 1]),
  "100 chains": (step) => (step < WIDTH ? [] : [step - WIDTH]),
  "100 by 100 lattice": (step) =>
    step < WIDTH ? [] : [step - WIDTH, step - WIDTH - (step % WIDTH) + ((step + 1) % WIDTH)],
  unordered: () => [],
};

let performed = 0;

/** As little work as an async step can do, so that the overhead is all that is measured. */
async function work(amount: number): Promise<void> {
  performed += amount;
}

class Step extends UrAction {
  @role() amount!: number;

  override perform(): Promise<void> {
    return work(this.amount);
  }
}

function byHand(predecessors: readonly number[][]): Promise<unknown> {
  const promises: Promise<void>[] = [];
  for (const before of predecessors) {
    if (before.length === 0) promises.push(work(1));
    else
      promises.push(
        (before.length === 1 ? promises[before[0]!]! : Promise.all(before.map((step) => promises[step]))).then(() =>
          work(1),
        ),
      );
  }
  return Promise.all(promises);
}

export async function run(): Promise<void> {
  const rows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const predecessors = Array.from({ length: STEPS }, (_, step) => shape(step));
    const [plan, step] = [new UrPlan(), EveCreate(Step, { amount: 1 })];
    const ids = predecessors.map(() => plan.addEvent(step));
    predecessors.forEach((before, index) => before.forEach((earlier) => plan.setBefore(ids[earlier]!, ids[index]!)));
    const [planned, chained]: [number[], number[]] = [[], []];
    performed = 0;
    for (let round = 0; round < 2 * RUNS; round++) {
      planned.push(await timed(() => plan.execute()));
      chained.push(await timed(() => byHand(predecessors)));
    }
    if (performed !== 4 * RUNS * STEPS) throw new Error("Some step did not run exactly once.");
    const [ours, theirs] = [median(planned.slice(RUNS)), median(chained.slice(RUNS))];
    rows.push([name, ours, theirs, ours / theirs]);
  }
  printTable(`Executing ${STEPS} steps`, ["Shape", "Plan (ms)", "Promises by hand (ms)", "Ratio"], rows);
}
