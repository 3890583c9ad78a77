import { NO_BINDINGS } from "../calculus/situation.js";
import { FALSE, known } from "../calculus/truth.js";
import { unprovedLiterals } from "../calculus/unproved-literals.js";
import type { Condition, Quantifier } from "../model/conditions.js";
import { formatDomain, isValueList } from "../model/domain.js";
import { matching } from "../model/fact-set.js";
import { membership } from "../model/membership.js";
import { normalize } from "../model/normal-form.js";
import { freeVariables, isConstraint, substituteIn } from "../model/traverse.js";
import type { Task } from "../search/search.js";
import type { Bindings } from "../terms/bindings.js";
import { not } from "../terms/connectives.js";
import { formatTerm } from "../terms/format.js";
import { isGround, type Fact } from "../terms/term.js";
import type { Reach } from "./reach.js";

/** `text` is how a sentence says the condition. */
export interface Obstacle {
  readonly condition: Condition;
  readonly text: string;
}

const plain = (condition: Condition): Obstacle => ({ condition, text: String(condition) });

/** The most values that are tried for the variables of one conjunction. */
const MOST_TRIED = 2000;

/**
 * The literals and constraints that keep some conditions from ever holding together, under one choice of values after
 * another. The bindings hold that choice while an obstacle is yielded.
 */
export function* obstaclesTo(
  conditions: readonly Condition[],
  variables: readonly Quantifier[],
  bindings: Bindings,
  { possible, situation }: Reach,
  { universe, vocabulary }: Task,
): Generator<Obstacle> {
  const patterns = conditions.filter((it): it is Fact => it.kind === "fact");
  const filled = (condition: Condition) => substituteIn(condition, bindings.lookup);
  const matches = (pattern: Fact) => matching(possible, bindings.resolveFact(pattern));
  const culprits = (condition: Condition): Condition[] => {
    if (isConstraint(condition)) return [condition];
    const parts = unprovedLiterals(normalize(condition), situation);
    const never = parts.filter(
      ({ fact, value }) => !vocabulary.rules.has(fact.name) && situation.facts.truthOf(fact) === known(!value),
    );
    return never.length > 0 ? never.map(({ fact, value }) => (value ? fact : not(fact))) : [condition];
  };
  const outside = ({ variable, domain }: Quantifier): Obstacle[] => {
    const [value, members] = [bindings.resolve(variable), universe.members(domain)];
    if (isGround(value) ? members.has(value) : members.size > 0) return [];
    const condition = membership(value, domain);
    if (isValueList(domain) || domain.kind === "range")
      return [{ condition, text: `${formatTerm(value)} in ${formatDomain(domain)}` }];
    // Of a type and its subtypes, the type says it best.
    return [plain(condition.kind === "or" ? (condition.parts[0] ?? condition) : condition)];
  };
  let tried = 0;
  function* visit(open: readonly Fact[]): Generator<Obstacle> {
    const counts = open.map((pattern) => matches(pattern).length);
    const closed = conditions
      .filter((it) => it.kind !== "fact")
      .map(filled)
      .filter((it) => freeVariables(it).size === 0);
    const found = [
      ...variables.flatMap(outside),
      ...closed
        .filter((it) => situation.truthOf(normalize(it), NO_BINDINGS) === FALSE)
        .flatMap(culprits)
        .map(plain),
      ...open
        .filter((_, index) => counts[index] === 0)
        .map(filled)
        .map(plain),
    ];
    if (found.length > 0 || open.length === 0) return yield* found;
    // What no action changes is taken as given first, so that the blame falls on what an action might have provided.
    const rank = (index: number) =>
      (vocabulary.changing.has(open[index]!.name) ? MOST_TRIED : 0) + Math.min(counts[index]!, MOST_TRIED);
    const next = [...open.keys()].reduce((best, index) => (rank(index) < rank(best) ? index : best));
    for (const fact of matches(open[next]!)) {
      if (++tried > MOST_TRIED) return;
      const mark = bindings.mark();
      if (bindings.unify(open[next]!, fact)) yield* visit(open.toSpliced(next, 1));
      bindings.undo(mark);
    }
  }
  yield* visit(patterns);
}
