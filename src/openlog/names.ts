import { quote } from "../support/errors.js";
import { isFact, isVariable, partsOf, type Term } from "../terms/term.js";
import { groupBy } from "./maps.js";

/** `step_on`, `step-on` and `StepOn` are one name, where no two differ by that alone. */
export const fold = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");

/** The names of the objects in some terms. */
export function namesIn(terms: Iterable<Term>, found = new Set<string>()): Set<string> {
  for (const term of terms) {
    if (typeof term === "string") found.add(term);
    else if (!isVariable(term)) namesIn(partsOf(term), found);
  }
  return found;
}

/** The objects of a world. They are data, so they are matched exactly, and another spelling only draws a hint. */
export class Objects {
  #known: { readonly names: ReadonlySet<string>; readonly byFold: ReadonlyMap<string, string[]> } | undefined;

  /** `collect` is called on first use. */
  constructor(private readonly collect: () => Set<string>) {}

  get names(): ReadonlySet<string> {
    return this.#load().names;
  }

  /** The object that a term spells in another way, as `room_a` and `Room-A`, which is read as a difference, spell `room-a`. */
  meantBy(term: Term): string | undefined {
    const { names, byFold } = this.#load();
    const spelling = typeof term === "string" && names.has(term) ? undefined : spellingOf(term);
    return spelling === undefined ? undefined : byFold.get(fold(spelling))?.[0];
  }

  /** A sentence to append, on the first of some terms that is misspelt. */
  hint(terms: readonly Term[]): string {
    const meant = terms.map((term) => this.meantBy(term)).find((name) => name !== undefined);
    return meant === undefined ? "" : ` Did you mean the object ${quote(meant)}?`;
  }

  #load() {
    if (this.#known) return this.#known;
    const names = this.collect();
    return (this.#known = { names, byFold: groupBy(names, fold) });
  }
}

function spellingOf(term: Term): string | undefined {
  if (typeof term === "string" || isVariable(term)) return typeof term === "string" ? term : term.name;
  if (!isFact(term) || term.name !== "-") return undefined;
  const parts = term.args.map((part) => (typeof part === "number" ? String(part) : spellingOf(part)));
  return parts.includes(undefined) ? undefined : parts.join("-");
}
