import { evaluate } from "../calculus/evaluation.js";
import { Timeline } from "../calculus/facts/timeline.js";
import type { Goals } from "../calculus/goals.js";
import { ReadyQueue } from "../execution/ready-queue.js";
import { FlatPlan } from "../model/flat-plan.js";
import type { EventValue, StepFields } from "../model/plan-state.js";
import { formatInstance, normalizeLogic, type ActionSchema } from "../model/schema.js";
import { Universe } from "../model/universe.js";
import { Vocabulary } from "../model/vocabulary.js";
import type { FactProvider } from "../objects/knowledge-base.js";
import { snapshotOf } from "../objects/providers.js";
import { printable } from "../support/errors.js";
import { Graph } from "../support/graph.js";
import { finish } from "../support/work.js";
import { not } from "../terms/connectives.js";
import type { Fact } from "../terms/term.js";
import type { Undertaking } from "./behaviour-layer.js";
import { predicatesOf } from "./recognition.js";

/** A step of a course. One without an event only passes an ordering on, as the ends of a nested plan do. */
export interface Leg {
  readonly id: string;
  readonly event: EventValue | undefined;
  undertaking?: Undertaking | undefined;
}

const NOTHING: ActionSchema = {
  ...normalizeLogic("", {}),
  name: "",
  roles: [],
  parameters: [],
  cost: 0,
  perform: () => {},
};

/** A running step as the calculus must see it: it has begun, so it needs nothing, and its effects are settled. */
function underway({ event, update }: Undertaking): EventValue {
  const { name, roles } = event.schema;
  const effects = [...update.add, ...update.remove.map((fact) => not(fact))];
  return { schema: { ...NOTHING, ...normalizeLogic(name, { effects }), name, roles }, values: event.values };
}

/** The active plan (10.2), and how far it has got. Steps that were running before it was made can be part of it. */
export class Course {
  /** The predicates that it relies on or changes. */
  readonly predicates: ReadonlySet<string>;
  readonly #samples: readonly Fact[];
  readonly #graph: Graph;
  readonly #frontier: ReadyQueue;
  readonly #running = new Set<number>();
  readonly #finished: Uint8Array;
  #remaining: number;

  /** A leg that comes with an undertaking has no predecessors. */
  constructor(
    private readonly legs: readonly Leg[],
    pairs: readonly (readonly [number, number])[],
    private readonly goals: Goals,
  ) {
    const schemas = new Set(legs.flatMap(({ event }) => event?.schema ?? []));
    const vocabulary = new Vocabulary(schemas).read(goals.conditions, "the goals");
    this.predicates = predicatesOf(vocabulary);
    this.#samples = vocabulary.samples;
    const steps = legs.map((leg) => this.#stepOf(leg));
    const plan = FlatPlan.ofActions(steps, pairs);
    this.#graph = plan.graph;
    this.#frontier = new ReadyQueue(plan);
    this.#finished = new Uint8Array(legs.length);
    this.#remaining = legs.filter(({ event }) => event).length;
    legs.forEach(({ undertaking }, node) => undertaking && this.#running.add(node));
  }

  /** The number of steps that are not done. */
  get remaining(): number {
    return this.#remaining;
  }

  /** Takes note of the steps that have ended, and says why one did not succeed. */
  collect(): string | undefined {
    for (const node of this.#running) {
      const { outcome, event, error } = this.legs[node]!.undertaking!;
      if (outcome === undefined) continue;
      if (outcome !== "done")
        return `${formatInstance(event)} failed${error instanceof Error ? `: ${printable(error.message)}` : "."}`;
      this.#running.delete(node);
      this.#remaining--;
      this.#finish(node);
    }
    return undefined;
  }

  /** Commits to one step whose predecessors are done, and tells whether there was one. */
  startOne(commit: (event: EventValue) => Undertaking): boolean {
    while (!this.#frontier.isEmpty) {
      const node = this.#frontier.take();
      const leg = this.legs[node]!;
      if (!leg.event) this.#finish(node);
      else if (!leg.undertaking) {
        leg.undertaking = commit(leg.event);
        this.#running.add(node);
        return true;
      }
    }
    return false;
  }

  /** Why the rest is not proved to reach the goals from the facts as they are now, if it is not. */
  flawIn(facts: FactProvider): string | undefined {
    const nodes = [...this.legs.keys()].filter((node) => !this.#finished[node]);
    const places = new Map(nodes.map((node, place) => [node, place]));
    const pairs = nodes.flatMap((node, place) =>
      Array.from(this.#graph.successors.at(node), (next) => [place, places.get(next)!] as const),
    );
    const steps = nodes.map((node) => this.#stepOf(this.legs[node]!));
    const rest = FlatPlan.ofActions(steps, pairs);
    const start = snapshotOf(facts, this.#samples);
    const timeline = finish(Timeline.of(rest, { start, universe: new Universe(start) }, "simple"));
    return finish(evaluate(timeline, this.goals)).flaws[0]?.message;
  }

  #stepOf({ id, event, undertaking }: Leg): StepFields {
    const skipped = !event || undertaking?.outcome !== undefined;
    const seen = skipped ? { schema: NOTHING, values: [] } : undertaking ? underway(undertaking) : event;
    return { id, event: seen, optional: false };
  }

  #finish(node: number): void {
    this.#finished[node] = 1;
    this.#frontier.release(node);
  }
}
