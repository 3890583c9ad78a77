import { NO_BINDINGS, type Situation } from "../../calculus/situation.js";
import { TRUE } from "../../calculus/truth.js";
import type { Rule } from "../../model/derived.js";
import type { Domain } from "../../model/domain.js";
import { someCombination } from "../../model/universe.js";
import { compound } from "../../terms/construct.js";
import { isGround, type Fact, type Term } from "../../terms/term.js";
import type { Linker } from "../linking/linker.js";

/** The arguments of facts of one predicate. They include all that match a pattern, and the prover drops the others. */
type ArgumentLists = Iterable<readonly Term[]>;

/** How many facts a look-up may give. */
export interface LookupLimit {
  readonly maxFacts: number;
  /** The predicates whose facts are given in full all the same. */
  readonly unlimitedPredicates: ReadonlySet<string>;
}

/**
 * Gives one run of the prover the facts of the predicates that have no clauses. It gives only so many of each, so that
 * a loop over thousands of facts does not list them all on every pass.
 */
export class WorldLookup {
  /** Whether a look-up has left facts out, so that the prover may have missed answers. */
  hasLeftFactsOut = false;

  constructor(
    private readonly linker: Linker,
    private readonly situation: Situation,
    private readonly limit: LookupLimit,
  ) {}

  /** The facts that may match a pattern, in the program's spelling and with its numbers. */
  factsFor({ name, args }: Fact): Fact[] {
    const { numerals } = this.linker;
    const maxFacts = this.limit.unlimitedPredicates.has(name) ? Infinity : this.limit.maxFacts;

    const facts: Fact[] = [];
    for (const values of this.#argumentLists(name, args.map(numerals.toWorld))) {
      if (facts.length === maxFacts) {
        this.hasLeftFactsOut = true;
        break;
      }
      if (values.length === args.length) facts.push(compound(name, values.map(numerals.fromWorld)));
    }
    return facts;
  }

  #argumentLists(predicate: string, args: Term[]): ArgumentLists {
    const { generated, predicates } = this.linker;
    const domain = generated.domainOf(predicate);
    if (domain) return this.#members(domain, args);

    const rule = generated.ruleOf(predicate);
    if (rule) return this.#derivedFacts(rule, args);

    return this.#storedFacts(compound(predicates.spellingOf(predicate), args));
  }

  *#members(domain: Domain, args: Term[]): ArgumentLists {
    const members = this.situation.universe.members(domain);
    if (isGround(args)) {
      if (members.has(args[0]!)) yield args;
      return;
    }
    for (const member of members) yield [member];
  }

  #derivedFacts(rule: Rule, args: Term[]): ArgumentLists {
    const { situation } = this;
    const valueSets = rule.parameters.map(({ domain }, index) => {
      const argument = args[index]!;
      return isGround(argument) ? [argument] : situation.universe.members(domain);
    });

    const found: (readonly Term[])[] = [];
    someCombination(valueSets, (values) => {
      const fact = compound(rule.name, [...values]);
      if (derivedFactHolds(rule, fact, situation)) found.push(fact.args);
      return false;
    });
    return found;
  }

  *#storedFacts(pattern: Fact): ArgumentLists {
    const { facts } = this.situation;
    if (isGround(pattern)) {
      if (facts.truthOf(pattern) === TRUE) yield pattern.args;
      return;
    }
    for (const fact of facts.candidates(pattern)) yield fact.args;
  }
}

function derivedFactHolds(rule: Rule, fact: Fact, situation: Situation): boolean {
  return situation.truthOf({ kind: "derived", fact, rule, positive: true }, NO_BINDINGS) === TRUE;
}
