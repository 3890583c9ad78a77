import { heldBy } from "../calculus/exclusions.js";
import { gives as givesValue } from "../calculus/facts/fact-history.js";
import { groundEffectsOf } from "../calculus/step-effects.js";
import { FALSE } from "../calculus/truth.js";
import type { Literal } from "../model/conditions.js";
import { FactSet, matching } from "../model/fact-set.js";
import { literalsReadBy } from "../model/footprint.js";
import { roleLookup } from "../model/schema.js";
import { not } from "../terms/connectives.js";
import type { Fact } from "../terms/term.js";
import { touchAt, type Link, type Need } from "./links.js";
import type { Scope } from "./scope.js";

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

const literalOf = ({ fact, value }: Need): Literal => (value ? fact : not(fact));

function reason(
  scope: Scope,
  kind: Reason["kind"],
  first: number,
  second: number,
  message: string,
  condition?: Literal,
): Reason {
  return { kind, first: scope.idAt(first), second: scope.idAt(second), ...(condition && { condition }), message };
}

/** A clause that says who wants a literal, and what for. */
function purpose(scope: Scope, { to, serves }: Need): string {
  if (!serves) return `which ${scope.nameAt(to)} needs`;
  const verb = serves.byHarmlessness ? "does not undo" : "gives";
  return `so that ${scope.nameAt(to)} ${verb} ${String(literalOf(serves.need))}`;
}

export function gives(scope: Scope, link: Link): Reason {
  const message = `${scope.nameAt(link.from)} gives ${String(literalOf(link))}, ${purpose(scope, link)}.`;
  return reason(scope, "gives", link.from, link.to, message, literalOf(link));
}

export function given(scope: Scope, first: number, second: number): Reason {
  const message = `The plan puts ${scope.nameAt(first)} before ${scope.nameAt(second)}, though no condition of theirs is known to ask for it.`;
  return reason(scope, "given", first, second, message);
}

/** What the conditions of two actions, which the plan orders, have to say about that. */
export function reasonsBetween(scope: Scope, first: number, second: number): Reason[] {
  const { timeline, links, exclusions } = scope;
  const undoes = (time: number, { fact, value }: Need) => {
    const touch = touchAt(timeline, fact, !value, time);
    return touch !== undefined && givesValue(touch, !value) !== FALSE;
  };
  const [earlier, later] = [() => scope.nameAt(first), () => scope.nameAt(second)];
  const reasons = links.into[second]!.filter(({ from }) => from === first).map((link) => gives(scope, link));
  const add = (kind: Reason["kind"], condition: Literal, message: string) => {
    if (!reasons.some((it) => it.kind === kind && String(it.condition) === String(condition)))
      reasons.push(reason(scope, kind, first, second, message, condition));
  };
  for (const link of links.into[first]!.filter((it) => undoes(second, it))) {
    const literal = literalOf(link);
    add(
      "would-undo",
      literal,
      `${later()} would undo ${String(literal)}, which ${earlier()} ${link.serves ? "relies on" : "needs"}.`,
    );
  }
  // A step that takes something and one that gives it back are a pair anyway, so this is said only for want of better.
  for (const link of reasons.length > 0 ? [] : links.outOf[second]!.filter((it) => undoes(first, it))) {
    const literal = literalOf(link);
    add(
      "restores",
      literal,
      `${earlier()} undoes ${String(literal)}, which ${later()} then gives for ${scope.nameAt(link.to)}.`,
    );
  }
  const held = exclusions?.between(first, second);
  const holder = held && [first, second].find((time) => heldBy(timeline.stepAt(time).event, held));
  if (holder !== undefined) {
    const literal = heldBy(timeline.stepAt(holder).event, held!)!;
    const other = holder === first ? later : earlier;
    add("overlap", literal, `${other()} must not overlap ${scope.nameAt(holder)}, during which ${String(literal)}.`);
  }
  for (const [changer, reader] of [
    [first, second],
    [second, first],
  ] as const) {
    const fact = reasons.length > 0 ? undefined : influence(scope, changer, reader);
    if (fact)
      add(
        "affects",
        fact,
        `${scope.nameAt(changer)} may change ${String(fact)}, on which an effect of ${scope.nameAt(reader)} depends.`,
      );
  }
  return reasons;
}

/** An effect may be harmless in this order and not in another. */
function influence({ timeline }: Scope, changer: number, reader: number): Fact | undefined {
  const { event } = timeline.stepAt(reader);
  const patterns = literalsReadBy(event.schema.footprint.effectConditions, roleLookup(event)).map(({ fact }) => fact);
  if (patterns.length === 0) return undefined;
  const changed = new FactSet(
    groundEffectsOf(timeline.stepAt(changer).event, timeline.universe).map(({ fact }) => fact),
  );
  return patterns.flatMap((pattern) => matching(changed, pattern))[0];
}
