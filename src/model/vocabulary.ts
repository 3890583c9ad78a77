import { EveError, quote } from "../support/errors.js";
import type { Fact } from "../terms/term.js";
import type { Condition, Effect } from "./conditions.js";
import type { Rule } from "./derived.js";
import type { FactSet } from "./fact-set.js";
import type { ActionSchema } from "./schema.js";
import { stratumOf, withDependencies } from "./strata.js";
import { forEachLeaf } from "./traverse.js";
import { Arities } from "./well-formed.js";

/** The predicates and rules that some actions and goals speak of. Collecting them checks that their uses agree. */
export class Vocabulary {
  readonly rules = new Map<string, Rule>();
  /** The predicates that some action adds or removes. */
  readonly changing = new Set<string>();
  readonly #arities = new Arities();

  constructor(schemas: Iterable<ActionSchema> = []) {
    for (const { name, preconditions, changes, during = [] } of schemas) {
      const where = quote(name);
      this.read(preconditions, where).read(during, where);
      for (const { fact, conditions } of changes) {
        this.read([fact, ...conditions], where);
        this.changing.add(fact.name);
      }
    }
  }

  /** One use of each predicate that is not derived. */
  get samples(): Fact[] {
    return this.#arities.samples;
  }

  read(nodes: readonly (Condition | Effect)[], where: string): this {
    const rules: Rule[] = [];
    const note = (node: Condition | Effect, place: string) =>
      forEachLeaf(node, (leaf) => {
        if (leaf.kind === "fact") this.#arities.note(leaf, place);
        else if (leaf.kind === "derived" && this.rules.get(leaf.rule.name) !== leaf.rule) rules.push(leaf.rule);
      });
    for (const node of nodes) note(node, where);
    for (const rule of withDependencies(rules)) {
      if ((this.rules.get(rule.name) ?? rule) !== rule)
        throw new EveError("duplicate", `Two rules are named ${quote(rule.name)}. Join them with or(), or rename one.`);
      this.rules.set(rule.name, rule);
      stratumOf(rule);
      note(rule.body, `the rule ${quote(rule.name)}`);
    }
    return this;
  }

  /** Checks the facts of the start against the uses so far. */
  agreeWith(start: FactSet): this {
    for (const name of start.relations.keys()) this.#arities.note(start.sample(name)!, "the knowledge base");
    const both = this.samples.find((fact) => this.rules.has(fact.name));
    if (!both) return this;
    const problem = `${quote(both.name)} is a derived predicate, but ${String(both)} is used as a plain fact.`;
    throw new EveError("duplicate", `${problem} Give the two different names.`);
  }
}
