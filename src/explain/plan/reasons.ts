import { heldBy } from "../../calculus/exclusions.js";
import { gives } from "../../calculus/facts/fact-history.js";
import type { Timeline } from "../../calculus/facts/timeline.js";
import { groundEffectsOf } from "../../calculus/step-effects.js";
import { FALSE } from "../../calculus/truth.js";
import type { Literal } from "../../model/conditions.js";
import { FactSet, matching } from "../../model/fact-set.js";
import { literalsReadBy } from "../../model/footprint.js";
import { roleLookup } from "../../model/schema.js";
import { not } from "../../terms/connectives.js";
import type { Fact } from "../../terms/term.js";
import { changeAt, type CausalLink, type Need } from "./causal-links.js";
import type { PlanScope } from "./plan-scope.js";

/** Why one step comes before another. */
export interface Reason {
  /**
   * `"gives"`: the first establishes what the second needs. `"would-undo"`: the second would undo what the first needs.
   * `"restores"`: the first undoes what the second establishes for a later step. `"overlap"`: a during-condition keeps
   * them apart. `"affects"`: one changes what a conditional effect of the other depends on.
   * `"given"`: the plan orders them, though none of their conditions asks for it.
   */
  readonly kind: "gives" | "would-undo" | "restores" | "overlap" | "affects" | "given";
  /** The id of the earlier step, or its path if it is nested. */
  readonly first: string;
  /** That of the later step, or `"end"` for a goal. */
  readonly second: string;
  /** What is at stake. An ordering that is only given has none. */
  readonly condition?: Literal;
  /** All of that as a sentence. */
  readonly message: string;
}

/** Two steps of one scope, by their times. The plan puts the first before the second. */
interface OrderedTimes {
  readonly scope: PlanScope;
  readonly first: number;
  readonly second: number;
}

/** What the conditions of two actions have to say about their order. It may be nothing. */
export function reasonsBetweenActions(pair: OrderedTimes): Reason[] {
  const reasons = [...givesReasons(pair), ...wouldUndoReasons(pair)];
  // A step that takes something and one that gives it back are a pair anyway, so this is said only for want of better.
  if (reasons.length === 0) reasons.push(...restoresReasons(pair));

  const overlap = overlapReason(pair);
  if (overlap) reasons.push(overlap);
  if (reasons.length > 0) return reasons;

  const affects = affectsReason(pair, pair.first) ?? affectsReason(pair, pair.second);
  return affects ? [affects] : [];
}

export function reasonForLink(scope: PlanScope, link: CausalLink): Reason {
  const condition = literalOfNeed(link);
  const message = `${scope.nameAt(link.from)} gives ${String(condition)}, ${describePurpose(scope, link)}.`;
  return makeReason({ scope, first: link.from, second: link.to }, { kind: "gives", condition, message });
}

/** The reason for an ordering that no condition is known to ask for. */
export function reasonForGivenOrdering(pair: OrderedTimes): Reason {
  const { scope, first, second } = pair;
  const ordering = `The plan puts ${scope.nameAt(first)} before ${scope.nameAt(second)}`;
  const message = `${ordering}, though no condition of theirs is known to ask for it.`;
  return makeReason(pair, { kind: "given", message });
}

function givesReasons({ scope, first, second }: OrderedTimes): Reason[] {
  const links = scope.links.into[second]!.filter((link) => link.from === first);
  return links.map((link) => reasonForLink(scope, link));
}

function wouldUndoReasons(pair: OrderedTimes): Reason[] {
  const { scope, first, second } = pair;
  const links = scope.links.into[first]!.filter((link) => mayUndo(scope.timeline, second, link));
  return firstForEachLiteral(links).map((link) => {
    const condition = literalOfNeed(link);
    const verb = link.serves ? "relies on" : "needs";
    const message = `${scope.nameAt(second)} would undo ${String(condition)}, which ${scope.nameAt(first)} ${verb}.`;
    return makeReason(pair, { kind: "would-undo", condition, message });
  });
}

function restoresReasons(pair: OrderedTimes): Reason[] {
  const { scope, first, second } = pair;
  const links = scope.links.outOf[second]!.filter((link) => mayUndo(scope.timeline, first, link));
  return firstForEachLiteral(links).map((link) => {
    const condition = literalOfNeed(link);
    const undoing = `${scope.nameAt(first)} undoes ${String(condition)}`;
    const message = `${undoing}, which ${scope.nameAt(second)} then gives for ${scope.nameAt(link.to)}.`;
    return makeReason(pair, { kind: "restores", condition, message });
  });
}

function overlapReason(pair: OrderedTimes): Reason | undefined {
  const { scope, first, second } = pair;
  const contested = scope.exclusions?.between(first, second);
  if (!contested) return undefined;

  for (const holder of [first, second]) {
    const condition = heldBy(scope.timeline.stepAt(holder).event, contested);
    if (!condition) continue;
    const other = holder === first ? second : first;
    const message = `${scope.nameAt(other)} must not overlap ${scope.nameAt(holder)}, during which ${String(condition)}.`;
    return makeReason(pair, { kind: "overlap", condition, message });
  }
  return undefined;
}

/** A conditional effect may be harmless in this order and not in another. `changer` is the time of one of the pair. */
function affectsReason(pair: OrderedTimes, changer: number): Reason | undefined {
  const { scope, first, second } = pair;
  const reader = changer === first ? second : first;
  const condition = changedEffectCondition(scope.timeline, changer, reader);
  if (!condition) return undefined;

  const change = `${scope.nameAt(changer)} may change ${String(condition)}`;
  const message = `${change}, on which an effect of ${scope.nameAt(reader)} depends.`;
  return makeReason(pair, { kind: "affects", condition, message });
}

/** A fact that the step at `changer` may change, and that a conditional effect of the step at `reader` depends on. */
function changedEffectCondition(timeline: Timeline, changer: number, reader: number): Fact | undefined {
  const { event } = timeline.stepAt(reader);
  const literalsRead = literalsReadBy(event.schema.footprint.effectConditions, roleLookup(event));
  if (literalsRead.length === 0) return undefined;

  const effects = groundEffectsOf(timeline.stepAt(changer).event, timeline.universe);
  const changed = new FactSet(effects.map((effect) => effect.fact));
  return literalsRead.flatMap((literal) => matching(changed, literal.fact))[0];
}

function mayUndo(timeline: Timeline, time: number, { fact, value }: Need): boolean {
  const change = changeAt(timeline, { fact, value: !value }, time);
  return change !== undefined && gives(change, !value) !== FALSE;
}

/** Several links may be for one literal, which is a reason only once. */
function firstForEachLiteral(links: readonly CausalLink[]): CausalLink[] {
  const linksByLiteral = new Map<string, CausalLink>();
  for (const link of links) {
    const literal = String(literalOfNeed(link));
    if (!linksByLiteral.has(literal)) linksByLiteral.set(literal, link);
  }
  return [...linksByLiteral.values()];
}

/** A clause that says which step wants a literal, and what for. */
function describePurpose(scope: PlanScope, { to, serves }: Need): string {
  if (!serves) return `which ${scope.nameAt(to)} needs`;
  const verb = serves.byHarmlessness ? "does not undo" : "gives";
  return `so that ${scope.nameAt(to)} ${verb} ${String(literalOfNeed(serves.need))}`;
}

function literalOfNeed({ fact, value }: Need): Literal {
  return value ? fact : not(fact);
}

function makeReason({ scope, first, second }: OrderedTimes, content: Omit<Reason, "first" | "second">): Reason {
  const { kind, ...details } = content;
  return { kind, first: scope.idAt(first), second: scope.idAt(second), ...details };
}
