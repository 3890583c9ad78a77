import type { Meter } from "../../search/meter.js";
import { appendTo } from "../../support/maps.js";
import type { Work } from "../../support/work.js";
import { evevar } from "../../terms/construct.js";
import { collectVariables } from "../../terms/term.js";
import { toBody } from "../condition-formulas.js";
import { isScoped, unify, variablesOf } from "../formula.js";
import { groundKey } from "./cells.js";
import type { Findings } from "./derivation.js";
import type { Explanation } from "./extraction.js";
import { search, type ExplanationStream } from "./fair-search.js";
import { makeQuery, type ProofQuery } from "./query.js";
import { fromGround } from "./templates.js";

/**
 * The answers of which no proper subset of the hypotheses explains the query too, with the same bindings. Each answer
 * of the ordinary search is tested by a second search, which may assume only some of that answer's hypotheses.
 */
export function* minimalAnswers(query: ProofQuery, findings: Findings, meter: Meter): ExplanationStream {
  // Without variables, nothing that holds more than a known explanation is minimal, and the search need not go there.
  const isGroundQuery = query.variables.length === 0;
  const explanations = new GroundExplanations();
  const pruned: ProofQuery = {
    ...query,
    maySkipSupersets: true,
    isRedundant: (key, known, count) => explanations.hasProperSubset(key, known, count),
  };

  for (const answer of search(pruned, findings, meter)) {
    if (!answer) {
      yield;
      continue;
    }

    const smaller = yield* findSmaller(query, answer, meter);
    if (isGroundQuery) {
      const smallest = smaller ?? answer;
      if (smallest.abduced.length === 0) {
        // The query needs no hypothesis, so no other answer is minimal.
        yield smallest;
        return;
      }
      explanations.add(smallest);
    }
    yield smaller ? undefined : answer;
  }
}

/** Sets of ground hypotheses that are known to explain a query. */
class GroundExplanations {
  /** Each set as the keys of its atoms, filed under every one of them. */
  readonly #byAtom = new Map<string, string[][]>();

  /** Adds the hypotheses of an answer, unless one of them has a variable or is too large for a key. */
  add({ abduced }: Explanation): void {
    if (collectVariables(abduced).size > 0) return;
    const keys = abduced.map((atom) => groundKey(fromGround(atom)));
    if (!keys.every((key) => key !== undefined)) return;
    for (const key of keys) appendTo(this.#byAtom, key, keys);
  }

  /** Whether some set that has the atom `key` is smaller than `count`, and lies within the `known` atoms. */
  hasProperSubset(key: string, known: ReadonlySet<string>, count: number): boolean {
    const sets = this.#byAtom.get(key) ?? [];
    return sets.some((keys) => keys.length < count && keys.every((member) => known.has(member)));
  }
}

/** An answer with only some of this one's hypotheses that covers all of its instances, if there is one. */
function* findSmaller(query: ProofQuery, answer: Explanation, meter: Meter): Work<Explanation | undefined> {
  if (answer.abduced.length === 0) return undefined;

  // The other answer covers all instances if it binds no variable, and adds no constraint.
  const givenConstraints = new Set(answer.constraints.map(String));
  const coversAll = ({ bindings, constraints }: Explanation) =>
    Object.keys(bindings).length === 0 && constraints.every((constraint) => givenConstraints.has(String(constraint)));

  for (const other of search(queryWithin(query, answer), {}, meter)) {
    if (other && coversAll(other)) return other;
    yield;
  }
  return undefined;
}

/** The query again, under the bindings and constraints of an answer, and with fewer of the same hypotheses. */
function queryWithin(query: ProofQuery, { abduced, bindings, constraints }: Explanation): ProofQuery {
  const equations = Object.entries(bindings).map(([name, value]) => unify(evevar(name), value));
  const restrictions = constraints.flatMap((constraint) => toBody(constraint));
  const body = [...equations, ...restrictions, ...query.body];

  const unbound = query.variables.filter(({ name }) => !Object.hasOwn(bindings, name));
  const open = collectVariables([...unbound, bindings, abduced]);
  for (const variable of variablesOf(restrictions)) {
    if (!isScoped(variable)) open.set(variable.id, variable);
  }

  const restricted = makeQuery(query.theory, body, [...open.values()], abduced);
  return { ...restricted, maySkipSupersets: true, quota: { most: abduced.length - 1 } };
}
