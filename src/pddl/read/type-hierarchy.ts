import { either, objectType, typeNames, type EitherType, type ObjectType } from "../../model/domain.js";
import { Graph } from "../../support/graph.js";
import { quote } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { mistake } from "../../support/source.js";
import type { List, Word } from "../syntax/expression.js";
import { MAX_TYPES } from "../syntax/limits.js";
import { readTypedList } from "./typed-list.js";
import { unsupported } from "./unsupported.js";
import type { Warnings } from "../../support/warnings.js";

export const ROOT_TYPE = "object";

/** The type of a variable or of an argument. */
export interface DeclaredType {
  readonly domain: ObjectType | EitherType;
  /** As it is written in PDDL. */
  readonly label: string;
  /** The names of the types that it covers, subtypes included. */
  readonly covered: ReadonlySet<string>;
}

/** The object types of a domain. A type may have several parents, and a parent needs no declaration of its own. */
export class TypeHierarchy {
  readonly #types = new Map([[ROOT_TYPE, objectType(ROOT_TYPE)]]);
  readonly #resolved = new Map<string, DeclaredType>();
  #eitherCount = 0;

  constructor(sections: readonly List[], warnings: Warnings) {
    const parents = readParents(sections, warnings);
    const names = [...parents.keys()];
    const numbers = new Map(names.map((name, number) => [name, number]));
    const edges = names.flatMap((name, child) =>
      [...parents.get(name)!.keys()].map((parent) => [numbers.get(parent)!, child] as const),
    );
    const { order, cycle } = Graph.ofPairs(names.length, edges).sort();
    if (cycle) {
      const upwards = [...cycle, cycle[0]!].reverse().map((number) => names[number]!);
      const chain = upwards.slice(0, 10).map(quote).join(" is a kind of ") + (upwards.length > 10 ? " ..." : "");
      const place = parents.get(upwards.at(-2)!)!.get(upwards.at(-1)!)!;
      throw mistake(place, `The types form a cycle: ${chain}. Give one of them another parent.`);
    }
    for (const name of order.map((number) => names[number]!)) {
      const own = parents.get(name)!.size > 0 ? [...parents.get(name)!.keys()] : [ROOT_TYPE];
      this.#types.set(name, objectType(name, ...own.map((parent) => this.#types.get(parent)!)));
    }
  }

  has(name: string): boolean {
    return this.#types.has(name);
  }

  get(word: Word): ObjectType {
    const type = this.#types.get(word.text);
    if (type) return type;
    if (word.text === "number") throw unsupported(word, "Numeric parameters", "Use objects that stand for numbers.");
    const remedy = this.#types.size > 1 ? suggest(word.text, this.#types.keys()) : "Declare it in (:types ...).";
    throw mistake(word, `The type ${quote(word.text)} is not declared. ${remedy}`);
  }

  /** The type that some words stand for: the root for none, and `either` for several. */
  resolve(words: readonly Word[]): DeclaredType {
    const names = words.length === 0 ? [ROOT_TYPE] : [...new Set(words.map((word) => word.text))];
    const label = names.length === 1 ? names[0]! : `(either ${names.join(" ")})`;
    let resolved = this.#resolved.get(label);
    if (!resolved) {
      for (const word of words) this.get(word);
      const types = names.map((name) => this.#types.get(name)!);
      const domain = types.length === 1 ? types[0]! : either(...types);
      if (types.length > 1 && ++this.#eitherCount > MAX_TYPES) throw tooManyTypes(words[0]!);
      this.#resolved.set(label, (resolved = { domain, label, covered: new Set(typeNames(domain)) }));
    }
    return resolved;
  }
}

/** For each type but the root, its parents but the root, with the place where each is named. */
function readParents(sections: readonly List[], warnings: Warnings): Map<string, Map<string, Word>> {
  const parents = new Map<string, Map<string, Word>>();
  const declare = (word: Word) => {
    if (word.text !== ROOT_TYPE && !parents.has(word.text)) parents.set(word.text, new Map());
    if (parents.size > MAX_TYPES) throw tooManyTypes(word);
  };
  for (const section of sections) {
    const options = { wanted: "the name of a type", isType: () => true, warnings };
    for (const { names, types } of readTypedList(section.items.slice(1), options)) {
      [...names, ...types].forEach(declare);
      const distinct = (words: readonly Word[]) => new Map(words.map((word) => [word.text, word]));
      const properParents = distinct(types.filter((type) => type.text !== ROOT_TYPE));
      for (const name of distinct(names).values()) {
        if (name.text === ROOT_TYPE && properParents.size > 0)
          throw mistake(name, `"object" is the root of all types, so it cannot have a parent. Rename this type.`);
        for (const [parent, word] of properParents) parents.get(name.text)!.set(parent, word);
      }
    }
  }
  return parents;
}

function tooManyTypes(word: Word): Error {
  return mistake(word, `A domain has at most ${MAX_TYPES} types, and as many different eithers.`, "too-large");
}
