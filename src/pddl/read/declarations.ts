import type { Rule } from "../../model/derived.js";
import { countArguments } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import { mistake } from "../../support/source.js";
import { expectBrackets, expectNewName, itemAt, type Expression, type List, type Word } from "../syntax/expression.js";
import { MAX_EXPRESSIONS, MAX_VARIABLES } from "../syntax/limits.js";
import type { Definition } from "./definition.js";
import { Requirements } from "./requirements.js";
import { ROOT_TYPE, TypeHierarchy, type DeclaredType } from "./type-hierarchy.js";
import { readTypedList, type TypedGroup } from "./typed-list.js";
import { refuseUnsupported, unsupported } from "./unsupported.js";
import { Warnings } from "../../support/warnings.js";

export interface Parameter {
  readonly word: Word;
  readonly type: DeclaredType;
}

/** A predicate or a function. */
export interface Signature {
  readonly name: string;
  readonly parameters: readonly Parameter[];
}

export interface DeclaredObject {
  /** Every use shares this string, which makes later comparisons and look-ups quick. */
  readonly name: string;
  readonly types: Set<string>;
  /** Whether the domain declares it. */
  readonly isConstant: boolean;
}

export const TOTAL_COST = "total-cost";

export const CONNECTIVES = ["and", "or", "not", "imply", "exists", "forall", "when"];

/** Every name that a domain and a problem declare. */
export class Declarations {
  readonly warnings = new Warnings();
  readonly requirements: Requirements;
  readonly types: TypeHierarchy;
  readonly objects = new Map<string, DeclaredObject>();
  readonly predicates = new Map<string, Signature>();
  readonly functions = new Map<string, Signature>();
  /** The rules of the derived predicates, by name. */
  readonly rules = new Map<string, Rule>();
  /** An `either` gives each object of its group a fact for each type, so a short text could ask for very many. */
  #memberships = 0;

  constructor(domain: Definition, problem: Definition) {
    this.requirements = new Requirements(
      [...domain.all(":requirements"), ...problem.all(":requirements")],
      this.warnings,
    );
    for (const section of domain.all(":types")) this.requirements.need(":typing", section);
    this.types = new TypeHierarchy(domain.all(":types"), this.warnings);
    for (const section of domain.all(":constants")) this.#declareObjects(section, true);
    for (const section of domain.all(":predicates"))
      for (const item of section.items.slice(1)) this.declare(this.predicates, item, "predicate");
    for (const section of domain.all(":functions")) this.#declareFunctions(section);
    for (const section of problem.all(":objects")) this.#declareObjects(section, false);
  }

  readParameters(items: readonly Expression[]): Parameter[] {
    const parameters = this.#typedList(items, "a variable such as ?x", true).flatMap(({ names, types }) => {
      const type = this.types.resolve(types);
      return names.map((word) => ({ word, type }));
    });
    if (parameters.length > MAX_VARIABLES) throw tooManyVariables(parameters[MAX_VARIABLES]!.word);
    return parameters;
  }

  declare(table: Map<string, Signature>, item: Expression, kind: "predicate" | "function"): Signature {
    const list = expectBrackets(item, `a ${kind}`);
    const head = itemAt(list, 0, `the name of a ${kind}`);
    if (!head.items && head.text.startsWith(":")) refuseUnsupported(head);
    const { text: name } = expectNewName(head, `the name of a ${kind}`);
    if (CONNECTIVES.includes(name) || name === "=")
      throw mistake(head, `${quote(name)} is a word of PDDL, so it cannot name a ${kind}.`);
    const signature = { name, parameters: this.readParameters(list.items.slice(1)) };
    const earlier = table.get(name)?.parameters.length;
    if (earlier !== undefined) {
      const problem = `The ${kind} ${quote(name)} is declared twice`;
      if (earlier !== signature.parameters.length)
        throw mistake(head, `${problem}, first with ${countArguments(earlier)}. Rename one of the two.`);
      this.warnings.add(head, `${problem}.`);
    }
    table.set(name, signature);
    return signature;
  }

  #typedList(items: readonly Expression[], wanted: string, ofVariables: boolean): TypedGroup[] {
    return readTypedList(items, {
      wanted,
      ofVariables,
      isType: (name) => this.types.has(name),
      warnings: this.warnings,
    });
  }

  #declareObjects(section: List, isConstant: boolean): void {
    for (const group of this.#typedList(section.items.slice(1), "the name of an object", false)) {
      const types =
        group.types.length > 0 ? [...new Set(group.types.map((word) => this.types.get(word).name))] : [ROOT_TYPE];
      if ((this.#memberships += group.names.length * types.length) > MAX_EXPRESSIONS)
        throw mistake(group.names[0]!, `The objects have over ${MAX_EXPRESSIONS} types in all.`, "too-large");
      // The objects of a group share their set, until one of them is declared again.
      const shared = new Set(types);
      for (const word of group.names) {
        const earlier = this.objects.get(word.text);
        if (!earlier) this.objects.set(word.text, { name: word.text, types: shared, isConstant });
        else if (!types.every((type) => type === ROOT_TYPE || earlier.types.has(type))) {
          this.warnings.add(word, `The object ${quote(word.text)} is declared again with another type. It has both.`);
          this.objects.set(word.text, { ...earlier, types: new Set([...earlier.types, ...types]) });
        } else if (earlier.isConstant === isConstant) {
          this.warnings.add(word, `The object ${quote(word.text)} is declared twice.`, "object declared twice");
        }
      }
    }
  }

  #declareFunctions(section: List): void {
    const { items } = section;
    for (let index = 1; index < items.length; index++) {
      const item = items[index]!;
      if (item.items || !item.text.startsWith("-")) this.declare(this.functions, item, "function");
      else {
        const type = item.text === "-" ? itemAt(section, ++index, "a type").text : item.text.slice(1);
        if (type !== "number") throw unsupported(items[index]!, "Object fluents", 'A function must be a "number".');
      }
    }
  }
}

export function tooManyVariables(word: Word): Error {
  return mistake(word, `At most ${MAX_VARIABLES} variables can be in scope at one place.`, "too-large");
}
