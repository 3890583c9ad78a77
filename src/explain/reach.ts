import { Situation } from "../calculus/situation.js";
import { FALSE, TRUE, UNKNOWN, type Truth } from "../calculus/truth.js";
import { MemoryShare } from "../support/memory-account.js";
import { Exploration } from "../search/grounding/exploration.js";
import { hasWideRange } from "../search/grounding/extent.js";
import { NotGroundable } from "../search/grounding/not-groundable.js";
import { literalOf } from "../search/state-space/literals.js";
import { InstanceTables } from "../search/grounding/instance-tables.js";
import { reachableFrom } from "../search/grounding/reachability.js";
import type { Meter } from "../search/meter.js";
import type { Task } from "../search/search.js";
import type { FactSet } from "../model/fact-set.js";
import type { Fact } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";

/** The grounder's effort beyond which nothing is claimed. It comes to about a million plain actions. */
const ALLOWANCE = 3e7;

/** What could ever be so if no action undid anything. */
export interface Reach {
  /** The facts that may come to hold. */
  readonly possible: FactSet;
  /** In it a condition is false only if it never holds, and true only if it always does. */
  readonly situation: Situation;
}

export function reachOf({ start, universe }: Task, possible = start, removable = new Set<string>()): Reach {
  const truthOf = (fact: Fact): Truth =>
    !possible.has(fact) ? FALSE : start.has(fact) && !removable.has(fact.key) ? TRUE : UNKNOWN;
  return { possible, situation: new Situation({ truthOf, candidates: (it) => possible.candidates(it) }, universe) };
}

/** There is none if the task cannot be grounded. */
export function* explore(task: Task, meter: Meter): Work<Reach | undefined> {
  if (hasWideRange(task.types)) return undefined;
  const share = new MemoryShare(meter);
  try {
    const exploration = Object.assign(new Exploration(task.types, task, share), { allowance: ALLOWANCE });
    const { initial } = yield* exploration.extend(task);
    const { literals } = yield* reachableFrom(new InstanceTables(exploration), initial, share);
    const [{ atoms }, possible, removable, pace] = [
      exploration,
      task.start.snapshot(),
      new Set<string>(),
      new Pace(1000),
    ];
    for (let atom = 0; atom < atoms.count; atom++) {
      const predicate = atoms.predicateOf(atom);
      if (!predicate || predicate.rule || predicate.isStatic) continue;
      if (literals[literalOf(atom, true)]) possible.set(atoms.factOf(atom)!, true);
      if (literals[literalOf(atom, false)] && initial.has(atom)) removable.add(atoms.factOf(atom)!.key);
      if (pace.due()) yield;
    }
    return reachOf(task, possible, removable);
  } catch (error) {
    if (error instanceof NotGroundable) return undefined;
    throw error;
  } finally {
    share.releaseAll();
  }
}
