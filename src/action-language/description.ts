import type { Fact } from "../terms/term.js";

/* A domain description (section 2), with its fluents and unit actions numbered. */

/** A_C leaves a transition with a conflict undefined. A_C+ leaves only the disputed fluents open. */
export type Dialect = "ac" | "ac+";

export interface Value {
  readonly fluent: number;
  readonly positive: boolean;
}

/** Unit actions that happen at once, in ascending order. */
export type Action = readonly number[];

/** `action causes effect if conditions`. */
export interface EffectProposition {
  readonly action: Action;
  readonly effect: Value;
  readonly conditions: readonly Value[];
}

/** `values after sequence`. */
export interface ValueProposition {
  readonly values: readonly Value[];
  readonly sequence: readonly Action[];
}

/** Numbers atoms. In a text, one that differs from a known atom only in letter case is that atom. */
export class Names {
  readonly atoms: Fact[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #caseless = new Map<string, number>();

  static of(atoms: readonly Fact[]): Names {
    const names = new Names();
    for (const atom of atoms) names.numberOf(atom);
    return names;
  }

  find(atom: Fact, inText = false): number | undefined {
    return this.#numbers.get(atom.key) ?? (inText ? this.#caseless.get(caseless(atom)) : undefined);
  }

  numberOf(atom: Fact, inText = false): number {
    let number = this.find(atom, inText);
    if (number === undefined) {
      this.#numbers.set(atom.key, (number = this.atoms.push(atom) - 1));
      if (!this.#caseless.has(caseless(atom))) this.#caseless.set(caseless(atom), number);
    }
    return number;
  }
}

const caseless = (atom: Fact) => atom.key.toLowerCase().replaceAll("'", "");

export class Description {
  constructor(
    readonly dialect: Dialect,
    readonly fluents = new Names(),
    readonly units = new Names(),
    readonly effects: EffectProposition[] = [],
    readonly observations: ValueProposition[] = [],
  ) {}

  copy(): Description {
    const { dialect, fluents, units, effects, observations } = this;
    return new Description(dialect, Names.of(fluents.atoms), Names.of(units.atoms), [...effects], [...observations]);
  }

  /** Puts the names of a proposition as it was written into numbers, and learns those that are new. */
  valuesOf(literals: readonly Signed[], inText = false): Value[] {
    return literals.map(({ fact, positive }) => ({ fluent: this.fluents.numberOf(fact, inText), positive }));
  }

  actionOf(units: readonly Fact[], inText = false): Action {
    return [...new Set(units.map((unit) => this.units.numberOf(unit, inText)))].sort((a, b) => a - b);
  }

  propositionOf({ literals, sequence }: Claim, inText = false): ValueProposition {
    return { values: this.valuesOf(literals, inText), sequence: sequence.map((units) => this.actionOf(units, inText)) };
  }

  add(sentence: Sentence, inText = false): void {
    if ("sequence" in sentence) return void this.observations.push(this.propositionOf(sentence, inText));
    const action = this.actionOf(sentence.units, inText);
    const [effects, conditions] = [
      this.valuesOf(sentence.literals, inText),
      this.valuesOf(sentence.conditions, inText),
    ];
    for (const effect of effects) this.effects.push({ action, effect, conditions });
  }
}

export interface Signed {
  readonly fact: Fact;
  readonly positive: boolean;
}

/** A value proposition as it was written. */
export interface Claim {
  readonly literals: readonly Signed[];
  readonly sequence: readonly (readonly Fact[])[];
}

export type Sentence =
  | Claim
  | { readonly units: readonly Fact[]; readonly literals: readonly Signed[]; readonly conditions: readonly Signed[] };
