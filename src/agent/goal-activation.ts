import { Goals } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import { worldOf } from "../objects/providers.js";
import type { Condition } from "../model/conditions.js";
import { EveError } from "../support/errors.js";
import { finish } from "../support/work.js";
import type { Goal } from "./events.js";
import { Desire, GoalQueue, type Achievement, type GoalOptions } from "./goal-queue.js";
import { Patience } from "./patience.js";
import { Pursuit, type Faculties } from "./pursuit.js";

type Ending = Achievement | { readonly error: unknown };

/** Goal activation (10.2): pursues the goals at the front of the queue, and tells each caller how theirs ended. */
export class GoalActivation {
  /** It hears the results of its steps until they have all settled. */
  pursuit: Pursuit | undefined;
  readonly #queue = new GoalQueue();
  #active: readonly Desire[] = [];
  /** The active goals that have been withdrawn. Their callers are told once the steps have settled. */
  readonly #withdrawn = new Map<Desire, EveError>();
  #serving: Promise<void> | undefined;
  #count = 0;

  constructor(private readonly agent: Faculties) {}

  get isIdle(): boolean {
    return this.#queue.isEmpty;
  }

  get goals(): Goal[] {
    return this.#queue.all.map(({ goal }) => goal);
  }

  /** A `lapsing` goal that is withdrawn counts as a success if it holds: reaching it may be what ends its situation. */
  add(conditions: readonly Condition[], options: GoalOptions, lapsing = false): Promise<Achievement> {
    const desire = new Desire(this.#count + 1, conditions, options, lapsing);
    const { signal } = desire;
    const onAbort = () =>
      this.#withdraw(desire, new EveError("stopped", "The goal was withdrawn.", { cause: signal!.reason }));
    this.#count++;
    this.#queue.add(desire);
    signal?.addEventListener("abort", onAbort);
    desire.forget = () => signal?.removeEventListener("abort", onAbort);
    if (signal?.aborted) onAbort();
    if (this.pursuit && this.#front().some((first) => !this.#active.includes(first))) this.pursuit.interrupt();
    // Goals that are given together are seen together.
    this.#serving ??= Promise.resolve().then(() => this.#serve());
    return desire.promise;
  }

  async withdrawAll(reason: EveError): Promise<void> {
    for (const desire of this.#queue.all) this.#withdraw(desire, reason);
    await this.#serving;
  }

  #front(): Desire[] {
    return this.#queue.front(this.agent.settings.goalsAtOnce);
  }

  #withdraw(desire: Desire, reason: EveError): void {
    if (!this.#active.includes(desire)) return this.#end(desire, { error: reason });
    if (!this.#withdrawn.has(desire)) this.#withdrawn.set(desire, reason);
    this.pursuit?.interrupt();
  }

  async #serve(): Promise<void> {
    const { behaviours, announce } = this.agent;
    while (!this.#queue.isEmpty) {
      const [earlier, active] = [this.#active, (this.#active = this.#front())];
      const ending = await this.#pursue(active, earlier);
      const shareFailed = ending && "error" in ending && active.length > 1;
      // Steps stay for the next plan only if it is for all of these goals, and more.
      const front = this.#front();
      const widened = !ending && this.#withdrawn.size === 0 && active.every((desire) => front.includes(desire));
      if (widened) continue;
      if (behaviours.running.size > 0) await behaviours.release("The agent has turned from this step's goal.");
      [this.pursuit, this.#active] = [undefined, []];
      for (const desire of active) {
        const withdrawal = this.#withdrawn.get(desire);
        if (withdrawal) this.#end(desire, { error: withdrawal });
        else if (shareFailed) [desire.sociable, desire.patience] = [false, undefined];
        else if (ending) this.#end(desire, ending);
        else if (!front.includes(desire)) announce("goal:preempt", desire.goal);
      }
    }
    this.#serving = undefined;
  }

  /** Resolves to nothing if the pursuit was interrupted. */
  async #pursue(active: readonly Desire[], earlier: readonly Desire[]): Promise<Ending | undefined> {
    try {
      const fresh = active.every(({ begun }) => !begun);
      const { settings } = this.agent;
      const patience = (active[0]!.patience ??= new Patience(settings));
      const pursuit = new Pursuit(
        new Goals(active.flatMap(({ goal }) => goal.conditions)),
        fresh,
        patience,
        this.agent,
      );
      this.pursuit = pursuit;
      for (const desire of active) if (!earlier.includes(desire)) this.agent.announce("goal:start", desire.goal);
      const bindings = await pursuit.run();
      return bindings && { bindings };
    } catch (error) {
      return { error };
    } finally {
      for (const desire of active) desire.begun ||= this.pursuit?.fresh === false;
    }
  }

  #end(desire: Desire, given: Ending): void {
    this.#withdrawn.delete(desire);
    if (!this.#queue.remove(desire)) return;
    desire.forget?.();
    const now = () => Situation.of(worldOf(this.agent.settings.knowledgeBase));
    const bindings = desire.lapsing && desire.signal?.aborted && finish(new Goals(desire.goal.conditions).solve(now()));
    const ending = bindings ? { bindings } : given;
    if ("error" in ending) {
      desire.reject(ending.error);
      this.agent.announce("goal:failure", { ...desire.goal, ...ending });
    } else {
      desire.resolve(ending);
      this.agent.announce("goal:success", desire.goal);
    }
  }
}
