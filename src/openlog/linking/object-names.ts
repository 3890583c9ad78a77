import { quote } from "../../support/errors.js";
import { groupByKey } from "../../support/maps.js";
import { isFact, isVariable, partsOf, type Term } from "../../terms/term.js";

/** A name without letter case, `-` and `_`, so that `step_on`, `step-on` and `StepOn` come out the same. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, "");
}

/** Adds the names of the objects in some terms to `found`, and returns that set. */
export function collectObjectNames(terms: Iterable<Term>, found = new Set<string>()): Set<string> {
  for (const term of terms) {
    if (typeof term === "string") found.add(term);
    else if (!isVariable(term)) collectObjectNames(partsOf(term), found);
  }
  return found;
}

/** The objects of a world. They are data, so they are matched exactly, and another spelling only draws a hint. */
export class ObjectNames {
  #names: ReadonlySet<string> | undefined;
  #byFoldedName: ReadonlyMap<string, readonly string[]> | undefined;

  /** Only messages need the names, so `collect` is not called before their first use. */
  constructor(private readonly collect: () => Set<string>) {}

  get names(): ReadonlySet<string> {
    this.#names ??= this.collect();
    return this.#names;
  }

  /** The object that a term misspells, if any. Both `room_a` and `Room-A` misspell `room-a`. */
  meantBy(term: Term): string | undefined {
    this.#byFoldedName ??= groupByKey(this.names, foldName);
    if (typeof term === "string" && this.names.has(term)) return undefined;

    const spelling = spellingOf(term);
    if (spelling === undefined) return undefined;
    return this.#byFoldedName.get(foldName(spelling))?.[0];
  }

  /** A sentence to append to a message, about the first of the terms that is misspelt. It is empty if none is. */
  hint(terms: readonly Term[]): string {
    for (const term of terms) {
      const meant = this.meantBy(term);
      if (meant !== undefined) return ` Did you mean the object ${quote(meant)}?`;
    }
    return "";
  }
}

/**
 * How a term was written, if that may have been meant as one name. `Room-A` is read as a difference of two variables.
 */
function spellingOf(term: Term): string | undefined {
  if (typeof term === "string") return term;
  if (isVariable(term)) return term.name;
  if (!isFact(term) || term.name !== "-") return undefined;

  const parts = term.args.map((part) => (typeof part === "number" ? String(part) : spellingOf(part)));
  return parts.includes(undefined) ? undefined : parts.join("-");
}
