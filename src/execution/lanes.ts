import { StepRun } from "./step-run.js";

/** The place of one running action. Its callbacks are made once and serve every action that takes it. */
export class Lane {
  node = -1;
  run: StepRun | undefined;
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

  take(node: number, run: StepRun): Lane {
    let lane = this.#free;
    if (lane) this.#free = lane.nextFree;
    else this.#all.push((lane = new Lane(this.settle)));
    lane.node = node;
    lane.run = run;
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
    return this.#all.filter(({ run }) => run && StepRun.abort(run, reason)).length > 0;
  }
}
