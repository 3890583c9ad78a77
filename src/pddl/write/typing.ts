import { formatDomain, isRange, isValueList, typeNames, type Domain, type ObjectType } from "../../model/domain.js";
import type { Universe } from "../../model/universe.js";
import { getOrCreate } from "../../support/maps.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { ROOT_TYPE } from "../syntax/keywords.js";
import { isObjectDomain, type Inventory } from "./inventory.js";
import { Namespace, spell } from "./pddl-names.js";
import type { UsedSymbols } from "./used-symbols.js";

/*
 * Turns domains into PDDL types. Most planners allow an object one type and a type one parent, so the types must form
 * a tree. Domains are added to it from the widest to the narrowest, object types before lists and ranges. A domain fits
 * if all of its members have its parent as their type so far. One that overlaps another without lying inside it does
 * not fit, and becomes a static predicate instead.
 */

/** How a variable is kept within its domain: by its type, or by the static predicate `guard`. */
export interface DomainRestriction {
  readonly type: string;
  readonly guard?: string;
}

export const UNRESTRICTED: DomainRestriction = { type: ROOT_TYPE };

export class Typing {
  /** The parent of each PDDL type. */
  readonly parents = new Map<string, string>();
  readonly #typesOfObjects = new Map<TermKey, string>();
  /** By `keyOfDomain`, so that equal lists share one. */
  readonly #restrictions = new Map<string, DomainRestriction>();
  readonly #namespace = new Namespace([ROOT_TYPE, "number", "either"]);

  constructor(
    inventory: Inventory,
    private readonly universe: Universe,
    private readonly symbols: UsedSymbols,
  ) {
    const domains = [...inventory.domains.keys()];
    this.#addObjectTypes(domains.filter(isObjectType), [...inventory.values.values()]);
    this.#addListsAndRanges(domains.filter((domain) => !isObjectDomain(domain)));
  }

  get hasTypes(): boolean {
    return this.parents.size > 0;
  }

  typeOf(value: Term): string {
    return this.#typesOfObjects.get(keyOf(value)) ?? ROOT_TYPE;
  }

  /** An entry of a typed list. A task without types does not even name the root. */
  withType(name: string, type: string): string {
    return this.hasTypes ? `${name} - ${type}` : name;
  }

  /** A domain that did not become a type gets its static predicate when it is first asked for. */
  restrictionOf(domain: Domain): DomainRestriction {
    return getOrCreate(this.#restrictions, keyOfDomain(domain), () => {
      const rows = [...this.universe.members(domain)].map((value) => [value]);
      const guard = this.symbols.addPredicateTable(`is-${labelOf(domain)}`, 1, rows);
      return { type: ROOT_TYPE, guard };
    });
  }

  #addObjectTypes(types: readonly ObjectType<Term>[], allValues: readonly Term[]): void {
    const coveredNames = new Map(types.map((type) => [type, new Set(typeNames(type))]));
    const widthOf = (type: ObjectType<Term>) => coveredNames.get(type)!.size;
    const added: ObjectType<Term>[] = [];

    // Wider types come first, so that each finds its parent in the tree.
    for (const type of types.toSorted((first, second) => widthOf(second) - widthOf(first))) {
      const key = keyOfDomain(type);
      if (this.#restrictions.has(key)) continue;

      // A type that happens to be called "object" is the root only if everything belongs to it.
      const members = this.universe.members(type);
      if (type.name === ROOT_TYPE && allValues.every((value) => members.has(value))) {
        this.#restrictions.set(key, UNRESTRICTED);
        continue;
      }

      const narrowestSupertype = added.findLast((other) => coveredNames.get(other)!.has(type.name));
      const parent = narrowestSupertype ? this.restrictionOf(narrowestSupertype).type : ROOT_TYPE;
      if (!this.#fitsUnder(parent, type)) continue;
      this.#addSubtype(parent, type);
      added.push(type);
    }
  }

  #addListsAndRanges(domains: readonly Domain[]): void {
    const sizeOf = (domain: Domain) => this.universe.members(domain).size;
    for (const domain of domains.toSorted((first, second) => sizeOf(second) - sizeOf(first))) {
      if (this.#restrictions.has(keyOfDomain(domain))) continue;
      const [firstMember] = this.universe.members(domain);
      const parent = firstMember === undefined ? ROOT_TYPE : this.typeOf(firstMember);
      if (this.#fitsUnder(parent, domain)) this.#addSubtype(parent, domain);
    }
  }

  /** Whether no member of the domain lies outside `parent`, or in another of its subtypes. */
  #fitsUnder(parent: string, domain: Domain): boolean {
    return [...this.universe.members(domain)].every((value) => this.typeOf(value) === parent);
  }

  #addSubtype(parent: string, domain: Domain): void {
    const type = this.#namespace.claim(labelOf(domain));
    this.parents.set(type, parent);
    this.#restrictions.set(keyOfDomain(domain), { type });
    for (const value of this.universe.members(domain)) this.#typesOfObjects.set(keyOf(value), type);
  }
}

function isObjectType(domain: Domain): domain is ObjectType<Term> {
  return !isValueList(domain) && domain.kind === "type";
}

/** A type is known by all the names that it covers, because two types of one name may have different subtypes. */
function keyOfDomain(domain: Domain): string {
  if (isValueList(domain) || isRange(domain)) return formatDomain(domain);
  return `types ${JSON.stringify(typeNames(domain))}`;
}

/** A legal name that describes the domain. */
function labelOf(domain: Domain): string {
  if (isValueList(domain)) return "listed";
  switch (domain.kind) {
    case "range":
      return `from-${domain.min}-to-${domain.max}`;
    case "type":
      return spell(domain.name, "type");
    case "either": {
      const names = domain.types.map(({ name }) => name);
      return spell(names.join("-or-"), "type");
    }
  }
}
