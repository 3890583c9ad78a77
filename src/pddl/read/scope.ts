import type { Quantifier } from "../../model/conditions.js";
import { compound, countArguments, freshVariable } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { Fact, Term, Var } from "../../terms/term.js";
import { mistake } from "../../support/source.js";
import { describe, expectBrackets, type Expression, type List, type Word } from "../syntax/expression.js";
import { MAX_VARIABLES } from "../syntax/limits.js";
import { CONNECTIVES, tooManyVariables, type Declarations, type Parameter, type Signature } from "./declarations.js";
import type { DeclaredType } from "./type-hierarchy.js";
import { refuseUnsupported, unsupported } from "./unsupported.js";

interface ScopedVariable {
  readonly variable: Var;
  readonly type: DeclaredType;
}

const QUESTION_MARK = 63;

/** The names that can be used at one place. It turns atoms into facts, and checks them against the declarations. */
export class Scope {
  constructor(
    readonly declarations: Declarations,
    private readonly part: "domain" | "problem",
    /** By name, with the question mark. */
    private readonly variables: ReadonlyMap<string, ScopedVariable> = new Map(),
  ) {}

  /** The scope in which each parameter stands for the variable at its position. */
  with(parameters: readonly Parameter[], variables: readonly Var[]): Scope {
    const [inner, own] = [new Map(this.variables), new Set<string>()];
    parameters.forEach(({ word, type }, index) => {
      if (own.has(word.text)) throw mistake(word, `The variable ${quote(word.text)} is listed twice. Rename one.`);
      own.add(word.text);
      if (inner.set(word.text, { variable: variables[index]!, type }).size > MAX_VARIABLES)
        throw tooManyVariables(word);
    });
    return new Scope(this.declarations, this.part, inner);
  }

  /** Reads the variables of a quantifier. */
  quantify(variables: Expression): { quantifiers: Quantifier[]; inner: Scope } {
    const parameters = this.declarations.readParameters(expectBrackets(variables, "a list of variables").items);
    const quantifiers = parameters.map(({ word, type }) => ({
      variable: freshVariable(word.text.slice(1)),
      domain: type.domain,
    }));
    return {
      quantifiers,
      inner: this.with(
        parameters,
        quantifiers.map(({ variable }) => variable),
      ),
    };
  }

  readAtom(list: List): Fact {
    const signature = this.declarations.predicates.get(list.items[0]?.text ?? "");
    if (!signature) throw this.#unknownPredicate(list);
    return this.readCall(list, signature);
  }

  /** A predicate or a function with its arguments. */
  readCall(list: List, signature: Signature): Fact {
    const { name, parameters } = signature;
    if (list.items.length !== parameters.length + 1) {
      for (const item of list.items.slice(1)) this.readTerm(item);
      const declared = quote(`(${[name, ...parameters.map(({ word }) => word.text)].join(" ")})`);
      const problem = `${quote(name)} takes ${countArguments(parameters.length)}, but has ${list.items.length - 1} here.`;
      throw mistake(list, `${problem} It is declared as ${declared}.`);
    }
    const args = new Array<Term>(parameters.length);
    for (let index = 0; index < args.length; index++)
      args[index] = this.readTerm(list.items[index + 1]!, signature, index);
    return compound(name, args);
  }

  /** An object or a variable. If it is an argument, its type is compared with the declared one. */
  readTerm(term: Expression, signature?: Signature, position = 0): Term {
    if (term.items) throw this.#notATerm(term);
    const expected = signature?.parameters[position]!.type.covered;
    if (term.text.charCodeAt(0) === QUESTION_MARK) {
      const scoped = this.variables.get(term.text);
      if (!scoped) throw this.#unknownVariable(term);
      if (expected && !overlap(scoped.type.covered, expected))
        this.#warnOfType(term, scoped.type.label, signature, position);
      return scoped.variable;
    }
    const object = this.declarations.objects.get(term.text);
    if (!object) throw this.#unknownObject(term);
    if (this.part === "domain" && !object.isConstant) {
      const cause = `The domain uses ${quote(term.text)}, which only the problem declares. List it in (:constants ...).`;
      this.declarations.warnings.add(term, cause);
    }
    if (expected && !overlap(object.types, expected))
      this.#warnOfType(term, [...object.types][0]!, signature, position);
    return object.name;
  }

  #warnOfType(term: Word, actual: string, { name, parameters }: Signature, position: number): void {
    const topic = `argument ${position + 1} of ${quote(name)}`;
    const declared = quote(parameters[position]!.type.label);
    this.declarations.warnings.add(
      term,
      `${quote(term.text)} has the type ${quote(actual)}, but ${topic} is declared as ${declared}.`,
      topic,
    );
  }

  #unknownPredicate(list: List): Error {
    const [head] = list.items;
    if (!head || head.items) {
      const remedy = head ? " Join several with (and ...), or remove a pair of brackets." : "";
      return mistake(list, `Expected the name of a predicate after this "(".${remedy}`);
    }
    const { predicates, functions } = this.declarations;
    if (CONNECTIVES.includes(head.text) || head.text === "=")
      return mistake(head, `Expected a plain fact here, but found ${describe(list)}.`);
    if (functions.has(head.text)) return mistake(head, `${quote(head.text)} is a function, not a predicate.`);
    refuseUnsupported(head);
    const candidates = list.items.some((item) => item.items) ? [...CONNECTIVES, "increase"] : predicates.keys();
    const remedy = predicates.size > 0 ? suggest(head.text, candidates) : "Declare it in (:predicates ...).";
    return mistake(head, `The predicate ${quote(head.text)} is not declared. ${remedy}`);
  }

  #notATerm(term: List): Error {
    if (this.declarations.functions.has(term.items[0]?.text ?? ""))
      return unsupported(term, "Numeric fluents", "A function can only be the cost of an action.");
    return mistake(term, `Expected an object or a variable, but found ${describe(term)}. Is a ")" missing before it?`);
  }

  #unknownVariable({ text, ...place }: Word): Error {
    const names = [...this.variables.keys()];
    const remedy =
      this.#gluedType(text, names) ??
      (names.length > 0
        ? suggest(text, names)
        : "Name an object, or declare it as a parameter or with exists or forall.");
    return mistake(place, `The variable ${quote(text)} is not declared. ${remedy}`);
  }

  #unknownObject({ text, ...place }: Word): Error {
    if (text.startsWith("-")) return mistake(place, "A type belongs where a name is declared, not where it is used.");
    const names = [...this.declarations.objects.keys()];
    const section = this.part === "domain" ? ":constants" : ":objects";
    const remedy = this.variables.has(`?${text}`)
      ? `Did you mean ${quote(`?${text}`)}?`
      : (this.#gluedType(text, names) ?? (names.length > 0 ? suggest(text, names) : `Declare it in (${section} ...).`));
    return mistake(place, `The object ${quote(text)} is not declared. ${remedy}`);
  }

  /** `?x-block` is one legal name, so the slip shows only where `?x` is used. */
  #gluedType(name: string, declared: readonly string[]): string | undefined {
    const typeIn = (glued: string) => glued.slice(name.length + 1);
    const glued = declared.find((other) => other.startsWith(`${name}-`) && this.declarations.types.has(typeIn(other)));
    return glued && `Did you mean ${quote(`${name} - ${typeIn(glued)}`)} where ${quote(glued)} is declared?`;
  }
}

function overlap(first: ReadonlySet<string>, second: ReadonlySet<string>): boolean {
  if (first === second) return true;
  if (first.size > second.size) return overlap(second, first);
  for (const name of first) if (second.has(name)) return true;
  return false;
}
