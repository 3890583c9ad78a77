import { formatDomain, isValueList, typeNames, type Domain, type ObjectType } from "../../model/domain.js";
import type { Universe } from "../../model/universe.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { ROOT_TYPE } from "../read/type-hierarchy.js";
import { isObjectDomain } from "./inventory.js";
import { Namespace, spell } from "./names.js";
import type { Symbols } from "./symbols.js";

/** How a variable is kept within its domain: by its type, or by a static predicate. */
export interface Restriction {
  readonly type: string;
  readonly guard?: string;
}

/**
 * Turns domains into PDDL types. Most planners allow an object one type and a type one parent, so a domain that
 * overlaps another without lying inside it becomes a static predicate instead.
 */
export class Typing {
  /** The parent of each type. */
  readonly parents = new Map<string, string>();
  readonly #typesOfObjects = new Map<TermKey, string>();
  /** By the text of the domain, so that equal lists share one. */
  readonly #restrictions = new Map<string, Restriction>();
  readonly #namespace = new Namespace([ROOT_TYPE, "number", "either"]);

  constructor(
    domains: readonly Domain[],
    everything: readonly Term[],
    private readonly universe: Universe,
    private readonly symbols: Symbols,
  ) {
    const types = domains.filter(
      (domain): domain is ObjectType<Term> => !isValueList(domain) && domain.kind === "type",
    );
    const covered = new Map(types.map((type) => [type, new Set(typeNames(type))]));
    const placed: ObjectType<Term>[] = [];
    // Wider types come first, so that each finds its parent placed.
    for (const type of types.sort((first, second) => covered.get(second)!.size - covered.get(first)!.size)) {
      const key = identify(type);
      if (this.#restrictions.has(key)) continue;
      const members = universe.members(type);
      const parent = placed.findLast((other) => covered.get(other)!.has(type.name));
      if (type.name === ROOT_TYPE && everything.every((value) => members.has(value)))
        this.#restrictions.set(key, { type: ROOT_TYPE });
      else if (
        this.#place(type, spell(type.name, "type"), parent ? this.#restrictions.get(identify(parent))!.type : ROOT_TYPE)
      )
        placed.push(type);
    }
    const sizeOf = (domain: Domain) => universe.members(domain).size;
    const listed = domains.filter((domain) => !isObjectDomain(domain));
    for (const domain of listed.sort((first, second) => sizeOf(second) - sizeOf(first))) {
      const [first] = universe.members(domain);
      if (!this.#restrictions.has(identify(domain)))
        this.#place(domain, labelOf(domain), first === undefined ? ROOT_TYPE : this.typeOf(first));
    }
  }

  typeOf(value: Term): string {
    return this.#typesOfObjects.get(keyOf(value)) ?? ROOT_TYPE;
  }

  restrict(domain: Domain): Restriction {
    const key = identify(domain);
    let restriction = this.#restrictions.get(key);
    if (restriction) return restriction;
    const rows = [...this.universe.members(domain)].map((value) => [value]);
    restriction = { type: ROOT_TYPE, guard: this.symbols.relation(`is-${labelOf(domain)}`, 1, rows) };
    this.#restrictions.set(key, restriction);
    return restriction;
  }

  /** Makes the domain a subtype of `parent`, unless a member is outside that or in another subtype already. */
  #place(domain: Domain, wanted: string, parent: string): boolean {
    const members = [...this.universe.members(domain)];
    if (!members.every((value) => this.typeOf(value) === parent)) return false;
    const type = this.#namespace.claim(wanted);
    this.parents.set(type, parent);
    this.#restrictions.set(identify(domain), { type });
    for (const value of members) this.#typesOfObjects.set(keyOf(value), type);
    return true;
  }
}

/** Two types of one name may have different subtypes. */
function identify(domain: Domain): string {
  return isValueList(domain) || domain.kind === "range"
    ? formatDomain(domain)
    : `types ${JSON.stringify(typeNames(domain))}`;
}

function labelOf(domain: Domain): string {
  if (isValueList(domain)) return "listed";
  if (domain.kind === "range") return `from-${domain.min}-to-${domain.max}`;
  return spell(domain.kind === "type" ? domain.name : domain.types.map(({ name }) => name).join("-or-"), "type");
}
