import type { World } from "../execution/monitor.js";
import type { ExecutionEvents, StepEvent } from "../execution/report.js";
import { stateOf } from "../objects/create.js";
import { prepareRun, type ExecuteOptions } from "../objects/run.js";
import { UrPlan } from "../objects/ur-plan.js";
import { list, resultOf } from "../service/listing.js";
import type { FactSet } from "../model/fact-set.js";
import { makePlan } from "../model/plan-state.js";
import { EveError } from "../support/errors.js";
import type { Work } from "../support/work.js";
import type { Node } from "./commands.js";
import type { Step } from "./steps.js";
import type { Tester } from "./tests.js";
import { isFinished, release, runningSteps, startOf, type Advance, type Thread } from "./threads.js";
import { MOST_WASTED, type Unfolder } from "./unfolder.js";

/** How an online run has ended. */
export interface RunOutcome {
  /** `"finished"` if the program came to its end, and `"stopped"` if its signal was aborted. */
  readonly status: "finished" | "stopped";
  /** How many steps were done. */
  readonly steps: number;
}

export interface Surroundings {
  readonly world: World;
  /** The facts as they are now, which stay as they are. */
  readonly snapshot: () => FactSet;
  readonly sense: ((run: { readonly signal: AbortSignal }) => unknown) | undefined;
  readonly options: Pick<ExecuteOptions, "signal" | "context" | "policy" | "clock" | "stopTimeout">;
  readonly emit: (name: keyof ExecutionEvents, event: never) => unknown;
}

/** Unfolds a program as far as its next actions, starts them, and goes on whenever one ends. It remembers no past. */
export class OnlineRun {
  #thread: Thread;
  #started = 0;
  #done = 0;
  /** The steps that have succeeded, and whose threads have not gone on yet. */
  readonly #over = new Set<Step>();
  readonly #runs = new Set<Promise<void>>();
  readonly #stopper = new AbortController();
  #failure: { readonly error: unknown } | undefined;
  #hasNews = false;
  #wake: (() => void) | undefined;

  constructor(
    main: Node,
    private readonly unfolder: Unfolder,
    private readonly tester: Tester,
    private readonly surroundings: Surroundings,
  ) {
    this.#thread = startOf(main);
  }

  async run(): Promise<RunOutcome> {
    const { world, options } = this.surroundings;
    const stop = () => this.#stop(options.signal!.reason);
    const unwatch = world.watch(this.#notify);
    options.signal?.addEventListener("abort", stop);
    if (options.signal?.aborted) stop();
    try {
      await this.#loop();
    } catch (error) {
      this.#fail(error);
    }
    await Promise.all(this.#runs);
    options.signal?.removeEventListener("abort", stop);
    unwatch?.();
    // What was held back for a "+" has happened all the same.
    for (const { update } of this.#over) world.update(update);
    if (this.#failure) throw this.#failure.error;
    return { status: isFinished(this.#thread) ? "finished" : "stopped", steps: this.#done };
  }

  async #loop(): Promise<void> {
    const { unfolder, tester, surroundings } = this;
    const { signal } = this.#stopper;
    while (!signal.aborted && !isFinished(this.#thread)) {
      await this.#sense();
      if (signal.aborted) return;
      this.#hasNews = false;
      tester.look(surroundings.snapshot());
      const running = runningSteps(this.#thread);
      // Nothing is kept of the last unfolding.
      tester.meter.release(tester.meter.held);
      const ended = await list<never, Advance | undefined>(
        { signal },
        () => this.#firstAdvance(running),
        tester.meter,
      ).next();
      if (signal.aborted) return;
      const advance = resultOf(ended.value);
      if (advance) {
        this.#thread = advance.thread;
        this.#start(advance.steps.slice(running.length));
      } else if (unfolder.endless !== undefined) throw new EveError("limit", unfolder.endless);
      if (isFinished(this.#thread) || this.#release()) continue;
      const isBusy = runningSteps(this.#thread).some((step) => !this.#over.has(step));
      if (!advance || !(isBusy || unfolder.idle !== undefined || this.#hasNews))
        throw new EveError(
          "gave-up",
          `The program cannot go on: ${unfolder.failure ?? "its sides wait for each other."}`,
        );
      if (!this.#hasNews && (isBusy || !surroundings.sense))
        await new Promise<void>((resolve) => (this.#wake = resolve));
      this.#release();
    }
  }

  /** Waits for `sense`, but not once the run is stopped. What it does after that is of no interest. */
  async #sense(): Promise<void> {
    const [{ sense }, { signal }] = [this.surroundings, this.#stopper];
    if (!sense) return;
    let stop!: () => void;
    const stopped = new Promise<void>((resolve) => signal.addEventListener("abort", (stop = () => resolve())));
    try {
      await Promise.race([stopped, sense({ signal })]);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      signal.removeEventListener("abort", stop);
    }
  }

  /** Online there is no way back, so the first alternative that can begin is taken. */
  *#firstAdvance(running: readonly Step[]): Work<Advance | undefined> {
    const { unfolder } = this;
    [unfolder.failure, unfolder.idle, unfolder.endless, unfolder.wasted] = [undefined, undefined, undefined, 0];
    for (const advance of unfolder.advance(this.#thread, running)) {
      if (advance || unfolder.wasted > MOST_WASTED) return advance;
      yield;
    }
    return undefined;
  }

  /** Applies the effects of the steps that have ended, and says whether there were any. */
  #release(): boolean {
    const ended: Step[] = [];
    this.#thread = release(this.#thread, (step) => this.#over.has(step), ended);
    for (const step of ended) {
      this.#over.delete(step);
      this.surroundings.world.update(step.update);
    }
    return ended.length > 0;
  }

  #start(steps: readonly Step[]): void {
    if (steps.length === 0) return;
    const first = (this.#started += steps.length) - steps.length + 1;
    const byId = new Map(steps.map((step, index) => [`e${first + index}`, step]));
    const body = makePlan([...byId].map(([id, { event }]) => ({ id, event, optional: false })));
    const emit = (name: keyof ExecutionEvents, event: never) => {
      const step = name === "step:success" ? byId.get((event as StepEvent).id) : undefined;
      if (step) {
        this.#over.add(step);
        this.#done++;
        this.#notify();
      }
      if (name !== "finish") this.surroundings.emit(name, event);
    };
    const options = { ...this.surroundings.options, signal: this.#stopper.signal };
    const executor = prepareRun({ ...stateOf(UrPlan, "run"), body }, options, () => ({ emit }));
    const run = executor
      .run()
      .then(() => void executor.conclude())
      .catch((error: unknown) => void (this.#stopper.signal.aborted || this.#fail(error)))
      .finally(() => this.#runs.delete(run));
    this.#runs.add(run);
  }

  readonly #notify = (): void => {
    this.#hasNews = true;
    this.#wake?.();
  };

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#stop(new EveError("stopped", "The program has failed.", { cause: error }));
  }

  #stop(reason: unknown): void {
    this.#stopper.abort(reason);
    this.#notify();
  }
}
