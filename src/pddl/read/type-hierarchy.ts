import { either, objectType, typeNames, type EitherType, type ObjectType } from "../../model/domain.js";
import { quote } from "../../support/errors.js";
import { Graph } from "../../support/graph.js";
import { sourceError } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import type { Warnings } from "../../support/warnings.js";
import type { List, Word } from "../syntax/expression.js";
import { ROOT_TYPE } from "../syntax/keywords.js";
import { MAX_TYPES } from "../syntax/limits.js";
import { readTypedList, type TypedGroup } from "./typed-list.js";
import { unsupported } from "./unsupported.js";

/** The type of a variable or of an argument. */
export interface DeclaredType {
  readonly domain: ObjectType | EitherType;
  /** The type as it is written in PDDL. */
  readonly label: string;
  /** The names of the types that it covers, subtypes included. */
  readonly covered: ReadonlySet<string>;
}

/** For each type, the names of its parents, each with the word that made it one. The root is left out on both sides. */
type ParentsByType = Map<string, Map<string, Word>>;

/** A message shows this many types of a cycle. */
const MAX_TYPES_SHOWN = 10;

/** The object types of a domain. A type may have several parents, and a parent needs no declaration of its own. */
export class TypeHierarchy {
  readonly #types = new Map([[ROOT_TYPE, objectType(ROOT_TYPE)]]);
  /** By label, so that types that are written alike are the same object. */
  readonly #resolved = new Map<string, DeclaredType>();
  #eitherCount = 0;

  constructor(sections: readonly List[], warnings: Warnings) {
    const parentsByType = readParents(sections, warnings);
    for (const name of sortParentsFirst(parentsByType)) {
      const parentNames = [...parentsByType.get(name)!.keys()];
      if (parentNames.length === 0) parentNames.push(ROOT_TYPE);
      const parents = parentNames.map((parent) => this.#types.get(parent)!);
      this.#types.set(name, objectType(name, ...parents));
    }
  }

  has(name: string): boolean {
    return this.#types.has(name);
  }

  /** The type that a word names, which must be declared. */
  get(word: Word): ObjectType {
    const type = this.#types.get(word.text);
    if (type) return type;

    if (word.text === "number") throw unsupported(word, "Numeric parameters", "Use objects that stand for numbers.");
    const remedy = this.#types.size > 1 ? suggest(word.text, this.#types.keys()) : "Declare it in (:types ...).";
    throw sourceError(word, `The type ${quote(word.text)} is not declared. ${remedy}`);
  }

  /** The type that some words stand for: the root for none, and `either` for several. */
  resolve(words: readonly Word[]): DeclaredType {
    const names = words.length === 0 ? [ROOT_TYPE] : [...new Set(words.map((word) => word.text))];
    const label = names.length === 1 ? names[0]! : `(either ${names.join(" ")})`;
    const known = this.#resolved.get(label);
    if (known) return known;

    const domain = this.#domainOf(words);
    const resolved = { domain, label, covered: new Set(typeNames(domain)) };
    this.#resolved.set(label, resolved);
    return resolved;
  }

  #domainOf(words: readonly Word[]): ObjectType | EitherType {
    if (words.length === 0) return this.#types.get(ROOT_TYPE)!;
    const types = [...new Set(words.map((word) => this.get(word)))];
    if (types.length === 1) return types[0]!;

    this.#eitherCount++;
    if (this.#eitherCount > MAX_TYPES) throw tooManyTypes(words[0]!);
    return either(...types);
  }
}

/** Whether two sets of type names overlap. It goes through the smaller one. */
export function shareAType(first: ReadonlySet<string>, second: ReadonlySet<string>): boolean {
  if (first === second) return true;
  if (first.size > second.size) return shareAType(second, first);
  for (const name of first) {
    if (second.has(name)) return true;
  }
  return false;
}

function readParents(sections: readonly List[], warnings: Warnings): ParentsByType {
  const parentsByType: ParentsByType = new Map();
  for (const section of sections) {
    // Here any name can be a type, since being named as a parent declares it.
    const groups = readTypedList(section.items.slice(1), { declares: "types", isType: () => true, warnings });
    for (const group of groups) addGroup(group, parentsByType);
  }
  return parentsByType;
}

/** Enters `shirt sock - garment`, in which the names are the subtypes and the types are their parents. */
function addGroup({ names, types }: TypedGroup, parentsByType: ParentsByType): void {
  for (const word of [...names, ...types]) {
    if (word.text !== ROOT_TYPE && !parentsByType.has(word.text)) parentsByType.set(word.text, new Map());
    if (parentsByType.size > MAX_TYPES) throw tooManyTypes(word);
  }

  const parents = withoutRepeats(types).filter((type) => type.text !== ROOT_TYPE);
  if (parents.length === 0) return;
  for (const subtype of withoutRepeats(names)) {
    if (subtype.text === ROOT_TYPE) {
      throw sourceError(subtype, `"object" is the root of all types, so it cannot have a parent. Rename this type.`);
    }
    for (const parent of parents) parentsByType.get(subtype.text)!.set(parent.text, parent);
  }
}

function withoutRepeats(words: readonly Word[]): Word[] {
  const byText = new Map(words.map((word) => [word.text, word]));
  return [...byText.values()];
}

/** The names of the types, each after all of its parents. */
function sortParentsFirst(parentsByType: ParentsByType): string[] {
  const names = [...parentsByType.keys()];
  const nodes = new Map(names.map((name, node) => [name, node]));
  const edges = names.flatMap((name, child) => {
    const parents = [...parentsByType.get(name)!.keys()];
    return parents.map((parent) => [nodes.get(parent)!, child] as const);
  });

  const { order, cycle } = Graph.ofPairs(names.length, edges).sort();
  const nameOf = (node: number) => names[node]!;
  if (cycle) throw cycleOfTypes([...cycle].map(nameOf), parentsByType);
  return order.map(nameOf);
}

/** @param cycle - Each type in it is a parent of the next, and the last is a parent of the first. */
function cycleOfTypes(cycle: readonly string[], parentsByType: ParentsByType): Error {
  const upwards = [...cycle, cycle[0]!].reverse();
  const chain = upwards.slice(0, MAX_TYPES_SHOWN).map(quote).join(" is a kind of ");
  const ellipsis = upwards.length > MAX_TYPES_SHOWN ? " ..." : "";

  const lastChild = upwards.at(-2)!;
  const lastParent = upwards.at(-1)!;
  const place = parentsByType.get(lastChild)!.get(lastParent)!;
  return sourceError(place, `The types form a cycle: ${chain}${ellipsis}. Give one of them another parent.`);
}

function tooManyTypes(word: Word): Error {
  return sourceError(word, `A domain has at most ${MAX_TYPES} types, and as many different eithers.`, "too-large");
}
