import { formatTerm } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";

/** A legal PDDL name that resembles the text. `prefix` goes before one that does not begin with a letter. */
export function spell(text: string, prefix: string): string {
  if (/^[a-z][a-z0-9_-]*$/.test(text) && !text.endsWith("-")) return text;
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  // A dash at the end could be taken for the one before a type.
  const name = plain
    .split(/[^a-z0-9_-]+/)
    .filter(Boolean)
    .join("_")
    .replace(/-$/, "_");
  return /^[a-z]/.test(name) ? name : prefix + name;
}

export function spellValue(value: Term): string {
  if (typeof value === "string") return spell(value, "o");
  return spell(formatTerm(value), typeof value === "number" ? "n" : "o");
}

/** Gives out names that differ from each other. */
export class Namespace {
  readonly #taken: Set<string>;
  readonly #lastNumbers = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set(reserved);
  }

  /** The wanted name if it is free, or else that name with a number. */
  claim(wanted: string): string {
    if (this.#taken.has(wanted)) return this.#numbered(wanted);
    this.#taken.add(wanted);
    return wanted;
  }

  /** Where several want one name, all are numbered, so that the bare name can never be taken for the wrong one. */
  claimAll(wanted: readonly string[]): string[] {
    const contested = new Set<string>();
    for (const name of wanted) (this.#taken.has(name) ? contested : this.#taken).add(name);
    return wanted.map((name) => (contested.has(name) ? this.#numbered(name) : name));
  }

  #numbered(stem: string): string {
    let number = (this.#lastNumbers.get(stem) ?? 0) + 1;
    while (this.#taken.has(`${stem}-${number}`)) number++;
    this.#lastNumbers.set(stem, number);
    this.#taken.add(`${stem}-${number}`);
    return `${stem}-${number}`;
  }
}

/** Decimal notation, which is all that PDDL has. */
export function spellNumber(amount: number): string {
  const [digits = "", exponent] = String(amount).split("e");
  if (exponent === undefined) return digits;
  const bare = digits.replace(".", "");
  const power = Number(exponent);
  return power < 0 ? `0.${"0".repeat(-power - 1)}${bare}` : bare.padEnd(power + 1, "0");
}
