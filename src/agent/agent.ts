import { EventEmitter } from "eventemitter3";
import { Goals, type GoalBindings } from "../calculus/goals.js";
import type { Condition } from "../model/conditions.js";
import type { Run } from "../model/run.js";
import type { RoleValues } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import { expectConditions } from "../model/well-formed.js";
import { stateOf, type ActionType } from "../objects/create.js";
import { expectEventName, type Listener } from "../objects/event-names.js";
import type { KnowledgeBaseEvents } from "../objects/knowledge-base.js";
import { worldOf } from "../objects/providers.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { planStateOf } from "../service/task.js";
import { EveError, expectFunction, quote } from "../support/errors.js";
import { expectOptions, suggest } from "../support/suggest.js";
import type { Term } from "../terms/term.js";
import { BehaviourLayer } from "./behaviour-layer.js";
import { AGENT_EVENTS, type AgentEvents, type Announce, type Goal } from "./events.js";
import { GoalActivation } from "./goal-activation.js";
import { expectPriority, type Achievement, type GoalOptions } from "./goal-queue.js";
import { toSettings, type AgentOptions, type Settings } from "./options.js";
import { PlanningLayer } from "./planning-layer.js";
import { Recognition, type Reaction, type SituationRule } from "./recognition.js";

/**
 * An agent with the two lower layers of InteRRaP (10.1). The behaviour layer reacts and carries out steps. The planning
 * layer takes goals in turn, plans for them, and repairs a plan when a step fails or the knowledge base changes.
 *
 * @example
 * ```ts
 * const agent = new Agent({ knowledgeBase: world, actions: [Walk, Open] });
 * sensors.on("closed", (door) => world.remove(open(door)));
 * await agent.achieve([at("kitchen")]);
 * ```
 */
export class Agent extends EventEmitter<AgentEvents> {
  readonly #settings: Settings;
  readonly #behaviours: BehaviourLayer;
  readonly #planning: PlanningLayer;
  readonly #recognition: Recognition;
  readonly #activation: GoalActivation;
  /** The reactions that are running. Each has a signal of its own, so that its listeners end with it. */
  readonly #reactions = new Map<AbortController, Promise<void>>();
  #reactionIsDue = false;
  #stopped = false;

  constructor(options: AgentOptions) {
    super();
    const settings = (this.#settings = toSettings(options));
    const announce = this.#announce;
    const behaviours = new BehaviourLayer(settings, announce, (result) => this.#activation.pursuit?.hear(result));
    this.#behaviours = behaviours;
    this.#planning = new PlanningLayer(settings);
    this.#recognition = new Recognition(worldOf(settings.knowledgeBase), this.#report);
    const react = () => void (this.#stopped || this.#recognition.update());
    this.#activation = new GoalActivation({ settings, behaviours, planning: this.#planning, announce, react });
    settings.knowledgeBase.on("change", this.#perceive);
  }

  /** `"planning"` while a search runs, `"acting"` at any other time at which it has a goal. */
  get state(): "idle" | "planning" | "acting" | "stopped" {
    if (this.#stopped) return "stopped";
    return this.#activation.pursuit?.planning ? "planning" : this.#activation.isIdle ? "idle" : "acting";
  }

  /** The goals that have not ended, the most urgent first. */
  get goals(): Goal[] {
    return this.#activation.goals;
  }

  /** Queues a goal. It resolves when the goal holds, and rejects with `gave-up` or `stopped`. */
  async achieve(goals: readonly Condition[], options: GoalOptions = {}): Promise<Achievement> {
    if (this.#stopped) throw new EveError("stopped", "The agent has been stopped, and takes no more goals.");
    return this.#activation.add(goals, options);
  }

  /** Sets the routine that carries out the steps of a type, in place of the type's own `perform`. */
  setBehaviour<Context = unknown, Roles = RoleValues>(
    type: ActionType | string,
    routine: (run: Run<Context, Roles>) => unknown,
  ): this {
    const name = typeof type === "string" ? type : stateOf(type, "setBehaviour").schema.name;
    const names = this.#settings.types.filter(({ body }) => !body).map(({ schema }) => schema.name);
    if (typeof type === "string" && !names.includes(name))
      throw new EveError("unknown-action-type", `The agent has no action ${quote(name)}. ${suggest(name, names)}`);
    this.#behaviours.routines.set(name, expectFunction(routine, "A behaviour") as (run: Run) => unknown);
    return this;
  }

  /** Adds a routine that runs whenever some conditions come to hold, before the planning layer takes another step. */
  addReaction<Context = unknown>(reaction: Reaction<Context>): this {
    expectOptions(reaction, ["when", "run"], "addReaction");
    const run = expectFunction(reaction.run, "A reaction's run");
    const context = this.#settings.execution.context as Context;
    this.#recognition.add(expectConditions(reaction.when, "A reaction's when"), (bindings) => {
      if (this.#stopped) return;
      const controller = new AbortController();
      const { signal } = controller;
      const running = new Promise((resolve) => resolve(run({ bindings, context, signal })))
        .catch((error) => signal.aborted || this.#report(error))
        .then(() => void this.#reactions.delete(controller));
      this.#reactions.set(controller, running);
      if (this.#stopped) controller.abort();
    });
    return this.#reactSoon();
  }

  /** Adds a rule that gives the agent a goal whenever some conditions come to hold. */
  addSituation(rule: SituationRule): this {
    expectOptions(rule, ["when", "goals", "priority", "lapses"], "addSituation");
    const { goals, lapses } = rule;
    const priority = expectPriority(rule.priority);
    const when = expectConditions(rule.when, "A situation's when");
    if (typeof goals !== "function") new Goals([...when, ...expectConditions(goals, "A situation's goals")]);
    const goalsFor = (bindings: GoalBindings) =>
      typeof goals === "function"
        ? goals(bindings)
        : goals.map((goal) => substituteIn(goal, ({ id }) => new Map<unknown, Term>(Object.entries(bindings)).get(id)));
    this.#recognition.add(when, (bindings) => {
      if (this.#stopped) return undefined;
      const controller = new AbortController();
      // No caller waits for this goal. Its end is told by the events.
      this.#activation.add(goalsFor(bindings), { priority, signal: controller.signal }, lapses).catch(() => {});
      return lapses ? () => controller.abort(new EveError("stopped", "Its situation is over.")) : undefined;
    });
    return this.#reactSoon();
  }

  /**
   * Files a plan in the library. When its goals are among those of a request, it is completed by modification before
   * any other plan is sought. A variable in the goals binds the plan's role of the same name.
   */
  addPlan(goals: readonly Condition[], plan: UrPlan): this {
    this.#planning.library.add(goals, planStateOf(plan, "addPlan"));
    return this;
  }

  /** Ends the agent for good: withdraws its goals, signals its steps and reactions, and waits for them. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#settings.knowledgeBase.off("change", this.#perceive);
    const reason = new EveError("stopped", "The agent was stopped.");
    for (const controller of this.#reactions.keys()) controller.abort(reason);
    await Promise.all([this.#activation.withdrawAll(reason), this.#reactionsEnded()]);
  }

  /** @internal */
  override on<Name extends keyof AgentEvents>(
    name: Name,
    listener: Listener<AgentEvents, Name>,
    context?: unknown,
  ): this {
    return super.on(expectEventName(name, AGENT_EVENTS), listener, context);
  }

  /** @internal */
  override once<Name extends keyof AgentEvents>(
    name: Name,
    listener: Listener<AgentEvents, Name>,
    context?: unknown,
  ): this {
    return super.once(expectEventName(name, AGENT_EVENTS), listener, context);
  }

  /** @internal */
  override addListener<Name extends keyof AgentEvents>(
    name: Name,
    listener: Listener<AgentEvents, Name>,
    context?: unknown,
  ): this {
    return this.on(name, listener, context);
  }

  #reactionsEnded(): Promise<void> {
    const { clock, execution } = this.#settings;
    const { stopTimeout = Infinity } = execution;
    return new Promise((resolve) => {
      const timer = stopTimeout < Infinity ? [clock.setTimeout(resolve, stopTimeout)] : [];
      void Promise.all(this.#reactions.values()).then(() => resolve(timer.forEach((it) => clock.clearTimeout(it))));
    });
  }

  readonly #perceive = (change: KnowledgeBaseEvents["change"][0]): void => {
    const predicates = [...new Set([...change.added, ...change.removed].map(({ name }) => name))];
    for (const predicate of predicates) this.#recognition.notice(predicate);
    this.#reactSoon();
    if (!this.#behaviours.expects(change)) this.#activation.pursuit?.notice(predicates);
  };

  /** A change is looked at once its author has returned, so that one made of several calls is seen whole. */
  #reactSoon(): this {
    if (this.#reactionIsDue) return this;
    this.#reactionIsDue = true;
    queueMicrotask(() => {
      this.#reactionIsDue = false;
      if (!this.#stopped) this.#recognition.update();
    });
    return this;
  }

  readonly #announce: Announce = (name, ...event) => {
    try {
      (this as EventEmitter<AgentEvents> as unknown as EventEmitter).emit(name, ...event);
    } catch (error) {
      this.#report(error);
    }
  };

  readonly #report = (error: unknown): void => {
    queueMicrotask(() => {
      if (!this.emit("error", error)) throw error;
    });
  };
}
