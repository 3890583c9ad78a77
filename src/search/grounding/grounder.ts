import type { Condition } from "../../model/conditions.js";
import { MEMBERSHIP } from "../../model/domain.js";
import type { Relation } from "../../model/fact-set.js";
import type { Instance } from "../../model/schema.js";
import type { Work } from "../../support/work.js";
import type { Meter } from "../meter.js";
import type { Task } from "../search.js";
import { MemoryShare } from "../../support/memory-account.js";
import { Exploration } from "./exploration.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { sortOperators } from "./operator-order.js";
import { Projection } from "./projection.js";
import { InstanceTables } from "./instance-tables.js";
import { reachableFrom, relevantTo } from "./reachability.js";

/** The outcome of grounding: a task, or a goal that cannot be reached even if no action removed anything. */
export type Grounding = { readonly task: GroundTask } | { readonly unreachable: readonly Condition[] };

export interface GroundingOptions {
  /** Steps that are in the plan already. Their operators are kept, and come from the sources after the types. */
  readonly given?: readonly Instance[];
  /** How much effort to spend before throwing `NotGroundable`. */
  readonly allowance?: number;
}

/** An exploration is dropped once it has doubled its atoms, and gained this many more. */
const STALE_ATOMS = 1000;

/** Grounds tasks, and keeps its last exploration for the next one with the same actions and static facts. */
export class Grounder {
  #last: Exploration | undefined;
  #current: Exploration | undefined;

  /** What the latest grounding has taken so far. If it is a reused one, what it took when it was new. */
  get effort(): number {
    return this.#current?.firstEffort ?? this.#current?.effort ?? 0;
  }

  *ground(task: Task, meter: Meter, { given = [], allowance = Infinity }: GroundingOptions = {}): Work<Grounding> {
    meter.phase = "grounding";
    const sources = [...task.types, ...given];
    const reused = this.#last && fits(this.#last, sources, task) ? this.#last : undefined;
    // An exploration that is left half way is of no use to anyone else.
    this.#last = undefined;
    reused?.share.moveTo(meter);
    const exploration = reused ?? new Exploration(sources, task, new MemoryShare(meter));
    exploration.allowance = allowance + exploration.effort - (exploration.firstEffort ?? 0);
    this.#current = exploration;
    meter.debug(1, () => (reused ? "Reusing the last grounding." : "Grounding."));
    const scratch = new MemoryShare(meter);
    try {
      const { initial, goals } = yield* exploration.extend(task);
      this.#last = exploration;
      exploration.firstEffort ??= exploration.effort;
      if (!reused) exploration.firstAtoms = exploration.atoms.count;
      const tables = new InstanceTables(exploration);
      const reached = yield* reachableFrom(tables, initial, scratch);
      // An agent whose world keeps bringing new facts would otherwise carry every old one along.
      if (exploration.atoms.count - exploration.firstAtoms > STALE_ATOMS + exploration.firstAtoms)
        this.#last = undefined;
      const missing = goals.find(({ literals }) => !literals?.every((literal) => reached.literals[literal] === 1));
      if (missing) return { unreachable: missing.conditions };
      const goal = goals.flatMap(({ literals }) => literals!);
      const origins = exploration.instances.actionIndexes.view();
      const pinned =
        given.length === 0
          ? []
          : [...origins.keys()].filter(
              (operator) => origins[operator]! >= task.types.length && reached.operators[operator],
            );
      const relevant = yield* relevantTo(tables, reached, goal, pinned, scratch);
      const order = yield* sortOperators(exploration, relevant.operators);
      meter.groundActions = order.length;
      return {
        task: yield* new Projection(exploration, tables, reached, relevant, meter).project(order, initial, goal),
      };
    } finally {
      scratch.releaseAll();
      if (this.#last !== exploration) {
        exploration.share.releaseAll();
        if (this.#current === exploration) this.#current = undefined;
      }
    }
  }
}

function fits(exploration: Exploration, sources: readonly Instance[], { start, vocabulary }: Task): boolean {
  const { atoms, membership } = exploration;
  const arities = new Map(atoms.predicates.map(({ name, arity }) => [name, arity]));
  return (
    sources.length === exploration.sources.length &&
    sources.every((source, index) => source === exploration.sources[index]) &&
    vocabulary.samples.every(({ name, args }) => (arities.get(name) ?? args.length) === args.length) &&
    sameFacts(membership, start.relations.get(MEMBERSHIP)) &&
    [...atoms.statics].every(([name, relation]) => sameFacts(relation, start.relations.get(name)))
  );
}

function sameFacts(first: Relation | undefined, second: Relation | undefined): boolean {
  if (first === second || !first || !second) return first === second;
  const others = second.facts.keys();
  return first.facts.size === second.facts.size && [...first.facts.keys()].every((key) => key === others.next().value);
}
