/*
 * Takes one ready thread to its next actions. Sequences, tests, calls and returns take no step and no time, so a thread
 * may pass any number of them first, and each answer of a test is a choice. The walk goes through these choices depth
 * first, on a stack of its own, since a recursion may be a million calls deep.
 *
 * The facts do not change during a walk. So a loop or call that is met a second time, with the same variables and the
 * same things left to do, has nothing new to offer, and is passed over. If the walk is still inside the first meeting,
 * as in `while not p do nil`, the thread is idle: it can only wait there for another side, or the world, to change `p`.
 */

import type { Meter } from "../../search/meter.js";
import type { Pace } from "../../support/work.js";
import type { CallNode, WhileNode } from "../syntax/syntax-tree.js";
import { keyOfDigest } from "./digest.js";
import type { Predecessor, StartedStep } from "./started-steps.js";
import { digestOfThread, type Advances, type ReadyThread } from "./threads.js";
import type { UnfoldingLog } from "./unfolding-log.js";

/** The most commands in a row that may take no step. */
const MAX_COMMANDS = 1_000_000;
/** So many commands count as much work as one step. */
const COMMANDS_PER_STEP = 100;
/** The work of one command, in the units of the unfolder's pace. */
const WORK_PER_COMMAND = 50;
const BYTES_PER_CHOICE = 600;
const BYTES_PER_KEY = 300;

/** What a walk needs from the unfolder. */
export interface CommandWalkOptions {
  /** The alternatives for the first task of a thread that has one. */
  readonly doFirstTask: (thread: ReadyThread) => Advances;
  /** A search that wants plans of at most so many steps has a long recursion cut off sooner. */
  readonly stepBound: number;
  readonly log: UnfoldingLog;
  readonly meter: Meter;
  readonly pace: Pace;
}

/** A task whose alternatives are being tried. */
interface ChoiceFrame {
  readonly kind: "choice";
  readonly alternatives: Advances;
  /** How many tasks lie between the start of the walk and this one. */
  readonly depth: number;
}

/** It lies below the choices of a loop or call, and comes to the top when the walk has backtracked out of that. */
interface ExitFrame {
  readonly kind: "exit";
  readonly key: string;
}

/** A thread that has come back to a loop or call without a step. */
interface IdleThread {
  readonly thread: ReadyThread;
  readonly node: WhileNode | CallNode;
}

/** One walk. It is used once. */
export class CommandWalk {
  readonly #stack: (ChoiceFrame | ExitFrame)[] = [];
  /**
   * The loops and calls that the walk has met, by the digest of the thread. While the walk is inside one, the value is
   * what came before it, and afterwards it is `undefined`.
   */
  readonly #met = new Map<string, readonly Predecessor[] | undefined>();
  #idle: IdleThread | undefined;
  #commandsSinceCutOff = 0;

  constructor(private readonly options: CommandWalkOptions) {}

  /** Yields each thread that has started steps or has finished. If there is none but an idle one, it yields that. */
  *run(start: ReadyThread, steps: readonly StartedStep[]): Advances {
    const { log, meter, pace } = this.options;
    let hasAdvanced = false;

    this.#visit(start, 0);
    while (this.#stack.length > 0) {
      const frame = this.#stack.at(-1)!;
      if (frame.kind === "exit") {
        this.#stack.pop();
        this.#met.set(frame.key, undefined);
        continue;
      }

      const { done, value: advance } = frame.alternatives.next();
      if (!done && !advance) {
        // A pause that is passed on must not count as work, or nested forks would multiply it.
        yield;
        continue;
      }
      if (done || advance?.isLast) {
        this.#stack.pop();
        meter.release(BYTES_PER_CHOICE);
      }

      if (advance?.thread.kind === "ready" && advance.thread.todo) {
        this.#visit(advance.thread, frame.depth + 1);
      } else if (advance) {
        hasAdvanced = true;
        // `isLast` spoke of one task, and is not true of the whole walk.
        yield { thread: advance.thread, steps: advance.steps };
      }
      if (pace.due(WORK_PER_COMMAND)) yield;
    }
    meter.release(BYTES_PER_KEY * this.#met.size);

    if (this.#idle && !hasAdvanced) {
      log.noteIdle(this.#idle.node);
      yield { thread: this.#idle.thread, steps };
    }
  }

  /** Puts the alternatives for a thread's first task on the stack, unless that would only go round. */
  #visit(thread: ReadyThread, depth: number): void {
    const node = loopOrCallAt(thread);
    if (node) {
      const isEntered = this.#enterLoopOrCall(thread, node, depth);
      if (!isEntered) return;
    }

    this.options.meter.claim(BYTES_PER_CHOICE);
    this.#stack.push({ kind: "choice", alternatives: this.options.doFirstTask(thread), depth });
    this.#commandsSinceCutOff++;
  }

  /** Returns false if the walk has been here before, or has gone too deep. */
  #enterLoopOrCall(thread: ReadyThread, node: WhileNode | CallNode, depth: number): boolean {
    const { stepBound, log, meter } = this.options;
    const key = keyOfDigest(digestOfThread(thread));
    if (this.#met.has(key)) {
      const after = this.#met.get(key);
      // The tests of a pass that has done nothing order nothing, so the idle thread follows what came before the pass.
      if (after) this.#idle ??= { thread: { ...thread, after }, node };
      return false;
    }

    if (depth > Math.min(MAX_COMMANDS, COMMANDS_PER_STEP * stepBound)) {
      const stepsOfWork = this.#commandsSinceCutOff / COMMANDS_PER_STEP;
      log.noteCutOff(node, `${MAX_COMMANDS} commands in a row take no step`, stepsOfWork);
      this.#commandsSinceCutOff = 0;
      return false;
    }

    meter.claim(BYTES_PER_KEY);
    this.#met.set(key, thread.after);
    this.#stack.push({ kind: "exit", key });
    return true;
  }
}

/** The first task of a thread, if that is a command by which it can come back to the same place. */
function loopOrCallAt(thread: ReadyThread): WhileNode | CallNode | undefined {
  const task = thread.todo?.task;
  if (task?.kind !== "command") return undefined;
  const { node } = task;
  return node.kind === "while" || node.kind === "call" ? node : undefined;
}
