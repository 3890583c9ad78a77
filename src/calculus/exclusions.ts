import type { Literal } from "../model/conditions.js";
import { FactSet, matching } from "../model/fact-set.js";
import { literalsReadBy } from "../model/footprint.js";
import { asWritten, negate } from "../model/normal-form.js";
import { roleLookup, type Instance } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import { substituteFact } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";

/*
 * During-conditions (12.2.2). While a step runs, it holds each of its during-literals, meaning that the literal may be
 * so. Another step must then not run if it needs the opposite, holds the opposite, or changes the fact, which the first
 * would restore. No sequence of steps is affected, so a search finds its plan as ever and then orders the steps that
 * must not overlap.
 */

/** How a step uses one fact, as bit flags. */
type UseFlags = number;
const HOLDS_TRUE = 1;
const HOLDS_FALSE = 2;
const NEEDS_TRUE = 4;
const NEEDS_FALSE = 8;
const CHANGES = 16;
const HOLDS = HOLDS_TRUE | HOLDS_FALSE;

/** Whether a step that uses a fact in the first way cannot bear one that uses it in the second. */
function excludes(holder: UseFlags, other: UseFlags): boolean {
  if (holder & HOLDS_TRUE && other & (HOLDS_FALSE | NEEDS_FALSE | CHANGES)) return true;
  return Boolean(holder & HOLDS_FALSE && other & (HOLDS_TRUE | NEEDS_TRUE | CHANGES));
}

/** A ground step. One that may be skipped depends on its preconditions either way. */
export interface GroundStep {
  readonly event: Instance;
  readonly optional?: boolean;
}

/** The two must not overlap, because of a fact that is among the during-conditions of `holder`. */
export interface Overlap {
  readonly holder: number;
  readonly other: number;
  readonly fact: Fact;
}

interface PatternUse {
  /** It may hold the variables of quantifiers and rules. */
  readonly pattern: Fact;
  readonly flags: UseFlags;
}

/** The steps that use a fact which some step holds. */
interface FactUsers {
  readonly fact: Fact;
  /** By step, in their order. */
  readonly flags: Map<number, UseFlags>;
}

function usesOf({ event, optional }: GroundStep): PatternUse[] {
  const { preconditions, footprint, during = [] } = event.schema;
  const roles = roleLookup(event);
  const readEitherWay = optional ? footprint.reads : footprint.effectConditions;
  const needs = literalsReadBy([...preconditions, ...footprint.effectConditions, ...readEitherWay.map(negate)], roles);

  const uses: PatternUse[] = [];
  for (const { fact, positive } of needs) uses.push({ pattern: fact, flags: positive ? NEEDS_TRUE : NEEDS_FALSE });
  for (const fact of footprint.changes) uses.push({ pattern: substituteFact(fact, roles), flags: CHANGES });
  for (const { fact, positive } of during) {
    uses.push({ pattern: substituteFact(fact, roles), flags: positive ? HOLDS_TRUE : HOLDS_FALSE });
  }
  return uses;
}

function factsHeldBy({ event }: GroundStep): Fact[] {
  const { during = [] } = event.schema;
  return during.map(({ fact }) => substituteFact(fact, roleLookup(event)));
}

/** Which of some steps must not overlap. */
export class Exclusions {
  /** By the key of the fact. */
  readonly #users = new Map<string, FactUsers>();
  /** By step: the entries of `#users` in which it stands. */
  readonly #usedFacts: Set<FactUsers>[];

  private constructor(steps: readonly (GroundStep | undefined)[]) {
    const held = new FactSet(steps.flatMap((step) => (step ? factsHeldBy(step) : [])));
    this.#usedFacts = steps.map(() => new Set());
    for (const [index, step] of steps.entries()) {
      if (!step) continue;
      for (const { pattern, flags } of usesOf(step)) {
        for (const fact of matching(held, pattern)) this.#noteUse(index, fact, flags);
      }
    }
  }

  /** There are none unless some step has during-conditions. A gap in the list stands for a step that does nothing. */
  static among(steps: readonly (GroundStep | undefined)[]): Exclusions | undefined {
    return steps.some((step) => step?.event.schema.during) ? new Exclusions(steps) : undefined;
  }

  /** Whether the step uses any fact that some step holds. */
  concerns(step: number): boolean {
    return this.#usedFacts[step]!.size > 0;
  }

  /** The fact that keeps two steps apart, if there is one. */
  between(first: number, second: number): Fact | undefined {
    for (const { fact, flags } of this.#usedFacts[first]!) {
      const firstUse = flags.get(first)!;
      const secondUse = flags.get(second) ?? 0;
      if (excludes(firstUse, secondUse) || excludes(secondUse, firstUse)) return fact;
    }
    return undefined;
  }

  /** Enough of the pairs that, if each is ordered as in the list, all are. */
  *pairs(): Generator<Overlap, void> {
    for (const users of this.#users.values()) yield* overlapsOn(users);
  }

  #noteUse(step: number, fact: Fact, flags: UseFlags): void {
    const users = this.#users.get(fact.key) ?? { fact, flags: new Map<number, UseFlags>() };
    this.#users.set(fact.key, users);
    users.flags.set(step, (users.flags.get(step) ?? 0) | flags);
    this.#usedFacts[step]!.add(users);
  }
}

function* overlapsOn({ fact, flags }: FactUsers): Generator<Overlap, void> {
  const allUses = [...flags.values()].reduce((union, use) => union | use, 0);
  const isHeldOneWay = (allUses & HOLDS) !== HOLDS;
  let earlierUsers: number[] = [];
  let earlierHolders: number[] = [];

  for (const [step, use] of flags) {
    const isHolder = (use & HOLDS) !== 0;
    for (const earlier of isHolder ? earlierUsers : earlierHolders) {
      const earlierUse = flags.get(earlier)!;
      if (excludes(earlierUse, use)) yield { holder: earlier, other: step, fact };
      else if (excludes(use, earlierUse)) yield { holder: step, other: earlier, fact };
    }
    // A step that excludes even its own kind stands between all that come before it and all that come after.
    if (isHeldOneWay && excludes(use, use)) {
      earlierUsers = [];
      earlierHolders = [];
    }
    earlierUsers.push(step);
    if (isHolder) earlierHolders.push(step);
  }
}

/** The fact that keeps two steps from overlapping, if there is one. */
export function exclusionOf(first: Instance, second: Instance): Fact | undefined {
  return Exclusions.among([{ event: first }, { event: second }])?.between(0, 1);
}

/** The step's during-condition on a fact, if it has one. */
export function heldBy(step: Instance, fact: Fact): Literal | undefined {
  const roles = roleLookup(step);
  const held = step.schema.during?.find((literal) => substituteFact(literal.fact, roles).key === fact.key);
  return held && substituteIn(asWritten(held), roles);
}
