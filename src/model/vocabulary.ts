import { EveError, quote } from "../support/errors.js";
import type { Fact } from "../terms/term.js";
import type { Condition } from "./conditions.js";
import type { Rule } from "./derived.js";
import type { FactSet } from "./fact-set.js";
import { atomsOf, normalBodyOf, normalize, type NormalAtom } from "./normal-form.js";
import type { ActionSchema } from "./schema.js";
import { stratumOf, withDependencies } from "./strata.js";
import { Arities } from "./well-formed.js";

/** The predicates and rules that some actions and goals speak of. Collecting them checks that their uses agree. */
export class Vocabulary {
  readonly rules = new Map<string, Rule>();
  /** The predicates that some action adds or removes. */
  readonly changing = new Set<string>();
  readonly #arities = new Arities();

  constructor(schemas: Iterable<ActionSchema> = []) {
    for (const { name, footprint } of schemas) {
      this.readAtoms(footprint.atoms, quote(name));
      for (const fact of footprint.changes) this.changing.add(fact.name);
    }
  }

  /** One use of each predicate that is not derived. */
  get samples(): Fact[] {
    return this.#arities.samples;
  }

  /** Takes in what some conditions speak of. `where` names them in a message. */
  read(conditions: readonly Condition[], where: string): this {
    return this.readAtoms(atomsOf(conditions.map(normalize)), where);
  }

  readAtoms(atoms: readonly NormalAtom[], where: string): this {
    this.#noteArities(atoms, where);
    const rules = atoms.flatMap((atom) => (atom.kind === "derived" ? [atom.rule] : []));
    const newRules = rules.filter((rule) => this.rules.get(rule.name) !== rule);
    for (const rule of withDependencies(newRules)) this.#addRule(rule);
    return this;
  }

  /** Checks the facts of the start against the uses so far. */
  agreeWith(start: FactSet): this {
    for (const name of start.relations.keys()) this.#arities.note(start.sample(name)!, "the knowledge base");
    const clash = this.samples.find((fact) => this.rules.has(fact.name));
    if (!clash) return this;
    const problem = `${quote(clash.name)} is a derived predicate, but ${String(clash)} is used as a plain fact.`;
    throw new EveError("duplicate", `${problem} Give the two different names.`);
  }

  #addRule(rule: Rule): void {
    const namesake = this.rules.get(rule.name);
    if (namesake && namesake !== rule) {
      throw new EveError("duplicate", `Two rules are named ${quote(rule.name)}. Join them with or(), or rename one.`);
    }
    this.rules.set(rule.name, rule);
    // Finding its stratum checks the rule.
    stratumOf(rule);
    this.#noteArities(atomsOf([normalBodyOf(rule)]), `the rule ${quote(rule.name)}`);
  }

  #noteArities(atoms: readonly NormalAtom[], where: string): void {
    for (const atom of atoms) {
      if (atom.kind === "literal") this.#arities.note(atom.fact, where);
    }
  }
}
