import type { Condition } from "../model/conditions.js";
import { END, INITIAL } from "../model/plan-state.js";
import { formatInstance } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import { and } from "../terms/connectives.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import { printable } from "../support/errors.js";
import type { Fact } from "../terms/term.js";
import { domainProblem, unmetConditions } from "./admissible.js";
import { heldBy } from "./overlaps.js";
import { NO_BINDINGS, scoped, type Situation } from "./situation.js";
import { START, sets, type Timeline } from "./timeline.js";
import { FALSE, TRUE, known } from "./truth.js";

/** A condition that the calculus cannot prove where a plan needs it. */
export interface Flaw {
  /** The step that needs it, or `"end"` for a goal. A nested step is named by its path, such as `e2/e1`. */
  readonly step: string;
  /** The precondition or goal. */
  readonly condition: Condition;
  /**
   * `"no-initiator"`: nothing is known to establish it first. `"destroyed"`: a step may undo it after that.
   * `"constraint"`: the step's roles break a constraint or lie outside their domains. `"overlap"`: the step may run
   * at the same time as the `destroyer`, whose during-condition is the `condition`.
   */
  readonly kind: "no-initiator" | "destroyed" | "constraint" | "overlap";
  /** The step that establishes it, or `"initial"`, if it is then destroyed. */
  readonly initiator?: string;
  /** The step that may undo it. */
  readonly destroyer?: string;
  /** All of that as a sentence. */
  readonly message: string;
}

/** The flaws of the step at a time. */
export function flawsOfStep(timeline: Timeline, at: number): Flaw[] {
  const { id, event } = timeline.stepAt(at);
  const problem = domainProblem(event, timeline.universe);
  if (problem)
    return [
      { step: id, condition: and(), kind: "constraint", message: `Step ${name(timeline, at)} fails: ${problem}.` },
    ];
  const situation = timeline.situationAt(at);
  const flaws = unmetConditions(event, situation).map((condition) => explain(timeline, at, situation, condition));
  const overlap = timeline.overlaps.get(at);
  if (!overlap) return flaws;
  const holder = timeline.stepAt(overlap.holder);
  const condition = heldBy(holder.event, overlap.fact)!;
  const message = `Step ${name(timeline, at)} must not overlap ${name(timeline, overlap.holder)}, during which ${String(condition)}, but they are not ordered.`;
  return [...flaws, { step: id, condition, kind: "overlap", destroyer: holder.id, message }];
}

/** Says why a ground condition is not proved. */
export function explain(timeline: Timeline, at: number, situation: Situation, condition: Condition): Flaw {
  const step = at === timeline.end ? END : timeline.stepAt(at).id;
  const need = `${at === timeline.end ? "The goal" : `Step ${name(timeline, at)}`} needs ${String(condition)}`;
  const culprits = [...unproved(condition, true, NO_BINDINGS, situation, new Set())];
  const causes = culprits.map((culprit) => ({ ...culprit, ...causeOf(timeline, at, culprit) }));
  const cause = causes.find(({ destroyer }) => destroyer !== undefined) ?? causes[0];
  if (!cause) return { step, condition, kind: "constraint", message: `${need}, which is false of these values.` };
  const literal = cause.value ? String(cause.fact) : `not(${String(cause.fact)})`;
  const it = literal === String(condition) ? "it" : literal;
  const { initiator, destroyer, hopeful } = cause;
  if (initiator === undefined || destroyer === undefined) {
    const why = hopeful ? `${name(timeline, hopeful.time)}, which could establish ${it}, ${hopeful.why}` : undefined;
    return { step, condition, kind: "no-initiator", message: `${need}, but ${why ?? `nothing establishes ${it}`}.` };
  }
  const certain = timeline.before(initiator, destroyer) && timeline.before(destroyer, at);
  const verb = certain && timeline.fails(destroyer) === FALSE ? "destroys" : "may destroy";
  const since = initiator === START ? "the start" : name(timeline, initiator);
  return {
    step,
    condition,
    kind: "destroyed",
    initiator: initiator === START ? INITIAL : timeline.stepAt(initiator).id,
    destroyer: timeline.stepAt(destroyer).id,
    message: `${need}, but ${name(timeline, destroyer)} ${verb} ${it} after ${since}.`,
  };
}

function name(timeline: Timeline, time: number): string {
  const { id, event } = timeline.stepAt(time);
  return `${printable(id)} ${formatInstance(event)}`;
}

export interface Culprit {
  readonly fact: Fact;
  readonly value: boolean;
}

/** Explanations stop after this many derived facts, which also bounds their depth. */
const MOST_UNFOLDED = 20;

/** The literals that keep a condition from having the wanted truth. */
export function* unproved(
  condition: Condition,
  wanted: boolean,
  lookup: Lookup,
  situation: Situation,
  unfolded: Set<string>,
): Generator<Culprit> {
  if (situation.truthOf(condition, lookup) === known(wanted)) return;
  const descend = (part: Condition, inner = lookup) => unproved(part, wanted, inner, situation, unfolded);
  if (condition.kind === "fact") yield { fact: substituteFact(condition, lookup), value: wanted };
  else if (condition.kind === "not") yield* unproved(condition.operand, !wanted, lookup, situation, unfolded);
  else if ("parts" in condition) for (const part of condition.parts) yield* descend(part);
  else if (condition.kind === "derived") {
    const { fact, rule } = substituteIn(condition, lookup);
    if (unfolded.has(fact.key) || unfolded.size >= MOST_UNFOLDED) yield { fact, value: wanted };
    else if (unfolded.add(fact.key)) {
      yield* descend(rule.body, scoped(rule.parameters, fact.args));
      yield { fact, value: wanted };
    }
  } else if ("body" in condition) {
    const culprits: Culprit[] = [];
    const visit = (inner: Lookup) => culprits.push(...descend(condition.body, inner)) >= MOST_UNFOLDED;
    situation.someInstance(condition.quantifiers, and(), true, lookup, visit);
    yield* culprits;
  }
}

function causeOf(
  timeline: Timeline,
  at: number,
  { fact, value }: Culprit,
): { initiator?: number; destroyer?: number; hopeful?: { time: number; why: string } } {
  const touches = timeline.touches(fact, value).filter(({ time }) => time !== at && !timeline.before(at, time));
  const works = touches.findLast(
    (touch) => timeline.before(touch.time, at) && timeline.fails(touch.time) === FALSE && sets(touch, value) === TRUE,
  );
  const initiator = works?.time ?? (timeline.start.has(fact) === value ? START : undefined);
  if (initiator !== undefined)
    return {
      initiator,
      destroyer: timeline.maintenance
        ? timeline.unrepaired(fact, value, at)
        : timeline.clipped(fact, value, initiator, at),
    };
  const time = touches.findLast((touch) => sets(touch, value) !== FALSE)?.time;
  if (time === undefined) return {};
  if (!timeline.before(time, at)) return { hopeful: { time, why: "is not ordered before" } };
  return { hopeful: { time, why: timeline.fails(time) === FALSE ? "may not have that effect" : "may fail" } };
}
