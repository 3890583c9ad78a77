import { evaluate } from "../logic/proof/arithmetic.js";
import { fromGround } from "../logic/proof/templates.js";
import { writeTerm } from "../logic/text/write.js";
import { formatInstance } from "../state/schema.js";
import { Bindings } from "../terms/bindings.js";
import { substitute, toTerm } from "../terms/construct.js";
import { printable, quote } from "../terms/errors.js";
import type { Place } from "../terms/source.js";
import {
  MAX_NESTING,
  collectVariables,
  isGround,
  isVariable,
  sameTerm,
  type Fact,
  type Term,
  type Var,
} from "../terms/term.js";
import type { Call, Definition, Node } from "./commands.js";
import { isExpression, type Linker, type Target } from "./linker.js";
import { clash, tryAction, type Step } from "./steps.js";
import { fault, type Tester } from "./tests.js";
import { hashThread, isFinished, push, type Ready, type Scope, type Thread, type Todo } from "./threads.js";

/** OPENLOG, or its forerunner, in which a false `if` without `else` fails and nothing falls between `a` and `b` in `a ; b`. */
export type Dialect = "openlog" | "reactive-pascal";

/** A thread that has been unfolded, with all steps that are now under way. */
export interface Advance {
  readonly thread: Thread;
  readonly steps: readonly Step[];
}

/** Yields alternatives, and `undefined` wherever it may be paused. */
type Advances = Generator<Advance | undefined, void, undefined>;

/** What the steps that start together share. */
interface Group {
  readonly tested: Fact[];
}

/** Commands in a row without an action. */
const MAX_UNFOLDED = 1_000_000;

/** The predicate `done` of Table 2, as far as the next primitive actions. Both the planner and the online mode use it. */
export class Unfolder {
  /** Why the latest alternative failed. */
  failure: string | undefined;
  /** Whether a loop has been met that takes no step and so waits for the world to change. */
  isIdle = false;
  #steps = 0;

  constructor(
    private readonly linker: Linker,
    private readonly tester: Tester,
    private readonly dialect: Dialect,
  ) {}

  /** Each way to take all threads that are ready to their next actions, beside the `steps` that are under way. */
  *advance(thread: Thread, steps: readonly Step[], depth = 0): Advances {
    if (thread.kind === "acting" || (thread.kind === "ready" && !thread.todo)) return yield { thread, steps };
    if (thread.kind !== "ready") {
      for (const fork of this.#sides(thread, steps, (side, running) => this.advance(side, running, depth + 1))) {
        if (fork?.thread.kind === "ready") yield* this.advance(fork.thread, fork.steps, depth);
        else yield fork;
      }
      return;
    }
    let [hasAdvanced, isInTheWay] = [false, false];
    for (const advance of this.#unfold(thread, steps, { tested: [] }, depth)) {
      yield advance;
      hasAdvanced ||= advance !== undefined;
      isInTheWay ||= advance?.steps.slice(steps.length).some((step) => step.isInTheWay) === true;
    }
    // In OPENLOG, what the other sides do may fall between two commands.
    if ((!hasAdvanced || isInTheWay) && depth > 0 && this.dialect === "openlog") yield { thread, steps };
  }

  /** Advances the sides of a fork in turn. If all have finished, the result is what follows the fork. */
  *#sides(
    fork: Thread & { sides: readonly Thread[] },
    steps: readonly Step[],
    advance: (side: Thread, steps: readonly Step[]) => Advances,
  ): Advances {
    const sides: Thread[] = [];
    for (const open = [advance(fork.sides[0]!, steps)]; open.length > 0;) {
      const { done, value } = open.at(-1)!.next();
      if (done) open.pop();
      else if (!value) yield;
      else {
        sides[open.length - 1] = value.thread;
        if (open.length < fork.sides.length) open.push(advance(fork.sides[open.length]!, value.steps));
        else {
          const thread = sides.every(isFinished) ? this.#join(fork, sides) : { ...fork, sides: [...sides] };
          yield thread && { thread, steps: value.steps };
        }
      }
    }
  }

  #join({ todo, scope }: Thread, sides: readonly Ready[]): Ready | undefined {
    const joined = new Map(scope);
    for (const [name, value] of sides.flatMap((side) => [...side.scope])) {
      if (!sameTerm(joined.get(name) ?? value, value))
        return this.#fail(undefined, `two sides give ${printable(name)} different values`);
      joined.set(name, value);
    }
    return { kind: "ready", todo, scope: joined, after: [...new Set(sides.flatMap(({ after }) => after))] };
  }

  *#unfold(start: Ready, steps: readonly Step[], group: Group, depth: number): Advances {
    const onPath = new Set<string>();
    let [idle, hasAdvanced] = [undefined as Ready | undefined, false];
    // A string marks where the walk comes back out of a loop or a call.
    for (let pending: (Ready | string)[] = [start], count = 0; pending.length > 0; count++) {
      const thread = pending.pop()!;
      if (typeof thread === "string") {
        onPath.delete(thread);
        continue;
      }
      const node = thread.todo?.node;
      if (node?.kind === "while" || node?.kind === "call") {
        const key = hashThread(thread).join();
        if (onPath.has(key) && (idle ??= thread)) continue;
        onPath.add(key);
        pending.push(key);
        if (count > MAX_UNFOLDED)
          throw new Endless(`${MAX_UNFOLDED} commands in a row take no step. Is there a recursion without an end?`);
      }
      const next: Ready[] = [];
      for (const advance of this.#step(thread, steps, group, depth)) {
        if (advance?.thread.kind === "ready" && thread.todo) next.push(advance.thread);
        else yield ((hasAdvanced ||= advance !== undefined), advance);
      }
      for (const alternative of next.reverse()) pending.push(alternative);
      if (count % 16 === 15) yield;
    }
    if (!idle || hasAdvanced) return;
    this.isIdle = true;
    yield { thread: idle, steps };
  }

  /** Takes the first task of a thread. */
  *#step(thread: Ready, steps: readonly Step[], group: Group, depth: number): Advances {
    const { todo, scope, after } = thread;
    if (!todo) return yield { thread, steps };
    const { node, next } = todo;
    const go = (nodes: readonly (Node | undefined)[], within = scope, rest = next): Advance => ({
      thread: {
        kind: "ready",
        after,
        scope: within,
        todo: nodes.reduceRight((list, it) => (it ? push({ node: it }, list) : list), rest),
      },
      steps,
    });
    if (!node) {
      const results = todo.results.filter(([, parameter]) => scope.has(parameter.name));
      const back = extend(
        todo.scope,
        results.map(([argument]) => argument),
        results.map(([, parameter]) => scope.get(parameter.name)!),
      );
      return yield back && go([], back);
    }
    if (node.kind === "sequence" || ("parts" in node && node.parts.length === 0)) return yield go(node.parts);
    if ("parts" in node) {
      if (depth > MAX_NESTING)
        throw new Endless(`"par" and "+" are nested ${MAX_NESTING} levels deep. Is there a recursion without an end?`);
      const sides = node.parts.map((part) => ({ ...thread, todo: push({ node: part }, undefined) }));
      return yield* this.#sides({ kind: node.kind as "par", sides, todo: next, scope }, steps, (side, running) =>
        this.#unfold(side as Ready, running, group, depth + 1),
      );
    }
    const target = node.kind === "call" ? this.linker.targetOf(node) : ({ kind: "test", test: node.test } as const);
    if (target.kind === "action") return yield* this.#act(node as Call, target, thread, steps, group, depth > 0);
    if (target.kind === "procedure")
      return yield go([target.definition.body], ...this.#enter(node as Call, target.definition, thread));
    const answers = yield* this.tester.answers(target.test, scope, group.tested);
    for (const answer of answers) {
      if (node.kind === "while") yield go([node.body], answer, push({ scope, results: [] }, todo));
      else yield go([node.kind === "if" ? node.then : undefined], answer);
    }
    if (answers.length > 0) return;
    if (node.kind === "while") yield go([]);
    else if (node.kind === "if" && (node.otherwise || this.dialect === "openlog")) yield go([node.otherwise]);
    else
      this.#fail(
        target.test.place,
        node.kind === "if" ? 'the test of an "if" without "else" is false' : "a test is false",
      );
  }

  /** The scope of a procedure, and what follows it. A call that ends its caller adds nothing to that. */
  #enter({ args, place }: Call, { parameters }: Definition, { todo, scope }: Ready): [Scope, Todo] {
    const own = new Map<string, Term>();
    const results: (readonly [Var, Var])[] = [];
    parameters.forEach((parameter, index) => {
      const value = valueOf(args[index]!, scope, place);
      if (isVariable(value)) results.push([value, parameter]);
      else own.set(parameter.name, expectBound(value, place));
    });
    const { next } = todo!;
    const isLast = results.length === 0 && next !== undefined && !next.node && next.results.length === 0;
    return [own, isLast ? next : push({ scope, results }, next)];
  }

  *#act(
    { place }: Call,
    { types }: Target & { kind: "action" },
    { todo, scope, after }: Ready,
    steps: readonly Step[],
    group: Group,
    isOnSide: boolean,
  ): Advances {
    const { linker, tester } = this;
    for (const { type, roles, choice } of types) {
      const args = roles.map((term) => valueOf(term, scope, place));
      const names = type.schema.roles.map(({ name }) => name);
      const given = new Map(
        names.flatMap((name, index) => (isGround(args[index]!) ? [[name, args[index]!] as const] : [])),
      );
      const choices = given.size === names.length ? [given] : yield* tester.answers(choice, given, group.tested);
      if (choices.length === 0)
        this.#fail(place, `${quote(type.schema.name)} cannot begin for any values of its open arguments`);
      for (const chosen of choices) {
        const values = names.map((name, index) => chosen.get(name) ?? expectBound(args[index]!, place));
        const extended = extend(scope, args, values);
        const event = { ...type, values: values.map(linker.toWorld) };
        if (
          !extended ||
          type.values.some((value, index) => value !== undefined && !sameTerm(value, event.values[index]!))
        )
          continue;
        const tried = tryAction(event, tester.facts, tester.universe);
        if (typeof tried === "string")
          yield this.#fail(place, `${formatInstance(event)} cannot begin, because ${tried}`);
        else {
          const step: Step = {
            ...tried,
            id: ++this.#steps,
            after,
            group,
            isOnSide,
            tested: group.tested,
            isInTheWay: false,
          };
          const rival = steps.find((other) => clash(step, other));
          if (!rival)
            yield { thread: { kind: "acting", step, todo: todo!.next, scope: extended }, steps: [...steps, step] };
          else {
            rival.isInTheWay = true;
            const both = `${formatInstance(event)} and ${formatInstance(rival.event)}`;
            yield this.#fail(
              place,
              `${both} cannot overlap, because their order matters for ${String(clash(step, rival))}`,
            );
          }
        }
      }
    }
  }

  #fail(place: Place | undefined, cause: string): undefined {
    const { file, line, column } = place?.source.position(place.offset) ?? {};
    this.failure = file === undefined ? cause : `${cause} (${printable(file)}:${line}:${column})`;
    return undefined;
  }
}

/** An unfolding has passed a bound without taking a step. */
export class Endless extends Error {}

/** An argument with its variables filled in, and its arithmetic worked out. */
function valueOf(term: Term, scope: Scope, place: Place | undefined): Term {
  const filled = substitute(term, ({ id, name }) => (typeof id === "string" ? scope.get(name) : undefined));
  if (!isExpression(term)) return toTerm(filled, "An argument");
  const value = evaluate(fromGround(expectBound(filled, place)))!;
  if (Number.isNaN(value)) throw fault(place, "invalid-term", `${writeTerm(filled)} has no value as a number.`);
  return value;
}

function expectBound(term: Term, place: Place | undefined): Term {
  const [variable] = collectVariables(term).values();
  if (!variable) return term;
  throw fault(
    place,
    "unbound-variable",
    `${printable(variable.name)} has no value here. Bind it by a test before this call.`,
  );
}

/** The scope in which some patterns equal their values, if there is one. */
function extend(scope: Scope, patterns: readonly Term[], values: readonly Term[]): Scope | undefined {
  const variables = [...collectVariables(patterns).values()].filter(({ id }) => typeof id === "string");
  const bindings = new Bindings();
  if (!bindings.unify(patterns, values)) return undefined;
  return variables.length === 0
    ? scope
    : new Map([...scope, ...variables.map((it) => [it.name, bindings.resolve(it)] as const)]);
}
