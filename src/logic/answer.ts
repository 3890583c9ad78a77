import { toDomain, type Domain } from "../model/domain.js";
import { list, type Ended } from "../service/listing.js";
import { REQUEST_OPTIONS } from "../service/request.js";
import type { RequestOptions } from "../service/results.js";
import { expectOptions } from "../support/suggest.js";
import type { Constraint } from "../terms/constraints.js";
import type { Fact, Term, Var } from "../terms/term.js";
import { instancesOf } from "./answer-instances.js";
import { endingOf, type Ending } from "./ending.js";
import type { Explanation } from "./proof/extraction.js";
import { writeAtom, writeConstraint, writeTerm } from "./text/write.js";

/** The limits of {@link Answer.label}, and values for what has none. */
export interface LabelOptions extends RequestOptions {
  /** The values to try for a variable that has no domain and is no integer: a list, or a `range`. */
  readonly values?: Domain | undefined;
}

/** An answer with its terms in the syntax of a program. */
export interface AnswerText {
  /** The hypotheses. */
  readonly abduced: string[];
  /** The values of the query's variables, by name. */
  readonly bindings: Record<string, string>;
  /** The constraints. */
  readonly constraints: string[];
}

/**
 * One way to make a query true. For all values of its variables that meet its constraints, of which there are some, the
 * query and the integrity constraints hold if exactly the atoms in `abduced` are assumed.
 */
export class Answer {
  /** The hypotheses, in the order in which they were made. Variables that are not the query's are `V1`, `V2`, ... */
  readonly abduced: readonly Fact[];
  /** The values of the query's variables, by name. One that stays open is left out. */
  readonly bindings: Readonly<Record<string, Term>>;
  /** What the open variables must meet. In an inequality, `_1` stands for anything. */
  readonly constraints: readonly Constraint[];
  /** The variables of the query. */
  readonly #variables: readonly Var[];

  /** @internal */
  constructor({ abduced, bindings, constraints }: Explanation, variables: readonly Var[]) {
    this.abduced = abduced;
    this.bindings = bindings;
    this.constraints = constraints;
    this.#variables = variables;
  }

  /** Yields each ground instance once, and returns why there are no more. Endless integers are listed outwards. */
  label(options: LabelOptions = {}): AsyncGenerator<Answer, Ending, undefined> {
    expectOptions(options, ["values", ...REQUEST_OPTIONS], "label");
    const { values, ...limits } = options;
    const domain = values === undefined ? undefined : toDomain(values, "The option values");
    const instances = list(limits, (meter) => instancesOf(this, this.#variables, domain, meter));
    return answersOf(instances, this.#variables);
  }

  /** The text form, which `JSON.stringify` uses. */
  toJSON(): AnswerText {
    const bindings = Object.entries(this.bindings).map(([name, value]) => [name, writeTerm(value)] as const);
    return {
      abduced: this.abduced.map(writeAtom),
      bindings: Object.fromEntries(bindings),
      constraints: this.constraints.map(writeConstraint),
    };
  }

  /** The bindings, the hypotheses and the constraints as one conjunction, such as `X = a, broken(a)`. */
  toString(): string {
    const { abduced, bindings, constraints } = this.toJSON();
    const equations = Object.entries(bindings).map(([name, value]) => `${name} = ${value}`);
    const conjuncts = [...equations, ...abduced, ...constraints];
    return conjuncts.length > 0 ? conjuncts.join(", ") : "true";
  }
}

/** Wraps what a search finds as answers. The search's own result is why a branch was undefined, if one was. */
export async function* answersOf(
  explanations: AsyncGenerator<Explanation, Ended<string | undefined>, undefined>,
  variables: readonly Var[],
): AsyncGenerator<Answer, Ending, undefined> {
  for (;;) {
    const step = await explanations.next();
    if (step.done) return endingOf(step.value);
    yield new Answer(step.value, variables);
  }
}
