import { LogicProgram } from "../logic/program.js";
import { and, not, or } from "../terms/connectives.js";
import type { Condition } from "../model/conditions.js";
import { compound, freshVariable } from "../terms/construct.js";
import type { Term } from "../terms/term.js";
import type { Action, Description, Value, ValueProposition } from "./description.js";
import { Moment } from "./history.js";

/*
 * The logic program of section 5. The paper's states and actions are terms under an associative and commutative
 * function. Here they are lists, a state with one literal for each fluent in a fixed order, so no state is inconsistent
 * and the tests of (9) can be made fluent by fluent.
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

const RULED_OUT = {
  ac: "ruled_out(F, I, A) :- overruled(F, I, [], A).",
  "ac+": "ruled_out(F, I, A) :- impossible(F, I, A).",
};

/** Defines `model(Start)`, and with a query `counter_model(Start)`. */
export function encode(
  { dialect, fluents, units, effects, observations }: Description,
  query?: ValueProposition,
): LogicProgram {
  const literal = ({ fluent, positive }: Value) => compound(positive ? "pos" : "neg", [fluents.atoms[fluent]!]);
  const actionTerm = (action: Action) => action.map((unit) => units.atoms[unit]!);
  const atom = (name: string, ...args: Term[]) => compound(name, args);
  const start = freshVariable("Start");
  // As in (14), with one variable for the outcome of each prefix, which is how A_C+ labels an execution.
  const root = Moment.of(observations);
  const states = new Map([[root, start]]);
  const body: Condition[] = [atom("state", fluents.atoms, start)];
  for (const [moment, state] of states) {
    body.push(atom("within", moment.observed.map(literal), state));
    for (const next of moment.next.values())
      body.push(atom("action", state, actionTerm(next.action), states.set(next, freshVariable("State")).get(next)!));
  }
  const program = new LogicProgram()
    .read(CLAUSES + RULED_OUT[dialect])
    .addAbducibles([])
    .addFacts(
      effects.map(({ conditions, action, effect }) =>
        atom("eprop", conditions.map(literal), actionTerm(action), literal(effect)),
      ),
    )
    .addRule(atom("model", start), body);
  if (!query) return program;
  let [shared, depth] = [root, 0];
  for (; shared.next.has(query.sequence[depth]?.join() ?? "end"); depth++)
    shared = shared.next.get(query.sequence[depth]!.join())!;
  const result = (end: Term) => atom("result", states.get(shared)!, query.sequence.slice(depth).map(actionTerm), end);
  const end = freshVariable("End");
  const fails = and(result(end), not(atom("within", query.values.map(literal), end)));
  return program.addRule(atom("counter_model", start), [...body, or(fails, not(result(freshVariable("Any"))))]);
}
