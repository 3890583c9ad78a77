import { substituteAll } from "../../terms/construct.js";
import { collectVariables, isVariable, type Fact, type Term, type VariableId } from "../../terms/term.js";
import { Pace, type Work } from "../../support/work.js";
import { forEachFormula, termsOf, variablesOf, type Body, type Statement } from "../formula.js";
import { Compiler, Predicate, callsIn, makeClause, type Clause, type Goal } from "./goals.js";

export const signatureOf = ({ name, args }: Fact): string => `${name}/${args.length}`;

/** What a program says. */
export interface Statements {
  readonly statements: readonly Statement[];
  /** Signatures of predicates that are defined, if only as false. */
  readonly defined: ReadonlySet<string>;
  /** Signatures of those declared abducible. Without any, each predicate that is not defined is abducible. */
  readonly abducibles: ReadonlySet<string> | undefined;
  /** Gives the facts of the predicates that are neither, which are otherwise false. */
  readonly lookUp?: (pattern: Fact) => readonly Fact[];
}

/** A program, completed and compiled: each predicate holds exactly where one of its clauses says so. */
export class Theory {
  /** Bodies that must not hold. */
  readonly denials: Clause[] = [];
  /** Whether any of its predicates is abducible. */
  isAbductive = false;
  /** Whether no predicate rests on its own negation. */
  isStratified = true;
  readonly #predicates = new Map<string, Predicate>();

  private constructor(private readonly program: Statements) {}

  static *of(program: Statements): Work<Theory> {
    const theory = new Theory(program);
    const pace = new Pace(100);
    const uses = new Map<Predicate, Set<Predicate>>();
    const rules: Clause[] = [];
    const negated: [user: Predicate, used: Predicate][] = [];
    for (const { head, body } of program.statements) {
      const clause = theory.#compile(head?.args ?? [], body, head !== undefined);
      if (head) {
        const predicate = theory.predicateOf(head);
        predicate.clauses.add(clause);
        predicate.hasRules ||= clause.body.length > 0;
        for (const goal of clause.body) for (const used of negatedIn(goal)) negated.push([predicate, used]);
        if (!uses.has(predicate)) uses.set(predicate, new Set());
        forEachFormula(body, (it) => it.kind === "atom" && uses.get(predicate)!.add(theory.predicateOf(it.atom)));
      } else theory.denials.push(clause);
      if (clause.body.length > 1) rules.push(clause);
      if (pace.due(1 + body.length)) yield;
    }
    const components = yield* classify(uses);
    theory.isStratified = negated.every(([user, used]) => components.get(user) !== components.get(used));
    for (const rule of rules) rule.denied = abduciblesFirst(rule.body);
    return theory;
  }

  predicateOf(atom: Fact): Predicate {
    const signature = signatureOf(atom);
    let predicate = this.#predicates.get(signature);
    if (!predicate) {
      const { abducibles, defined, lookUp } = this.program;
      this.#predicates.set(
        signature,
        (predicate = new Predicate(atom.name, defined.has(signature) ? undefined : lookUp)),
      );
      predicate.abductive = predicate.abducible = abducibles ? abducibles.has(signature) : !defined.has(signature);
      this.isAbductive ||= predicate.abducible;
    }
    return predicate;
  }

  /** A query, as a clause whose head lists the terms that an answer is to give. */
  compileQuery(shown: readonly Term[], body: Body): Clause {
    return this.#compile(shown, body, false);
  }

  #compile(head: readonly Term[], body: Body, isClause: boolean): Clause {
    if (isClause && body[0]?.kind === "unify") ({ head, body } = withEquationsInHead(head, body));
    const compiler = new Compiler(head, body, ({ atom }) => this.predicateOf(atom));
    const templates = head.map((term) => compiler.template(term));
    const goals = compiler.goals(body);
    return makeClause(templates, goals, compiler.size);
  }
}

/**
 * An `iff` definition says by equations what a clause says in its head. Moved there, they are indexed and need no
 * occurs check. An equation is moved if the body has no other use for the variable on its left.
 */
function withEquationsInHead(head: readonly Term[], body: Body): { head: readonly Term[]; body: Body } {
  const leading = body.findIndex((formula) => formula.kind !== "unify");
  const [equations, rest] = leading < 0 ? [body, []] : [body.slice(0, leading), body.slice(leading)];
  const moved = new Map<VariableId, Term>();
  const used = new Set(variablesOf(rest).map(({ id }) => id));
  const counts = new Map<VariableId, number>();
  for (const equation of equations)
    for (const side of termsOf(equation))
      for (const id of collectVariables(side).keys()) counts.set(id, (counts.get(id) ?? 0) + 1);
  const kept = equations.filter((equation) => {
    const [left, right] = termsOf(equation) as [Term, Term];
    const movable = isVariable(left) && counts.get(left.id) === 1 && !used.has(left.id);
    if (movable) moved.set(left.id, right);
    return !movable;
  });
  return { head: substituteAll(head, ({ id }) => moved.get(id)), body: [...kept, ...rest] };
}

/** Marks what is recursive and what rests on an abducible, by Tarjan's algorithm for strongly connected components. */
function* classify(uses: ReadonlyMap<Predicate, ReadonlySet<Predicate>>): Work<Map<Predicate, unknown>> {
  const pace = new Pace();
  const components = new Map<Predicate, unknown>();
  /** The place on the stack while a predicate is there, and then Infinity. */
  const lowest = new Map<Predicate, number>();
  const stack: Predicate[] = [];
  const enter = (predicate: Predicate) => {
    lowest.set(predicate, stack.length);
    return { predicate, place: stack.push(predicate) - 1, unvisited: [...(uses.get(predicate) ?? [])] };
  };
  for (const root of uses.keys()) {
    for (const path = lowest.has(root) ? [] : [enter(root)]; path.length > 0;) {
      const { predicate, place, unvisited } = path.at(-1)!;
      const used = unvisited.at(-1);
      if (used && !lowest.has(used)) path.push(enter(used));
      else if (used) {
        lowest.set(predicate, Math.min(lowest.get(predicate)!, lowest.get(unvisited.pop()!)!));
        predicate.abductive ||= used.abductive;
        predicate.recursive ||= used === predicate;
      } else if (lowest.get(path.pop()!.predicate) === place) {
        const component = stack.splice(place);
        const abductive = component.some((member) => member.abductive);
        for (const member of component) {
          lowest.set(member, Infinity);
          components.set(member, component);
          member.abductive = abductive;
          member.recursive ||= component.length > 1;
        }
      }
      if (pace.due()) yield;
    }
  }
  return components;
}

function negatedIn(goal: Goal): Predicate[] {
  return goal.kind === "not" ? callsIn(goal) : goal.kind === "or" ? goal.branches.flat().flatMap(negatedIn) : [];
}

/** A denial that reaches an abducible first waits for hypotheses, where a recursion might go on for ever. */
function abduciblesFirst(body: readonly Goal[]): readonly Goal[] {
  const recursion = body.findIndex((goal) => goal.kind === "call" && goal.predicate.recursive);
  if (recursion < 0) return body;
  const isEarly = (goal: Goal, index: number) =>
    index < recursion || (goal.kind === "call" && goal.predicate.abducible);
  return [...body.filter(isEarly), ...body.filter((goal, index) => !isEarly(goal, index))];
}
