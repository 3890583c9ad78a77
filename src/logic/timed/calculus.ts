import type { Condition } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { isValueList } from "../../model/domain.js";
import { expectFactEffects } from "../../model/footprint.js";
import { asWritten } from "../../model/normal-form.js";
import { callOf } from "../../model/schema.js";
import { forEachLeaf, freeVariables, isConstraint, substituteIn } from "../../model/traverse.js";
import type { Universe } from "../../model/universe.js";
import type { EventState } from "../../objects/event-type.js";
import { EveError, quote } from "../../support/errors.js";
import { Source } from "../../support/source.js";
import { compound, evevar, freshVariable } from "../../terms/construct.js";
import type { Fact, Term, Var, VariableId } from "../../terms/term.js";
import {
  PLAIN,
  among,
  atom,
  disjunction,
  implication,
  negation,
  toBody,
  unify,
  type Body,
  type Statement,
  type Translation,
} from "../formula.js";
import { readProgram } from "../text/read-program.js";
import { turnsOf } from "./turns.js";
import { signed } from "./vocabulary.js";

/*
 * The event calculus of ciff.txt, Tables 2, 3 and 5. A step at tick T needs its preconditions at T, and its effects hold
 * after T. In the same way, known(L, S) says that by the narrative L holds after S.
 */
const AXIOMS = String.raw`
  holds(L, T) :- Since #< T, became(L, Since), not(clipped(Since, L, T)).
  became(L, T) :- known(L, T).
  became(neg(F), -1) :- not(known(pos(F), -1)).
  became(L, T) :- causes(L, T).
  clipped(Since, L, T) :- opposite(L, M), Since #< Other, Other #< T, (known(M, Other) ; causes(M, Other)).
  opposite(pos(F), neg(F)).
  opposite(neg(F), pos(F)).
  happens(A, T) :- executed(A, T) ; assume_happens(A, T).

  % The ticks at which what holds may be other than before.
  turn(T) :- T = 0 ; now(T) ; (known(_, S) ; assume_happens(_, S)), T #= S + 1.

  % A subgoal stays an assumption until it has been selected.
  needs(L, T) :- selected(L), holds(L, T).
  needs(L, T) :- not(selected(L)), now(Now), (T #< Now, holds(L, T) ; T #>= Now, assume_holds(L, T)).
  [assume_holds(pos(F), T), assume_holds(neg(F), T)] implies [].

  [assume_happens(A, T), earliest(First)] implies [(T #>= First, possible(A, T))].

  % Steps of one tick may run in any order.
  [assume_happens(A, T), assume_happens(B, T), A \= B, may_cause(A, L), opposite(L, M), relies_on(B, M)] implies [].
  relies_on(A, L) :- may_cause(A, L) ; reads(A, L).
`;

export const ABDUCIBLES: ReadonlySet<string> = new Set(["assume_happens/2", "assume_holds/2"]);

let axioms: readonly Statement[] | undefined;

/** Says actions, goals and reactive rules as a logic program. */
export class TimedCalculus {
  constructor(
    private readonly universe: Universe,
    /** The predicates that some action changes. Any other can only be tested. */
    private readonly changing: ReadonlySet<string>,
  ) {}

  statements(types: readonly EventState[]): Statement[] {
    axioms ??= readProgram(new Source("calculus", AXIOMS)).statements;
    return [...axioms, ...types.flatMap((type) => this.#describe(type))];
  }

  /** A condition at a time. Its literals are proved by `holds`, or may be left as subgoals by `needs`. */
  at(condition: Condition, time: Term, predicate: "holds" | "needs" = "holds"): Body {
    const inside: Rule[] = [];
    const translation: Translation = {
      fact: (fact, positive) => [
        atom(this.changing.has(fact.name) ? predicate : "holds", signed(fact, positive), time),
      ],
      member: this.#member,
      derived: ({ rule, fact }, positive) => {
        if (inside.includes(rule))
          throw new EveError(
            "unsupported",
            `The rule ${quote(rule.name)} is recursive, which a TimedPlanner cannot honour.`,
          );
        inside.push(rule);
        const values = new Map(rule.parameters.map(({ variable }, index) => [variable.id, fact.args[index]!]));
        const body = toBody(
          substituteIn(rule.body, ({ id }) => values.get(id)),
          translation,
          positive,
        );
        inside.pop();
        const scope = rule.parameters.flatMap(({ domain }, index) => translation.member(fact.args[index]!, domain));
        return positive ? [...scope, ...body] : [disjunction([[negation(scope)], body])];
      },
    };
    return toBody(condition, translation);
  }

  /** A reactive rule. Variables that only its conclusions have stand for some value. */
  rule(conditions: readonly Condition[], conclusions: readonly Condition[] | undefined): Statement {
    const universal = new Map<VariableId, Var>();
    for (const condition of conditions) freeVariables(condition, universal);
    const own = new Map<VariableId, Var>();
    const scope = ({ id, name }: Var) => universal.get(id) ?? own.get(id) ?? own.set(id, freshVariable(name)).get(id);
    const asSubgoal = (fact: Fact, positive: boolean) => {
      const isSubgoal =
        positive && fact.name === "holds" && this.changing.has(((fact.args[0] as Fact).args[0] as Fact).name);
      return PLAIN.fact(isSubgoal ? compound("needs", fact.args) : fact, positive);
    };
    // Bounds on the times come first, or a step that cannot be in time would be planned for without end.
    const ordered = conclusions?.toSorted((a, b) => Number(isConstraint(b)) - Number(isConstraint(a)));
    const heads = ordered?.flatMap((it) => toBody(substituteIn(it, scope), { ...PLAIN, fact: asSubgoal }));
    return implication(
      [...turnsOf(conditions, conclusions ?? []), ...conditions.flatMap((it) => toBody(it))],
      heads ? [heads] : [],
    );
  }

  readonly #member: Translation["member"] = (term, domain) =>
    isValueList(domain) || domain.kind === "range"
      ? PLAIN.member(term, domain)
      : [among(term, [...this.universe.members(domain)])];

  #describe(type: EventState): Statement[] {
    const { roles, constraints } = type.schema;
    const preconditions = type.schema.preconditions.map((condition) => asWritten(condition));
    const changes = expectFactEffects(type.schema, "The timed planner").map((effect) => ({
      ...effect,
      positive: effect.kind === "add",
      conditions: effect.conditions.map((condition) => asWritten(condition)),
    }));
    const [call, time] = [callOf(type), freshVariable("Time")];
    const member = this.#member;
    const given = roles.flatMap(({ name }, index) =>
      type.values[index] === undefined ? [] : [unify(evevar(name), type.values[index])],
    );
    const clause = (name: string, args: Term[], body: Body = []): Statement => ({
      head: compound(name, args),
      body: [...given, ...body],
    });
    const domains = roles.flatMap(({ name, domain }) => (domain ? member(evevar(name), domain) : []));
    const needed = [...constraints, ...preconditions].map((condition) => this.at(condition, time, "needs"));
    // What can only be tested binds roles at no cost, so it comes first.
    const isTest = (body: Body) =>
      body.every((it) => it.kind !== "or" && (it.kind !== "atom" || it.atom.name !== "needs"));
    const statements = [
      clause(
        "possible",
        [call, time],
        [...domains, ...needed.filter(isTest).flat(), ...needed.filter((it) => !isTest(it)).flat()],
      ),
    ];
    const reads = (condition: Condition, signs: readonly boolean[]) =>
      forEachLeaf(condition, (leaf, positive) => {
        if (leaf.kind === "derived") reads(leaf.rule.body, [true, false]);
        else if (leaf.kind === "fact")
          for (const sign of signs) statements.push(clause("reads", [call, signed(leaf, sign === positive)]));
      });
    for (const literal of type.schema.during ?? [])
      for (const sign of [true, false]) statements.push(clause("may_cause", [call, signed(literal.fact, sign)]));
    for (const condition of preconditions) reads(condition, [true]);
    for (const { fact, positive, quantifiers, conditions } of changes) {
      const body = [
        ...quantifiers.flatMap(({ variable, domain }) => member(variable, domain)),
        ...conditions.flatMap((condition) => this.at(condition, time)),
      ];
      // Adding wins over removing.
      const isAdded = changes.some((other) => other.positive && other.fact.name === fact.name);
      const unlessAdded = !positive && isAdded ? [negation([atom("adds", call, fact, time)])] : [];
      statements.push(
        clause("may_cause", [call, signed(fact, positive)]),
        clause("causes", [signed(fact, positive), time], [atom("assume_happens", call, time), ...body, ...unlessAdded]),
        ...(positive ? [clause("adds", [call, fact, time], body)] : []),
      );
      for (const condition of conditions) reads(condition, [true, false]);
    }
    return statements;
  }
}
