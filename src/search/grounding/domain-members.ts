import type { Domain } from "../../model/domain.js";
import type { Universe } from "../../model/universe.js";
import type { Term } from "../../terms/term.js";
import type { SymbolTable } from "./symbol-table.js";

type MembershipTest = (symbol: number) => boolean;

/** The members of domains as symbols. Every answer is remembered. */
export class DomainMembers {
  readonly #members = new Map<Domain, readonly number[]>();
  readonly #tests = new Map<Domain, MembershipTest>();

  constructor(
    readonly universe: Universe,
    private readonly symbols: SymbolTable,
  ) {}

  /** All members, each of which is given a symbol. */
  of(domain: Domain): readonly number[] {
    let members = this.#members.get(domain);
    if (!members) {
      members = Array.from<Term, number>(this.universe.members(domain), (term) => this.symbols.idOf(term));
      this.#members.set(domain, members);
    }
    return members;
  }

  /** A test for membership. It does not list the members, so it also suits a wide range. */
  testFor(domain: Domain): MembershipTest {
    let test = this.#tests.get(domain);
    if (!test) {
      test = this.#makeTest(domain);
      this.#tests.set(domain, test);
    }
    return test;
  }

  #makeTest(domain: Domain): MembershipTest {
    const members = this.universe.members(domain);
    const { terms } = this.symbols;
    const isMember: boolean[] = [];
    return (symbol) => {
      while (isMember.length <= symbol) isMember.push(members.has(terms[isMember.length]!));
      return isMember[symbol]!;
    };
  }
}
