import type { Literal } from "../model/conditions.js";
import { FactSet, matching } from "../model/fact-set.js";
import { roleLookup, type Instance } from "../model/schema.js";
import { forEachLeaf, substituteIn } from "../model/traverse.js";
import { substituteFact } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { patternReader } from "./patterns.js";

/*
 * During-conditions (12.2.2). While a step runs, each of its during-literals may be so. Another step must then not run
 * if it needs the opposite, has the opposite as a during-literal, or changes the fact, which the first would restore.
 * No sequence of steps is affected, so a search finds its plan as ever and then orders the steps that must not overlap.
 */

/** How a step uses one fact, as flags. The flag for a false value is twice that for a true one. */
const [HOLDS, NEEDS, CHANGES] = [1, 4, 16];
const flag = (use: number, value: boolean) => (value ? use : 2 * use);
const HOLDS_ANY = flag(HOLDS, true) | flag(HOLDS, false);

const disturbs = (holder: number, other: number) =>
  [true, false].some((value) => holder & flag(HOLDS, value) && other & (flag(HOLDS | NEEDS, !value) | CHANGES));

/** A ground step. One that may be skipped depends on its preconditions either way. */
export interface Occupant {
  readonly event: Instance;
  readonly optional?: boolean;
}

/** The two must not overlap, because of a fact that is among the during-conditions of `holder`. */
export interface Overlap {
  readonly holder: number;
  readonly other: number;
  readonly fact: Fact;
}

function forEachUse({ event, optional }: Occupant, visit: (pattern: Fact, use: number) => void): void {
  const { preconditions, changes, during = [] } = event.schema;
  const needs = patternReader((pattern, value) => visit(pattern, flag(NEEDS, value)));
  const roles = roleLookup(event);
  for (const condition of preconditions)
    for (const value of optional ? [true, false] : [true]) needs(condition, value, roles);
  for (const { fact, conditions } of changes) {
    visit(substituteFact(fact, roles), CHANGES);
    for (const condition of conditions) for (const value of [true, false]) needs(condition, value, roles);
  }
  for (const literal of during)
    forEachLeaf(literal, (leaf, value) => visit(substituteFact(leaf as Fact, roles), flag(HOLDS, value)));
}

/** Which of some steps must not overlap. */
export class Exclusions {
  /** By the key of a fact that some step holds: the steps that use it, in order, and how. */
  readonly #users = new Map<string, { fact: Fact; uses: Map<number, number> }>();
  /** By step: the same keys. */
  readonly #keys: string[][];

  private constructor(steps: readonly (Occupant | undefined)[]) {
    const held = new FactSet();
    for (const step of steps)
      if (step?.event.schema.during) forEachUse(step, (fact, use) => use & HOLDS_ANY && held.set(fact, true));
    this.#keys = steps.map((step, index) => {
      const keys = new Set<string>();
      const note = (fact: Fact, use: number) => {
        const { uses } =
          this.#users.get(fact.key) ?? this.#users.set(fact.key, { fact, uses: new Map() }).get(fact.key)!;
        uses.set(index, (uses.get(index) ?? 0) | use);
        keys.add(fact.key);
      };
      if (step) forEachUse(step, (pattern, use) => matching(held, pattern).forEach((fact) => note(fact, use)));
      return [...keys];
    });
  }

  /** There are none unless some step has during-conditions. A gap in the list stands for a step that does nothing. */
  static among(steps: readonly (Occupant | undefined)[]): Exclusions | undefined {
    return steps.some((step) => step?.event.schema.during) ? new Exclusions(steps) : undefined;
  }

  concerns(step: number): boolean {
    return this.#keys[step]!.length > 0;
  }

  /** The fact that keeps two steps apart, if there is one. */
  between(first: number, second: number): Fact | undefined {
    for (const key of this.#keys[first]!) {
      const { fact, uses } = this.#users.get(key)!;
      const [mine, theirs] = [uses.get(first)!, uses.get(second) ?? 0];
      if (disturbs(mine, theirs) || disturbs(theirs, mine)) return fact;
    }
    return undefined;
  }

  /** Enough of the pairs that, if each is ordered as in the list, all are. */
  *pairs(): Generator<Overlap, void> {
    for (const { fact, uses } of this.#users.values()) {
      const isHeldOneWay = ([...uses.values()].reduce((all, use) => all | use, 0) & HOLDS_ANY) !== HOLDS_ANY;
      let [earlier, holders]: [number[], number[]] = [[], []];
      for (const [step, use] of uses) {
        for (const other of use & HOLDS_ANY ? earlier : holders) {
          if (disturbs(uses.get(other)!, use)) yield { holder: other, other: step, fact };
          else if (disturbs(use, uses.get(other)!)) yield { holder: step, other, fact };
        }
        // A step that excludes even its own kind stands between all that come before it and all that come after.
        if (isHeldOneWay && disturbs(use, use)) [earlier, holders] = [[], []];
        earlier.push(step);
        if (use & HOLDS_ANY) holders.push(step);
      }
    }
  }
}

/** The fact that keeps two steps from overlapping, if there is one. */
export function exclusionOf(first: Instance, second: Instance): Fact | undefined {
  return Exclusions.among([{ event: first }, { event: second }])?.between(0, 1);
}

/** The step's during-condition on a fact, if it has one. */
export function heldBy(step: Instance, fact: Fact): Literal | undefined {
  const literals = (step.schema.during ?? []).map((literal) => substituteIn(literal, roleLookup(step)));
  return literals.find((literal) => (literal.kind === "not" ? literal.operand : literal).key === fact.key);
}
