import type { Meter } from "../../search/meter.js";
import { evevar } from "../../terms/construct.js";
import { collectVariables } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import { isScoped, toBody, unify, variablesOf } from "../formula.js";
import { groundKey } from "./cells.js";
import type { Findings } from "./derivation.js";
import type { Explanation } from "./extraction.js";
import { search, type Answers } from "./fair-search.js";
import { makeQuery, type Query } from "./query.js";
import { fromGround } from "./templates.js";

/** The answers of which no proper subset of the hypotheses explains the query too, with the same bindings. */
export function* minimalAnswers(query: Query, findings: Findings, meter: Meter): Answers {
  // Without variables, nothing that holds more than a known explanation is minimal, and the search need not go there.
  const known = new Map<string, string[][]>();
  const learn = ({ abduced }: Explanation) => {
    const keys = abduced.map((atom) => groundKey(fromGround(atom)));
    if (query.variables.length > 0 || collectVariables(abduced).size > 0 || keys.includes(undefined)) return;
    for (const key of keys) (known.get(key!) ?? known.set(key!, []).get(key!)!).push(keys as string[]);
    if (keys.length === 0) return true;
  };
  const isRedundant = (key: string, given: ReadonlySet<string>, count: number) =>
    known.get(key)?.some((keys) => keys.length < count && keys.every((it) => given.has(it))) ?? false;
  for (const answer of search({ ...query, least: true, isRedundant }, findings, meter)) {
    const smaller = answer && (yield* findSmaller(query, answer, meter));
    const needsNothing = answer && learn(smaller ?? answer);
    if (needsNothing) return yield smaller ?? answer;
    yield smaller ? undefined : answer;
  }
}

/** Asks the query again with only some of the answer's hypotheses, for a proof that covers all of its instances. */
function* findSmaller(query: Query, answer: Explanation, meter: Meter): Work<Explanation | undefined> {
  const { abduced, bindings, constraints } = answer;
  if (abduced.length === 0) return undefined;
  const restrictions = constraints.flatMap((constraint) => toBody(constraint));
  const values = Object.entries(bindings).map(([name, value]) => unify(evevar(name), value));
  const open = collectVariables([
    ...query.variables.filter(({ name }) => !Object.hasOwn(bindings, name)),
    bindings,
    abduced,
  ]);
  for (const variable of variablesOf(restrictions)) if (!isScoped(variable)) open.set(variable.id, variable);
  const restricted = makeQuery(query.theory, [...values, ...restrictions, ...query.body], [...open.values()], abduced);
  const given = new Set(constraints.map(String));
  for (const other of search({ ...restricted, least: true, quota: { most: abduced.length - 1 } }, {}, meter)) {
    if (other && Object.keys(other.bindings).length === 0 && other.constraints.every((it) => given.has(String(it))))
      return other;
    yield;
  }
  return undefined;
}
