/*
 * A description as the logic program of Bornscheuer and Thielscher, section 5. The reasoner does not use it: it is for
 * readers of the paper, and an independent way to the same answers.
 *
 * The paper's states and actions are terms under an associative and commutative function. Here they are lists. A state
 * has one literal, `pos(F)` or `neg(F)`, for each fluent in a fixed order. So no state is inconsistent, and the tests
 * of (9) can be made fluent by fluent.
 */

import { LogicProgram } from "../logic/program.js";
import type { Condition } from "../model/conditions.js";
import { and, not, or } from "../terms/connectives.js";
import { compound, freshVariable } from "../terms/construct.js";
import type { Fact, Term, Var } from "../terms/term.js";
import type { Description, Dialect } from "./description.js";
import { Moment } from "./moments.js";
import type { EffectProposition, FluentLiteral, UnitSet, ValueProposition } from "./propositions.js";

/**
 * The clauses that every description shares, with the paper's names. `I` is a state, `A` an action, `H` the state after
 * it, and `F` a literal. `eprop(Conditions, Action, Effect)` lists the effect propositions.
 */
const CLAUSES = String.raw`
  state([], []).
  state([F|Fs], [L|Ls]) :- (L = pos(F) ; L = neg(F)), state(Fs, Ls).

  action(I, A, H) :- successors(I, I, A, H).
  successors([], _, _, []).
  successors([Old|Olds], I, A, [F|Fs]) :-
    (F = Old ; complement(Old, F)), not(ruled_out(F, I, A)), not(unfounded(F, Old, I, A)), successors(Olds, I, A, Fs).

  overruled(F, I, By, A) :-
    complement(F, G), eprop(Conditions, Larger, G), within(Larger, A), within(By, Larger), Larger \= By,
    within(Conditions, I), not(overruled(G, I, Larger, A)).
  unfounded(F, Old, I, A) :- F \= Old, not(overruled(Old, I, [], A)).
  impossible(F, I, A) :- overruled(F, I, [], A), complement(F, G), not(overruled(G, I, [], A)).

  result(I, [], I).
  result(I, [A|P], G) :- action(I, A, H), result(H, P, G).

  complement(pos(F), neg(F)).
  complement(neg(F), pos(F)).
  holds(X, [X|_]).
  holds(X, [_|Rest]) :- holds(X, Rest).
  within([], _).
  within([X|Xs], All) :- holds(X, All), within(Xs, All).
`;

/** The dialects differ only in which literals cannot hold after an action. In A_C, a dispute rules out both. */
const RULED_OUT: Readonly<Record<Dialect, string>> = {
  ac: "ruled_out(F, I, A) :- overruled(F, I, [], A).",
  "ac+": "ruled_out(F, I, A) :- impossible(F, I, A).",
};

/** Defines `model(Start)`, and with a query also `counter_model(Start)`. */
export function encodeAsLogicProgram(description: Description, query?: ValueProposition): LogicProgram {
  const encoder = new DescriptionEncoder(description);
  const isModel = encoder.modelBody();
  const program = new LogicProgram()
    .read(CLAUSES + RULED_OUT[description.dialect])
    .addAbducibles([])
    .addFacts(description.effects.map((proposition) => encoder.effectFact(proposition)))
    .addRule(atom("model", encoder.start), isModel);

  if (!query) return program;
  return program.addRule(atom("counter_model", encoder.start), [...isModel, encoder.queryFails(query)]);
}

function atom(name: string, ...args: Term[]): Fact {
  return compound(name, args);
}

/** Writes the parts of the program that depend on the description. */
class DescriptionEncoder {
  readonly start = freshVariable("Start");
  readonly #rootMoment: Moment;
  /** One variable for the state after each prefix of an observed sequence, which is how A_C+ labels an execution. */
  readonly #states = new Map<Moment, Var>();

  constructor(private readonly description: Description) {
    this.#rootMoment = Moment.treeOf(description.observations);
    this.#states.set(this.#rootMoment, this.start);
    // A loop over a map also visits what is added to it on the way.
    for (const moment of this.#states.keys()) {
      for (const child of moment.children) this.#states.set(child, freshVariable("State"));
    }
  }

  effectFact({ conditions, action, effect }: EffectProposition): Fact {
    return atom("eprop", this.#literalList(conditions), this.#actionTerm(action), this.#literalTerm(effect));
  }

  /** Says, as (14) does, that `Start` is a state from which every observation comes true. */
  modelBody(): Condition[] {
    const body: Condition[] = [atom("state", this.description.fluents.atoms, this.start)];
    for (const [moment, state] of this.#states) {
      body.push(atom("within", this.#literalList(moment.observed), state));
      for (const child of moment.children) {
        body.push(atom("action", state, this.#actionTerm(child.action), this.#states.get(child)!));
      }
    }
    return body;
  }

  /** Says that the query's sequence can end in a state where its literals do not all hold, or ends in none. */
  queryFails({ literals, sequence }: ValueProposition): Condition {
    // As far as the sequence was also observed, it has the states of the observation.
    let lastShared = this.#rootMoment;
    let sharedLength = 0;
    for (const action of sequence) {
      const child = lastShared.childAfter(action);
      if (!child) break;
      lastShared = child;
      sharedLength++;
    }

    const from = this.#states.get(lastShared)!;
    const rest = sequence.slice(sharedLength).map((action) => this.#actionTerm(action));
    const end = freshVariable("End");
    const endsWrong = and(atom("result", from, rest, end), not(atom("within", this.#literalList(literals), end)));
    const hasNoEnd = not(atom("result", from, rest, freshVariable("Any")));
    return or(endsWrong, hasNoEnd);
  }

  #literalTerm({ fluent, positive }: FluentLiteral): Fact {
    return atom(positive ? "pos" : "neg", this.description.fluents.atoms[fluent]!);
  }

  #literalList(literals: readonly FluentLiteral[]): Fact[] {
    return literals.map((literal) => this.#literalTerm(literal));
  }

  #actionTerm(action: UnitSet): Fact[] {
    return action.map((unit) => this.description.units.atoms[unit]!);
  }
}
