import { EveCreate, ExecutionError, UrAction, UrPlan, type Report, type Run } from "eve-planner";
import { expect } from "vitest";

/** Lets every promise that can settle do so. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** Makes actions that end only when a test says so. */
export class Rig {
  readonly started: string[] = [];
  readonly running = new Map<string, { run: Run; resolve(): void; reject(error: unknown): void }>();

  action(name: string): UrAction {
    const execution = (run: Run) =>
      new Promise<void>((resolve, reject) => {
        this.started.push(name);
        this.running.set(name, { run, resolve, reject });
      });
    return EveCreate(UrAction).setId(name).setExecution(execution);
  }

  /** A plan from chains such as `"a b c"`. A name that is not among `given` is a plain action. */
  plan(chains: string[], given: Record<string, UrAction | UrPlan> = {}): UrPlan {
    const plan = new UrPlan();
    const lists = chains.map((chain) => chain.split(" "));
    for (const id of new Set(lists.flat())) plan.addEvent(given[id] ?? this.action(id), id);
    for (const ids of lists) ids.slice(1).forEach((id, index) => plan.setBefore(ids[index], id));
    return plan;
  }

  signal(name: string): AbortSignal {
    return this.running.get(name)!.run.signal;
  }

  async end(name: string, error?: unknown): Promise<void> {
    const { resolve, reject } = this.running.get(name)!;
    this.running.delete(name);
    if (error === undefined) resolve();
    else reject(error);
    await settle();
  }
}

/** Fills in how a run ended, once it has. */
export function watch(run: Promise<Report>): { report?: Report; error?: ExecutionError } {
  const outcome = {};
  void run.then(
    (report) => Object.assign(outcome, { report }),
    (error) => {
      expect(error).toBeInstanceOf(ExecutionError);
      Object.assign(outcome, { error, report: error.report });
    },
  );
  return outcome;
}

/** Some lists, or with a status a whole report, whose other keys may be anything. */
export const lists = (given: Partial<Report>) => (given.status ? expect.objectContaining(fill(given)) : fill(given));

const fill = (given: Partial<Report>) => ({
  done: [],
  failed: [],
  stopped: [],
  skipped: [],
  pending: [],
  ...given,
});

export const STEP_EVENTS = ["step:start", "step:success", "step:failure", "step:skip", "step:stop"] as const;

export function eventsOf(plan: UrPlan): string[] {
  const events: string[] = [];
  for (const name of STEP_EVENTS) plan.on(name, ({ id }) => events.push(`${name.slice(5)} ${id}`));
  plan.on("finish", ({ status }) => events.push(status));
  return events;
}
