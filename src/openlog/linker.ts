import { PLAIN, compare, forEachFormula, unify, type Body, type Statement } from "../logic/formula.js";
import { FUNCTIONS } from "../logic/proof/arithmetic.js";
import { signatureOf, type Statements } from "../logic/proof/theory.js";
import type { EventState } from "../objects/event-type.js";
import type { Rule } from "../state/derived.js";
import { MEMBERSHIP } from "../state/domain.js";
import { withDependencies } from "../state/strata.js";
import { Vocabulary } from "../state/vocabulary.js";
import { compound, countArguments, evevar } from "../terms/construct.js";
import { printable, quote } from "../terms/errors.js";
import type { Place } from "../terms/source.js";
import { closest, suggest } from "../terms/suggest.js";
import { isFact, type Fact, type Term } from "../terms/term.js";
import { Warnings } from "../terms/warnings.js";
import { testOf, type Call, type Definition, type Node, type Test } from "./commands.js";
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
  | { readonly kind: "procedure"; readonly definition: Definition }
  /** `roles` has the argument for each role, and `choice` finds the values of those that are left open. */
  | {
      readonly kind: "action";
      readonly types: readonly { readonly type: EventState; readonly roles: readonly Term[]; readonly choice: Test }[];
    }
  | { readonly kind: "test"; readonly test: Test };

/** `step_on`, `step-on` and `StepOn` are one name, where no two differ by that alone. */
const fold = (name: string) => name.toLowerCase().replace(/[-_]/g, "");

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
  readonly rules: Map<string, Rule>;
  readonly warnings = new Warnings();
  readonly #targets = new Map<Call, Target>();
  readonly #arities = new Map<string, number>([[MEMBERSHIP, 2]]);
  readonly #fluentNames = new Map<string, string>();

  /** `samples` has a fact of each predicate of the world. */
  constructor(
    private readonly library: Library,
    main: Node,
    samples: readonly Fact[],
  ) {
    const { procedures, clauses } = library;
    this.rigid = { statements: clauses, defined: new Set(clauses.map(({ head }) => signatureOf(head!))) };
    const [tests, types] = [[] as Test[], new Set(library.types)];
    const nodes = new Set([main, ...procedures.map(({ body }) => body)]);
    for (const node of nodes) {
      if ("test" in node) tests.push(node.test);
      if (node.kind !== "call") for (const part of partsOf(node)) nodes.add(part);
      else {
        const target = this.#link(node);
        this.#targets.set(node, target);
        if (target.kind === "procedure") nodes.add(target.definition.body);
        else if (target.kind === "action") for (const { type } of target.types) types.add(type);
      }
    }
    const vocabulary = new Vocabulary([...types].map(({ schema }) => schema));
    this.rules = new Map(
      [
        ...vocabulary.rules.values(),
        ...withDependencies([...library.rules, ...tests.flatMap(({ rules }) => rules)]),
      ].map((rule) => [rule.name, rule]),
    );
    for (const { name, args } of [...vocabulary.samples, ...samples]) this.#arities.set(name, args.length);
    for (const { name, parameters } of this.rules.values()) this.#arities.set(name, parameters.length);
    for (const name of this.#arities.keys()) this.#fluentNames.set(fold(name), name);
    for (const { head, place } of clauses)
      if (this.#arities.get(head!.name) === head!.args.length)
        throw fault(
          place,
          "duplicate",
          `${quote(head!.name)} is a predicate of the world, so no clause can define it. Choose another name.`,
        );
    for (const { body } of [...tests, ...clauses])
      forEachFormula(body, (it) => it.kind === "atom" && this.#checkAtom(it.atom, it.place));
  }

  targetOf(call: Call): Target {
    return this.#targets.get(call)!;
  }

  fluentName(name: string): string {
    return this.#arities.has(name) ? name : (this.#fluentNames.get(fold(name)) ?? name);
  }

  readonly toWorld = (term: Term): Term => (this.library.numerals && typeof term === "number" ? String(term) : term);

  readonly fromWorld = (term: Term): Term =>
    this.library.numerals && typeof term === "string" && /^(0|-?[1-9]\d{0,14})$/.test(term) ? Number(term) : term;

  #checkAtom(atom: Fact, place: Place | undefined): void {
    if (this.rigid.defined.has(signatureOf(atom))) return;
    const arity = this.#arities.get(this.fluentName(atom.name));
    if (arity !== undefined && arity !== atom.args.length)
      throw fault(
        place,
        "wrong-arity",
        `${printable(atom.name)} takes ${countArguments(arity)}, but got ${atom.args.length}.`,
      );
    if (arity !== undefined || this.warnings.isFull) return;
    const like = closest(atom.name, [...this.#arities.keys(), ...this.rigid.statements.map(({ head }) => head!.name)]);
    const cause = `No fact, action or clause has ${printable(signatureOf(atom))}, so it is false.`;
    this.warnings.add(place, like === undefined ? cause : `${cause} Did you mean ${quote(like)}?`);
  }

  #link({ target, args, place }: Call): Target {
    if (typeof target !== "string" && "parameters" in target) return { kind: "procedure", definition: target };
    const name = typeof target === "string" ? target : target.schema.name;
    const named = <Item>(items: readonly Item[], nameOf: (item: Item) => string) => {
      const exact = items.filter((item) => nameOf(item) === name);
      return exact.length > 0 ? exact : items.filter((item) => fold(nameOf(item)) === fold(name));
    };
    const procedures = typeof target === "string" ? named(this.library.procedures, (it) => it.name) : [];
    const types = typeof target === "string" ? named(this.library.types, ({ schema }) => schema.name) : [target];
    const definition = procedures.find(({ parameters }) => parameters.length === args.length);
    const fitting = types.flatMap((type) => this.#fit(type, args, place) ?? []);
    // A procedure may wrap an action whose name differs only in spelling.
    if (definition && (definition.name === name || fitting.length === 0)) return { kind: "procedure", definition };
    if (fitting.length > 0) return { kind: "action", types: fitting };
    const atom = compound(name, args);
    if (this.rigid.defined.has(signatureOf(atom)))
      return { kind: "test", test: { body: PLAIN.fact(atom, true), rules: [], place } };
    if (Object.hasOwn(BUILT_IN, name) && args.length === 2)
      return { kind: "test", test: { body: BUILT_IN[name]!(args[0]!, args[1]!), rules: [], place } };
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
    const { roles, constraints, preconditions } = type.schema;
    const rest = [...args];
    if (args.length !== roles.length && args.length !== type.values.filter((value) => value === undefined).length)
      return undefined;
    const given = args.length === roles.length ? args : type.values.map((value) => value ?? rest.shift()!);
    const { body, rules } = testOf([...preconditions, ...constraints], "An action");
    const domains = roles.flatMap(({ name, domain }) => (domain ? PLAIN.member(evevar(name), domain) : []));
    return { type, roles: given, choice: { body: [...body, ...domains], rules, place } };
  }
}

function partsOf(node: Exclude<Node, Call>): readonly Node[] {
  if (node.kind === "if") return node.otherwise ? [node.then, node.otherwise] : [node.then];
  return node.kind === "while" ? [node.body] : node.kind === "check" ? [] : node.parts;
}
