import { changesOf } from "../calculus/changes.js";
import { FactSet, matching } from "../model/fact-set.js";
import type { Universe } from "../model/universe.js";
import type { Fact } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";
import { entry } from "./maps.js";
import type { Check, Point, Side, Step } from "./steps.js";

/** The tests that lead up to some points, in the order in which they were made. */
export function* checksBefore(afters: Iterable<readonly Point[]>): Work<Check[]> {
  const [lists, checks, pace] = [new Set(afters), new Set<Check>(), new Pace()];
  for (const after of lists) {
    for (const point of after) if (typeof point !== "number") lists.add((checks.add(point), point.after));
    if (pace.due(1 + after.length)) yield;
  }
  return [...checks].sort((a, b) => a.id - b.id);
}

/** The facts whose truth at a test the program's own orderings leave open. Only these need orderings of their own. */
export class Races {
  /** What two sides of one fork may write, or any step under a condition. */
  readonly #anywhere = new FactSet();
  /** By fork and predicate, what each side may write. */
  readonly #written = new Map<object, Map<string, Map<Side, FactSet>>>();
  readonly #pace = new Pace(500);

  static *of(steps: readonly Step[], universe: Universe): Work<Races> {
    const races = new Races();
    const firstWriters = new Map<object, Map<string, Side>>();
    for (const step of steps.some(({ side }) => side) ? steps : []) {
      for (const { fact, conditions } of changesOf(step.event, universe)) {
        if (conditions.length > 0) races.#anywhere.set(fact, true);
        for (let { side } = step; side; side = side.outer) {
          const writers = entry(firstWriters, side.fork, () => new Map<string, Side>());
          if (entry(writers, fact.key, () => side) !== side) races.#anywhere.set(fact, true);
          const predicates = entry(races.#written, side.fork, () => new Map<string, Map<Side, FactSet>>());
          const sides = entry(predicates, fact.name, () => new Map<Side, FactSet>());
          entry(sides, side, () => new FactSet()).set(fact, true);
        }
        if (races.#pace.due(2)) yield;
      }
      if (races.#pace.due(5)) yield;
    }
    return races;
  }

  /** Those that a test has asked for. */
  *at(check: Check): Work<Fact[]> {
    const found = new Map<string, Fact>();
    for (const pattern of check.reads) {
      const sources = [this.#anywhere];
      for (let { side } = check; side; side = side.outer)
        for (const [other, facts] of this.#written.get(side.fork)?.get(pattern.name) ?? [])
          if (other !== side) sources.push(facts);
      for (const source of sources) {
        const facts = matching(source, pattern);
        for (const fact of facts) found.set(fact.key, fact);
        if (this.#pace.due(1 + facts.length)) yield;
      }
    }
    return [...found.values()];
  }
}
