import { EveError, printable } from "../support/errors.js";
import { mistake, type Place } from "../support/source.js";
import type { Fact } from "../terms/term.js";
import type { Statement } from "./formula.js";
import { signatureOf, type Statements } from "./proof/theory.js";

/** What one text or call adds to a program. */
export interface Additions {
  readonly statements: Statement[];
  /** The heads of `iff` definitions, which say all there is to say of a predicate. */
  readonly completed: { readonly head: Fact; readonly place: Place }[];
  /** `undefined` if none is declared, not even an empty list. */
  abducibles?: { readonly signature: string; readonly place?: Place }[];
}

/** The statements of a program, with an account of what they define that keeps them from contradicting each other. */
export class Definitions {
  readonly #statements: Statement[] = [];
  /** By signature: whether it was defined by `iff`, which leaves no room for more. */
  readonly #defined = new Map<string, boolean>();
  #abducibles: Set<string> | undefined;

  snapshot(): Statements {
    const abducibles = this.#abducibles && new Set(this.#abducibles);
    return { statements: [...this.#statements], defined: new Set(this.#defined.keys()), abducibles };
  }

  /** Adds all or nothing. */
  add({ statements, completed, abducibles }: Additions): void {
    const refuse = (place: Place | undefined, signature: string, cause: string) => {
      const message = `${printable(signature)} ${cause}`;
      return place ? mistake(place, message, "invalid-definition") : new EveError("invalid-definition", message);
    };
    const twice = 'is defined by "iff", which must be all that defines it. Join the definitions, or use ":-".';
    const both = "is both defined and abducible. Give it a clause that calls an abducible of another name.";
    const completions = new Map<string, Place>();
    for (const { head, place } of completed) {
      const signature = signatureOf(head);
      if (completions.has(signature) || this.#defined.has(signature)) throw refuse(place, signature, twice);
      if (this.#abducibles?.has(signature)) throw refuse(place, signature, both);
      completions.set(signature, place);
    }
    const defined = new Set(completions.keys());
    for (const { head, place } of statements) {
      if (!head) continue;
      const signature = signatureOf(head);
      if (this.#defined.get(signature) || (completions.get(signature) ?? place) !== place)
        throw refuse(place, signature, twice);
      if (this.#abducibles?.has(signature)) throw refuse(place, signature, both);
      defined.add(signature);
    }
    const clash = abducibles?.find(({ signature }) => defined.has(signature) || this.#defined.has(signature));
    if (clash) throw refuse(clash.place, clash.signature, both);
    for (const statement of statements) this.#statements.push(statement);
    for (const signature of defined) this.#defined.set(signature, completions.has(signature));
    if (abducibles) this.#abducibles ??= new Set();
    for (const { signature } of abducibles ?? []) this.#abducibles!.add(signature);
  }
}
