import { writeTerm } from "../logic/text/write.js";
import { printable } from "../support/errors.js";
import type { Place } from "../support/source.js";
import { MAX_NESTING, isVariable, type Fact } from "../terms/term.js";
import { Pace } from "../support/work.js";
import type { Call, Node } from "./commands.js";
import type { Linker, Target } from "./linker.js";
import { enter, leave, merge, settledBy } from "./scopes.js";
import { Starter } from "./starter.js";
import type { Point, Step } from "./steps.js";
import type { Tester } from "./tests.js";
import {
  hashThread,
  isFinished,
  push,
  type Advance,
  type Advances,
  type Ready,
  type Scope,
  type Thread,
} from "./threads.js";

/** OPENLOG, or its forerunner, in which a false `if` without `else` fails and nothing falls between `a` and `b` in `a ; b`. */
export type Dialect = "openlog" | "reactive-pascal";

/** Commands in a row without an action. */
const MAX_UNFOLDED = 1_000_000;
/** So many of them count as much as one step. */
const COMMANDS_PER_STEP = 100;
/** How many steps' worth of work may go into alternatives that are then cut off. */
export const MOST_WASTED = 20_000;
const [BYTES_PER_CHOICE, BYTES_PER_KEY] = [600, 300];

/** The predicate `done` of Table 2, as far as the next primitive actions. Both the planner and the online mode use it. */
export class Unfolder {
  /** Why the latest alternative failed, as sentences. */
  failure: string | undefined;
  /** Says so if a loop has been met that takes no step, and so waits for the world to change. */
  idle: string | undefined;
  /** Why an alternative was cut off, if one was. */
  endless: string | undefined;
  /** The work that went into those, in steps' worth. */
  wasted = 0;
  /** Cuts a recursion off sooner, for a search that wants no more than so many steps. */
  reach = Infinity;
  /** The moment with which tests are stamped. */
  tick = 0;
  #checks = 0;
  readonly #pace = new Pace(2000);
  readonly #starter: Starter;

  constructor(
    private readonly linker: Linker,
    private readonly tester: Tester,
    private readonly dialect: Dialect,
  ) {
    this.#starter = new Starter(linker, tester, (place, cause, hint) => this.#fail(place, cause, hint));
  }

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
    const { wasted } = this;
    let [hasAdvanced, isInTheWay] = [false, false];
    for (const advance of this.#unfold(thread, steps, {}, depth)) {
      yield advance;
      hasAdvanced ||= advance !== undefined;
      isInTheWay ||= advance?.steps.slice(steps.length).some((step) => step.isInTheWay) === true;
    }
    const isBlocked = !hasAdvanced && this.wasted === wasted;
    // In OPENLOG, what the other sides do may fall between two commands.
    if ((isBlocked || isInTheWay) && depth > 0 && this.dialect === "openlog") yield { thread, steps };
  }

  /** Advances the sides of a fork in turn. If all have finished, the result is what follows the fork. */
  *#sides(
    fork: Extract<Thread, { sides: unknown }>,
    steps: readonly Step[],
    advance: (side: Thread, steps: readonly Step[]) => Advances,
  ): Advances {
    const sides: Thread[] = [];
    /** By side, what those before it have settled. */
    const agreed = [fork.scope];
    for (const open = [advance(fork.sides[0]!, steps)]; open.length > 0;) {
      const { done, value } = open.at(-1)!.next();
      if (!done && (!value || this.#pace.due(20 + value.steps.length))) yield;
      if (done) open.pop();
      if (!value) continue;
      const scope = merge(agreed[open.length - 1]!, settledBy(value.thread));
      if (typeof scope === "string") {
        this.#fail(undefined, `two sides give ${printable(scope)} different values`);
        continue;
      }
      [sides[open.length - 1], agreed[open.length]] = [value.thread, scope];
      if (open.length < fork.sides.length) open.push(advance(fork.sides[open.length]!, value.steps));
      else if (!sides.every(isFinished)) yield { thread: { ...fork, sides: [...sides] }, steps: value.steps };
      else {
        const after = [...new Set(sides.flatMap((side) => side.after))];
        yield { thread: { kind: "ready", todo: fork.todo, scope, after, side: fork.side }, steps: value.steps };
      }
    }
  }

  /** Walks, depth first, through the commands that take no step. The steps that it starts are of one `group`. */
  *#unfold(start: Ready, steps: readonly Step[], group: object, depth: number): Advances {
    const { meter } = this.tester;
    /** The loops and calls that the walk has met. While it is inside one, with what came before it. */
    const met = new Map<string, readonly Point[] | undefined>();
    /** A string marks where the walk comes back out of one. */
    const pending: (string | { readonly alternatives: Advances; readonly length: number })[] = [];
    let [idle, hasAdvanced, sinceCut] = [undefined as Ready | undefined, false, 0];
    const visit = (thread: Ready, length: number) => {
      const node = thread.todo?.node;
      if (node?.kind === "while" || node?.kind === "call") {
        const key = hashThread(thread).join();
        const after = met.get(key);
        // The tests of a pass that has done nothing order nothing.
        if (after) idle ??= { ...thread, after };
        if (met.has(key)) return;
        if (length > Math.min(MAX_UNFOLDED, COMMANDS_PER_STEP * this.reach)) {
          this.#cutOff(node, `${MAX_UNFOLDED} commands in a row take no step`, sinceCut / COMMANDS_PER_STEP);
          return void (sinceCut = 0);
        }
        meter.claim(BYTES_PER_KEY);
        met.set(key, thread.after);
        pending.push(key);
      }
      meter.claim(BYTES_PER_CHOICE);
      pending.push({ alternatives: this.#step(thread, steps, group, depth), length });
      sinceCut++;
    };
    for (visit(start, 0); pending.length > 0;) {
      const top = pending.at(-1)!;
      if (typeof top === "string") {
        met.set(top, void pending.pop());
        continue;
      }
      const { done, value } = top.alternatives.next();
      if (done || value?.isLast) {
        pending.pop();
        meter.release(BYTES_PER_CHOICE);
      }
      if (value?.thread.kind === "ready" && value.thread.todo) visit(value.thread, top.length + 1);
      else if (value) yield ((hasAdvanced = true), { thread: value.thread, steps: value.steps });
      // A pause that is passed on must not count as work, or nested forks would multiply it.
      if (done || value ? this.#pace.due(50) : true) yield;
    }
    meter.release(BYTES_PER_KEY * met.size);
    if (!idle || hasAdvanced) return;
    const node = idle.todo!.node!;
    this.idle =
      node.kind === "while"
        ? `A loop takes no step, so its test stays true${where(placeOf(node))}.`
        : `A procedure comes back to the same call without taking a step${where(placeOf(node))}.`;
    yield { thread: idle, steps };
  }

  /** Takes the first task of a thread. */
  *#step(thread: Ready, steps: readonly Step[], group: object, depth: number): Advances {
    const { todo, scope, side } = thread;
    if (!todo) return yield { thread, steps };
    const { node, next } = todo;
    let { after } = thread;
    const go = (nodes: readonly (Node | undefined)[], within = scope, rest = next, isLast = true): Advance => ({
      thread: {
        kind: "ready",
        after,
        side,
        scope: within,
        todo: nodes.reduceRight((list, it) => (it ? push({ node: it }, list) : list), rest),
      },
      steps,
      isLast,
    });
    if (!node) {
      const back = leave(scope, todo);
      return yield back && go([], back);
    }
    if (node.kind === "sequence" || ("parts" in node && node.parts.length === 0)) return yield go(node.parts);
    if ("parts" in node) {
      if (depth > Math.min(MAX_NESTING, this.reach))
        return this.#cutOff(node, `"par" and "+" are nested ${MAX_NESTING} levels deep`, 0);
      const fork = {};
      const sides = node.parts.map((part) => ({
        ...thread,
        todo: push({ node: part }, undefined),
        side: { fork, outer: side },
      }));
      return yield* this.#sides({ kind: node.kind, sides, todo: next, scope, side }, steps, (it, running) =>
        this.#unfold(it as Ready, running, group, depth + 1),
      );
    }
    const target = this.linker.targetOf(node);
    if (target.kind === "action") return yield* this.#starter.start(target, placeOf(node), thread, steps, group);
    if (target.kind === "procedure")
      return yield go(
        [target.definition.body],
        ...enter(target.args, node as Call, target.definition, thread, this.linker.objects),
      );
    const reads: Fact[] = [];
    const note = () => {
      if (reads.length > 0) after = [{ id: ++this.#checks, tick: this.tick, after: thread.after, side, reads }];
    };
    let hasAnswer = false;
    for (const answer of this.tester.answers(target.test, scope, reads)) {
      if (answer) hasAnswer = (note(), true);
      if (!answer) yield;
      else if (node.kind === "while")
        yield go([node.body], answer.scope, push({ scope, results: [] }, todo), answer.isLast);
      else yield go([node.kind === "if" ? node.then : undefined], answer.scope, next, answer.isLast);
    }
    if (hasAnswer) return;
    note();
    if (node.kind === "while") yield go([]);
    else if (node.kind === "if" && (node.otherwise || this.dialect === "openlog")) yield go([node.otherwise]);
    else if (node.kind === "if") this.#fail(target.test.place, 'the test of an "if" without "else" is false');
    else this.#failTest(target, scope);
  }

  #failTest({ test, assigns }: Target & { kind: "test" }, scope: Scope): void {
    if (!isVariable(assigns) || !scope.has(assigns.name)) return this.#fail(test.place, "a test is false");
    const cause = `${printable(assigns.name)} is ${writeTerm(scope.get(assigns.name)!)} already`;
    this.#fail(test.place, cause, " A variable is bound once, so give the new value a new name.");
  }

  #fail(place: Place | undefined, cause: string, hint = ""): undefined {
    this.failure = `${cause}${where(place)}.${hint}`;
    return undefined;
  }

  #cutOff(node: Node, cause: string, work: number): void {
    this.endless ??= `${cause}${where(placeOf(node))}. Is there a recursion without an end?`;
    this.wasted += 1 + work;
  }
}

/** Where a command begins, as far as that is known. */
export function placeOf(node: Node | undefined): Place | undefined {
  return node && ("parts" in node ? placeOf(node.parts[0]) : node.kind === "call" ? node.place : node.test.place);
}

/** A position in brackets, to end a sentence with. */
export function where(place: Place | undefined): string {
  const { file, line, column } = place?.source.position(place.offset) ?? {};
  return file === undefined ? "" : ` (${printable(file)}:${line}:${column})`;
}
