import type { World } from "../execution/monitor.js";
import { MEMBERSHIP } from "../model/domain.js";
import { FactSet, matching } from "../model/fact-set.js";
import { compound, evevar } from "../terms/construct.js";
import { EveError, describeValue } from "../support/errors.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import { FACTS, KnowledgeBase, type FactProvider, type FactStore } from "./knowledge-base.js";

/* Any object with `getFactDisj` can be a knowledge base. A real one is read directly, which is quicker. */

export function expectProvider<Provider extends FactProvider>(provider: Provider, methods = ["getFactDisj"]): Provider {
  if (provider === undefined)
    throw new EveError("invalid-argument", "The knowledgeBase is missing. Use new KnowledgeBase().add(facts).");
  const missing = methods.find((name) => typeof (provider as Record<string, unknown> | null)?.[name] !== "function");
  if (missing === undefined) return provider;
  const problem = `A knowledge base needs the method ${missing}, which ${describeValue(provider)} lacks.`;
  throw new EveError("invalid-argument", `${problem} Use new KnowledgeBase().add(facts).`);
}

function ownFacts(provider: FactProvider): FactSet | undefined {
  return (provider as Partial<KnowledgeBase>)[FACTS]?.();
}

function ask(provider: FactProvider, pattern: Fact): Fact[] {
  const answer = provider.getFactDisj(pattern) as Iterable<Fact> | undefined;
  const facts = typeof answer?.[Symbol.iterator] === "function" ? [...answer] : undefined;
  if (facts?.every((fact) => isFact(fact) && isGround(fact))) return matching({ candidates: () => facts }, pattern);
  throw new EveError("invalid-argument", `getFactDisj(${String(pattern)}) must return a list of ground facts.`);
}

/** The facts as they are now. A stand-in is asked once for each of the predicates that the samples show. */
export function snapshotOf(provider: FactProvider, samples: readonly Fact[]): FactSet {
  const own = ownFacts(provider);
  if (own) return own.snapshot();
  const anyOf = (name: string, arity: number) =>
    compound(
      name,
      Array.from({ length: arity }, (_, index) => evevar(`X${index + 1}`)),
    );
  const patterns = [...samples.map((fact) => anyOf(fact.name, fact.args.length)), anyOf(MEMBERSHIP, 2)];
  return new FactSet(patterns.flatMap((pattern) => ask(provider, pattern)));
}

/** The live facts, for a run. */
export function worldOf(store: FactStore): World {
  const full = expectProvider(store, ["getFactDisj", "add", "remove"]) as FactStore & Partial<KnowledgeBase>;
  // One change for each step, unless a subclass keeps facts in its own way and must see each of them.
  const inOneChange = store.add === KnowledgeBase.prototype.add && store.remove === KnowledgeBase.prototype.remove;
  return {
    has: (fact) => ownFacts(store)?.has(fact) ?? ask(store, fact).length > 0,
    candidates: (pattern) => ownFacts(store)?.candidates(pattern) ?? ask(store, pattern),
    update({ add, remove }) {
      if (inOneChange) return void full.update!({ add, remove });
      for (const fact of remove) store.remove(fact);
      for (const fact of add) if (!this.has(fact)) store.add(fact);
    },
    watch(listener) {
      if (!(FACTS in full)) return undefined;
      full.on!("change", listener);
      return () => void full.off!("change", listener);
    },
  };
}
