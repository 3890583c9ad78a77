import { StepRun } from "./step-run.js";
import type { Supervisor } from "./supervisor.js";

/** The place of one running action. Its callbacks are made once and serve every action that takes it. */
export class Lane {
  node = -1;
  run: StepRun | Supervisor | undefined;
  nextFree: Lane | undefined;
  readonly onSuccess: () => void;
  readonly onFailure: (error: unknown) => void;

  constructor(settle: (lane: Lane, succeeded: boolean, error?: unknown) => void) {
    this.onSuccess = () => settle(this, true);
    this.onFailure = (error) => settle(this, false, error);
  }
}

/** The actions that have begun and not settled. */
export class Lanes {
  running = 0;
  readonly #all: Lane[] = [];
  #free: Lane | undefined;

  constructor(private readonly settle: ConstructorParameters<typeof Lane>[0]) {}

  take(node: number): Lane {
    let lane = this.#free;
    if (lane) this.#free = lane.nextFree;
    else this.#all.push((lane = new Lane(this.settle)));
    lane.node = node;
    this.running++;
    return lane;
  }

  /** Frees a lane, and returns the node that had it. */
  leave(lane: Lane): number {
    lane.run = undefined;
    lane.nextFree = this.#free;
    this.#free = lane;
    this.running--;
    return lane.node;
  }

  /** Signals every running action, and tells whether any has shown interest in its signal. */
  abort(reason: unknown): boolean {
    const abort = ({ run }: Lane) => (run instanceof StepRun ? StepRun.abort(run, reason) : run?.abort(reason));
    return this.#all.filter(abort).length > 0;
  }
}
