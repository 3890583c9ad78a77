import { obstacleTo } from "../calculus/admissible.js";
import { outcomeOf } from "../calculus/changes.js";
import { exclusionOf } from "../calculus/overlaps.js";
import { Situation } from "../calculus/situation.js";
import { known } from "../calculus/truth.js";
import type { Update } from "../execution/monitor.js";
import type { EventState } from "../objects/event-type.js";
import type { FactSource } from "../model/fact-set.js";
import { callOf } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { Bindings } from "../terms/bindings.js";
import type { Fact } from "../terms/term.js";

/** One side of one `par` or `+`, within the side on which that was begun. */
export interface Side {
  readonly fork: object;
  readonly outer: Side | undefined;
}

/** A test that has looked at the world. */
export interface Check {
  readonly id: number;
  readonly tick: number;
  readonly after: readonly Point[];
  readonly side: Side | undefined;
  /** The facts and patterns that it has asked for. */
  readonly reads: readonly Fact[];
}

/** A test, or the id of a step. */
export type Point = number | Check;

/** A primitive action that has been started. */
export interface Step {
  readonly id: number;
  readonly event: EventState;
  readonly key: string;
  /** What the program puts right before it. */
  readonly after: readonly Point[];
  /** Shared by the steps that start together. */
  readonly group: object;
  readonly side: Side | undefined;
  /** The facts and patterns that it rests on. */
  readonly reads: readonly Fact[];
  readonly update: Update;
  /** The part of the update that makes a difference. */
  readonly changes: readonly Fact[];
  /** Whether it has kept another step from starting. */
  isInTheWay: boolean;
}

/** A situation that notes what is asked of it. */
export function watched(facts: FactSource, universe: Universe, reads: Fact[]): Situation {
  const truthOf = (fact: Fact) => (reads.push(fact), known(facts.has(fact)));
  return new Situation(
    { truthOf, candidates: (pattern) => (reads.push(pattern), facts.candidates(pattern)) },
    universe,
  );
}

/** What a ground action would do now, or why it cannot begin. */
export function tryAction(
  event: EventState,
  facts: FactSource,
  universe: Universe,
): Pick<Step, "event" | "key" | "reads" | "update" | "changes"> | string {
  const reads: Fact[] = [];
  const situation = watched(facts, universe, reads);
  const obstacle = obstacleTo(event, situation);
  if (obstacle !== undefined) return obstacle;
  const update = outcomeOf(event, situation);
  const changes = [
    ...update.add.filter((fact) => !facts.has(fact)),
    ...update.remove.filter((fact) => facts.has(fact)),
  ];
  return { event, key: callOf(event).key, reads, update, changes };
}

const bindings = new Bindings();

const matches = (pattern: Fact, fact: Fact): boolean => pattern.name === fact.name && bindings.unifiable(pattern, fact);

/** A fact for which the order of two steps matters, if there is one. */
export function clash(first: Step, second: Step): Fact | undefined {
  const oneWay = ({ changes, update }: Step, other: Step) =>
    changes.find((fact) => other.reads.some((pattern) => matches(pattern, fact))) ??
    update.add.find(({ key }) => other.update.remove.some((fact) => fact.key === key));
  return oneWay(first, second) ?? oneWay(second, first) ?? exclusionOf(first.event, second.event);
}
