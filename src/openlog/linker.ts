import { PLAIN, atom, compare, forEachFormula, termsOf, unify, type Body, type Statement } from "../logic/formula.js";
import { FUNCTIONS } from "../logic/proof/arithmetic.js";
import { signatureOf, type Statements } from "../logic/proof/theory.js";
import type { EventState } from "../objects/event-type.js";
import type { Rule } from "../model/derived.js";
import { MEMBERSHIP, isValueList, type Domain, type ObjectType } from "../model/domain.js";
import type { FactSet } from "../model/fact-set.js";
import { withDependencies } from "../model/strata.js";
import { Vocabulary } from "../model/vocabulary.js";
import { compound, countArguments, evevar } from "../terms/construct.js";
import { printable, quote } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { suggest } from "../support/suggest.js";
import { isFact, type Fact, type Term } from "../terms/term.js";
import { testOf, type Call, type Definition, type Node, type Test } from "./commands.js";
import { entry, groupBy } from "./maps.js";
import { Objects, fold, namesIn } from "./names.js";
import { Numerals } from "./numerals.js";
import { fault } from "./tests.js";

/** What a program is made of. */
export interface Library {
  readonly types: readonly EventState[];
  readonly procedures: readonly Definition[];
  readonly clauses: readonly Statement[];
  /** The rules of derived predicates that no action need mention. */
  readonly rules: readonly Rule[];
  /** Whether the world has its numbers as names, as PDDL does. */
  readonly numerals: boolean;
}

export type Target =
  | { readonly kind: "procedure"; readonly definition: Definition; readonly args: readonly Term[] }
  /** `roles` has the argument for each role, and `choice` finds the values of those that are left open. */
  | {
      readonly kind: "action";
      readonly types: readonly { readonly type: EventState; readonly roles: readonly Term[]; readonly choice: Test }[];
    }
  /** `assigns` is the argument that a command for arithmetic is meant to bind. */
  | { readonly kind: "test"; readonly test: Test; readonly assigns?: Term | undefined };

/** The papers' commands for arithmetic. */
const BUILT_IN: Readonly<Record<string, (first: Term, second: Term) => Body>> = {
  addone: (from, to) => [compare(to, "eq", compound("+", [from, 1]))],
  subone: (from, to) => [compare(to, "eq", compound("-", [from, 1]))],
  assign: (to, value) => [isExpression(value) ? compare(to, "eq", value) : unify(to, value)],
};

export const isExpression = (term: Term): boolean =>
  isFact(term) && FUNCTIONS[term.args.length]?.has(term.name) === true;

/** Finds what each name in a program means, and refuses one that means nothing before any step is taken. */
export class Linker {
  readonly rigid: Pick<Statements, "statements" | "defined">;
  /** The same clauses, by signature. */
  readonly clauses: ReadonlyMap<string, readonly Statement[]>;
  /** By the name under which the prover looks them up, which is none that a program uses. */
  readonly rules = new Map<string, Rule>();
  readonly domains = new Map<string, Domain>();
  readonly objects: Objects;
  readonly numerals: Numerals;
  readonly tests: Test[] = [];
  readonly targets = new Map<Call, Target>();
  readonly #tests = new Map<Test, Target>();
  readonly #arities = new Map<string, number>([[MEMBERSHIP, 2]]);
  readonly #fluentNames = new Map([[fold(MEMBERSHIP), MEMBERSHIP]]);
  readonly #procedures: ReadonlyMap<string, readonly Definition[]>;
  readonly #types: ReadonlyMap<string, readonly EventState[]>;
  readonly #choices = new Map<EventState, Test>();
  readonly #defined: ReadonlySet<string>;

  constructor(
    private readonly library: Library,
    main: Node,
    facts: FactSet,
  ) {
    const { procedures, clauses } = library;
    this.numerals = new Numerals(library.numerals);
    this.#procedures = groupBy(procedures, ({ name }) => fold(name));
    this.#types = groupBy(library.types, ({ schema }) => fold(schema.name));
    this.#defined = new Set(clauses.map(({ head }) => signatureOf(head!)));
    const types = new Set(library.types);
    const nodes = new Set([main, ...procedures.map(({ body }) => body)]);
    for (const node of nodes) {
      if ("test" in node) this.tests.push(node.test);
      if (node.kind !== "call") for (const part of partsOf(node)) nodes.add(part);
      else {
        const target = this.#link(node);
        this.targets.set(node, target);
        if (target.kind === "procedure") nodes.add(target.definition.body);
        else if (target.kind === "action") for (const { type } of target.types) types.add(type);
      }
    }
    const schemas = [...types].map(({ schema }) => schema);
    const vocabulary = new Vocabulary(schemas);
    const used = withDependencies([...library.rules, ...this.tests.flatMap(({ rules }) => rules)]);
    const rules = new Map([...vocabulary.rules.values(), ...used].map((rule) => [rule.name, rule]));
    for (const { name, args } of vocabulary.samples) this.#learn(name, args.length);
    for (const { name, parameters } of rules.values()) this.#learn(name, parameters.length);
    this.learn(facts);
    for (const { head, place } of clauses)
      if (this.#arities.get(head!.name) === head!.args.length)
        throw fault(
          place,
          "duplicate",
          `${quote(head!.name)} is a predicate of the world, so no clause can define it. Choose another name.`,
        );
    const domains = [...schemas.map(({ roles }) => roles), ...[...rules.values()].map((it) => it.parameters)]
      .flat()
      .flatMap(({ domain }) => (domain ? [domain] : []));
    const statements = [
      ...clauses.map((it) => ({
        ...it,
        head: this.numerals.factFromWorld(it.head!),
        body: this.numerals.bodyFromWorld(it.body),
      })),
      ...this.#define(rules, domains),
    ];
    this.clauses = groupBy(statements, ({ head }) => signatureOf(head!));
    this.rigid = { statements, defined: new Set(this.clauses.keys()) };
    this.objects = new Objects(() => {
      const names = namesIn([...facts, ...new Set(domains.filter(isValueList))]);
      for (const type of types) {
        namesIn([...type.schema.changes.map(({ fact }) => fact), ...type.values.map((it) => it ?? [])], names);
        forEachFormula(this.#choiceOf(type).body, (formula) => namesIn(termsOf(formula), names));
      }
      return names;
    });
  }

  targetOf(node: Exclude<Node, { parts: unknown }>): Target {
    if (node.kind === "call") return this.targets.get(node)!;
    const { test } = node;
    return entry(this.#tests, test, () => ({
      kind: "test",
      test: { ...test, body: this.numerals.bodyFromWorld(test.body) },
    }));
  }

  /** Takes note of the predicates of some facts. Online, new ones may come at any time. */
  learn(facts: FactSet): void {
    for (const name of facts.relations.keys()) this.#learn(name, facts.sample(name)!.args.length);
  }

  fluentName(name: string): string {
    return this.#arities.has(name) ? name : (this.#fluentNames.get(fold(name)) ?? name);
  }

  /** How many arguments the world's predicate of this name has, if there is one. */
  arityOf({ name }: Fact): number | undefined {
    return this.#arities.get(this.fluentName(name));
  }

  get predicateNames(): string[] {
    return [...this.#arities.keys(), ...this.library.clauses.map(({ head }) => head!.name)];
  }

  actionsLike(name: string): readonly EventState[] {
    return this.#types.get(fold(name)) ?? [];
  }

  #learn(name: string, arity: number): void {
    if (!this.#arities.has(name)) this.#fluentNames.set(fold(name), name);
    this.#arities.set(name, arity);
  }

  /**
   * Checks the atoms of all tests, and gives clauses for those that name a type or a derived predicate. By these it is
   * the prover that goes through the members of a domain, and it can pause between them.
   */
  #define(rules: ReadonlyMap<string, Rule>, domains: readonly Domain[]): Statement[] {
    const added = new Map<string, Statement>();
    const names = new Map<Domain, string>();
    const member = (term: Term, domain: Domain) => {
      const name = entry(names, domain, () => `member of ${names.size}`);
      this.domains.set(name, domain);
      return atom(name, term);
    };
    const derive = (name: string, rule: Rule) => {
      const args = rule.parameters.map((_, index) => evevar(`X${index}`));
      const members = rule.parameters.map(({ domain }, index) => member(args[index]!, domain));
      this.rules.set(`derived ${rule.name}`, rule);
      added.set(name, { head: compound(name, args), body: [...members, atom(`derived ${rule.name}`, ...args)] });
    };
    for (const rule of rules.values()) derive(rule.name, rule);
    const types = groupBy(typesIn(domains), ({ name }) => fold(name));
    const check = (fact: Fact, place: Place | undefined) => {
      const [{ name, args }, arity] = [fact, this.arityOf(fact)];
      if (this.#defined.has(signatureOf(fact))) return;
      if (arity !== undefined && arity !== args.length)
        throw fault(place, "wrong-arity", `${printable(name)} takes ${countArguments(arity)}, but got ${args.length}.`);
      if (added.has(name)) return;
      const [rule, like] = [rules.get(this.fluentName(name)), types.get(fold(name))];
      if (rule) derive(name, rule);
      if (arity !== undefined || !like || args.length !== 1) return;
      const type = like.find((it) => it.name === name) ?? like[0]!;
      added.set(name, { head: compound(name, [evevar("X")]), body: [member(evevar("X"), type)] });
    };
    for (const { body } of [...this.tests, ...this.library.clauses])
      forEachFormula(body, (it) => it.kind === "atom" && check(it.atom, it.place));
    return [...added.values()];
  }

  #link({ target, args: written, place }: Call): Target {
    const args = written.map(this.numerals.fromWorld);
    if (typeof target !== "string" && "parameters" in target) return { kind: "procedure", definition: target, args };
    const name = typeof target === "string" ? target : target.schema.name;
    const named = <Item>(items: readonly Item[], nameOf: (item: Item) => string) => {
      const exact = items.filter((item) => nameOf(item) === name);
      return exact.length > 0 ? exact : items;
    };
    const procedures = typeof target === "string" ? named(this.#procedures.get(fold(name)) ?? [], (it) => it.name) : [];
    const types = typeof target === "string" ? named(this.actionsLike(name), ({ schema }) => schema.name) : [target];
    const definition = procedures.find(({ parameters }) => parameters.length === args.length);
    const fitting = types.flatMap((type) => this.#fit(type, args, place) ?? []);
    // A procedure may wrap an action whose name differs only in spelling.
    if (definition && (definition.name === name || fitting.length === 0))
      return { kind: "procedure", definition, args };
    if (fitting.length > 0) return { kind: "action", types: fitting };
    const fact = compound(name, args);
    if (this.#defined.has(signatureOf(fact)))
      return { kind: "test", test: { body: PLAIN.fact(fact, true), rules: [], place } };
    if (Object.hasOwn(BUILT_IN, name) && args.length === 2) {
      const test = { body: BUILT_IN[name]!(args[0]!, args[1]!), rules: [], place };
      return { kind: "test", test, assigns: args[name === "assign" ? 0 : 1] };
    }
    const wanted = procedures[0]?.parameters ?? types[0]?.schema.roles;
    if (wanted) {
      const takes = `${countArguments(wanted.length)}${wanted.length > 0 ? ` (${wanted.map((it) => printable(it.name)).join(", ")})` : ""}`;
      throw fault(place, "wrong-arity", `${quote(name)} takes ${takes}, but got ${args.length}.`);
    }
    const known = [
      ...this.library.procedures.map((it) => it.name),
      ...this.library.types.map(({ schema }) => schema.name),
    ];
    throw fault(
      place,
      "unknown-action-type",
      `There is no procedure or action ${quote(name)}. ${suggest(name, known)}`,
    );
  }

  /** The arguments are for all roles, or for those that the type has left unbound. */
  #fit(
    type: EventState,
    args: readonly Term[],
    place: Place | undefined,
  ): (Target & { kind: "action" })["types"][number] | undefined {
    const { roles } = type.schema;
    const rest = [...args];
    if (args.length !== roles.length && args.length !== type.values.filter((value) => value === undefined).length)
      return undefined;
    const given = args.length === roles.length ? args : type.values.map((value) => value ?? rest.shift()!);
    return { type, roles: given.map(this.numerals.fromWorld), choice: { ...this.#choiceOf(type), place } };
  }

  #choiceOf(type: EventState): Test {
    return entry(this.#choices, type, () => {
      const { roles, constraints, preconditions } = type.schema;
      const { body, rules } = testOf([...preconditions, ...constraints], "An action");
      const domains = roles.flatMap(({ name, domain }) => (domain ? PLAIN.member(evevar(name), domain) : []));
      return { body: this.numerals.bodyFromWorld([...body, ...domains], true), rules };
    });
  }
}

/** The types in some domains, with all their subtypes. */
function typesIn(domains: readonly Domain[]): Set<ObjectType<Term>> {
  const types = new Set(
    domains.flatMap((it) => (isValueList(it) || it.kind === "range" ? [] : it.kind === "type" ? [it] : it.types)),
  );
  for (const type of types) for (const subtype of type.subtypes) types.add(subtype);
  return types;
}

function partsOf(node: Exclude<Node, Call>): readonly Node[] {
  if (node.kind === "if") return node.otherwise ? [node.then, node.otherwise] : [node.then];
  return node.kind === "while" ? [node.body] : node.kind === "check" ? [] : node.parts;
}
