import { formatTerm } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";

const LEGAL_NAME = /^[a-z][a-z0-9_-]*$/;
const ILLEGAL_CHARACTERS = /[^a-z0-9_-]+/;
const ACCENTS = /\p{M}/gu;

/**
 * A legal PDDL name that resembles the text, such as `new_york` for "New York". `prefix` goes before one that would not
 * begin with a letter. No name ends with a dash, which could be taken for the one before a type.
 */
export function spell(text: string, prefix: string): string {
  if (LEGAL_NAME.test(text) && !text.endsWith("-")) return text;

  const unaccented = text.normalize("NFKD").replace(ACCENTS, "").toLowerCase();
  const legalParts = unaccented.split(ILLEGAL_CHARACTERS).filter((part) => part !== "");
  const name = legalParts.join("_").replace(/-$/, "_");
  return /^[a-z]/.test(name) ? name : prefix + name;
}

export function spellValue(value: Term): string {
  if (typeof value === "string") return spell(value, "o");
  return spell(formatTerm(value), typeof value === "number" ? "n" : "o");
}

/** Gives out names that differ from each other. */
export class Namespace {
  readonly #taken: Set<string>;
  /** For each name that had to be numbered, the last number that it got. */
  readonly #lastNumbers = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set(reserved);
  }

  /** The wanted name if it is free, or else that name with a number. */
  claim(wanted: string): string {
    if (this.#taken.has(wanted)) return this.#claimNumbered(wanted);
    this.#taken.add(wanted);
    return wanted;
  }

  /** Where several want one name, all are numbered, so that the bare name can never be taken for the wrong one. */
  claimAll(wanted: readonly string[]): string[] {
    const contested = new Set<string>();
    for (const name of wanted) {
      if (this.#taken.has(name)) contested.add(name);
      else this.#taken.add(name);
    }
    return wanted.map((name) => (contested.has(name) ? this.#claimNumbered(name) : name));
  }

  #claimNumbered(stem: string): string {
    let number = (this.#lastNumbers.get(stem) ?? 0) + 1;
    while (this.#taken.has(`${stem}-${number}`)) number++;
    this.#lastNumbers.set(stem, number);

    const name = `${stem}-${number}`;
    this.#taken.add(name);
    return name;
  }
}
