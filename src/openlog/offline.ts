import type { Meter } from "../search/meter.js";
import type { FactSet } from "../model/fact-set.js";
import type { Place } from "../support/source.js";
import type { Fact } from "../terms/term.js";
import type { Node } from "./commands.js";
import { NO_HASH, hashText, toggle } from "./hash.js";
import type { Point, Step } from "./steps.js";
import { hashThread, isFinished, release, runningSteps, startOf, type Advance, type Thread } from "./threads.js";
import { MOST_WASTED, placeOf, where, type Unfolder } from "./unfolder.js";

/** The steps that start at one moment, and those that end before the next. */
export interface Tick {
  readonly started: readonly Step[];
  readonly ended: readonly Step[];
}

/** One way through a program. `after` is what came right before its end. */
export interface Way {
  readonly ticks: readonly Tick[];
  readonly after: readonly Point[];
}

/** Why there are no more ways through a program. */
export interface Conclusion {
  /** Why the branch that came furthest failed. */
  readonly failure: string | undefined;
  /** Why a branch was given up, if one was. */
  readonly endless: string | undefined;
}

interface Level extends Tick {
  readonly key: string;
  readonly running: number;
  readonly alternatives: Iterator<Advance | undefined>;
  /** The facts that its ended steps have changed. */
  readonly changed: readonly Fact[];
  /** Why a side has stood still, if one has. */
  idle?: string | undefined;
}

const [BYTES_PER_LEVEL, BYTES_PER_KEY] = [6000, 100];

/**
 * Yields each way through a program, some perhaps twice. The search is depth first, and can be lost among endless
 * alternatives. If it wastes too much on them, it begins again with a bound that doubles, to find the short ways at least.
 */
export function* unfoldAll(
  main: Node,
  unfolder: Unfolder,
  facts: FactSet,
  maxSteps: number,
  meter: Meter,
): Generator<Way | undefined, Conclusion, undefined> {
  const patience = MOST_WASTED + 2 * maxSteps;
  const { failure, endless, isComplete } = yield* walk(main, unfolder, facts, maxSteps, patience, meter);
  if (isComplete) return { failure, endless };
  for (let bound = 1; bound < maxSteps; bound *= 2) {
    unfolder.reach = bound;
    if (!(yield* walk(main, unfolder, facts, bound, patience, meter)).isComplete) break;
  }
  return { failure, endless: `${endless} So many alternatives were cut off that not all others were tried.` };
}

/**
 * One depth-first search, which gives up when more than `patience` is wasted between two ways. Every step takes one tick,
 * and `facts` follows the branch. A branch ends where the program and the facts are as they were before, because from
 * there it could only go round.
 */
function* walk(
  main: Node,
  unfolder: Unfolder,
  facts: FactSet,
  maxSteps: number,
  patience: number,
  meter: Meter,
): Generator<Way | undefined, Conclusion & { isComplete: boolean }, undefined> {
  const path: Level[] = [];
  const onPath = new Set<string>();
  /** The places from which no way avoids the path, each with the fewest steps that it was reached in. */
  const dead = new Map<string, number>();
  let [hash, steps, furthest, sinceCut, hasCut] = [NO_HASH, 0, -1, 0, false];
  let [failure, endless]: (string | undefined)[] = [];
  /** So many levels of the path have led to a way. */
  let hadWay = 0;
  const flip = (changed: readonly Fact[]) => {
    for (const fact of changed) {
      facts.set(fact, !facts.has(fact));
      hash = toggle(hash, hashText(fact.key));
    }
  };
  const bury = (key: string, reachedIn: number) => {
    if (!dead.has(key)) meter.claim(BYTES_PER_KEY);
    dead.set(key, reachedIn);
  };
  const enter = (thread: Thread, { started, ended }: Tick) => {
    const changed: Fact[] = [];
    for (const { update } of ended) {
      const own = [
        ...update.remove.filter((fact) => facts.has(fact)),
        ...update.add.filter((fact) => !facts.has(fact)),
      ];
      flip(own);
      for (const fact of own) changed.push(fact);
    }
    const [key, total] = [`${hashThread(thread).join()} ${hash.join()}`, steps + started.length];
    if (onPath.has(key)) {
      endless ??= `A loop comes back to where it was, and need never end${where(placeOfNext(thread))}.`;
      return flip(changed);
    }
    // Once the bound has had a say, a place may be dead only for having been reached late.
    if (dead.has(key) && (!hasCut || dead.get(key)! <= total)) return flip(changed);
    if (total > maxSteps) {
      if (!hasCut)
        endless = `It takes more than ${maxSteps} steps${where(placeOfNext(thread))}. Is there a loop without an end?`;
      if (!dead.has(key)) unfolder.wasted += 1 + Math.min(sinceCut, path.length);
      [hasCut, sinceCut] = [true, 0];
      bury(key, total);
      return flip(changed);
    }
    const running = runningSteps(thread);
    meter.claim(BYTES_PER_LEVEL);
    meter.expanded++;
    steps = total;
    sinceCut++;
    onPath.add(key);
    path.push({
      started,
      ended,
      changed,
      key,
      running: running.length,
      alternatives: unfolder.advance(thread, running),
    });
  };
  const leave = () => {
    const { changed, started, key } = path.pop()!;
    flip(changed);
    meter.release(BYTES_PER_LEVEL);
    onPath.delete(key);
    if (hadWay <= path.length) bury(key, steps);
    else {
      // A way leads through this place, so what was dead only because the path held it is dead no longer.
      hadWay = path.length;
      meter.release(BYTES_PER_KEY * dead.size);
      dead.clear();
    }
    steps -= started.length;
  };
  /** What this search holds. The caller claims more for each way. */
  let [held, mark] = [0, meter.held];
  unfolder.wasted = 0;
  for (enter(startOf(main), { started: [], ended: [] }); path.length > 0 && unfolder.wasted <= patience; yield) {
    const level = path.at(-1)!;
    [unfolder.failure, unfolder.idle, unfolder.tick] = [undefined, undefined, path.length];
    const next = level.alternatives.next();
    if (unfolder.failure !== undefined && steps > furthest) [failure, furthest] = [unfolder.failure, steps];
    level.idle ??= unfolder.idle;
    if (next.done) leave();
    else if (next.value && isFinished(next.value.thread)) {
      [hadWay, unfolder.wasted] = [path.length, 0];
      held += meter.held - mark;
      yield { ticks: [...path], after: next.value.thread.after };
      mark = meter.held;
    } else if (next.value) {
      const tick = { started: next.value.steps.slice(level.running), ended: [] as Step[] };
      const thread = release(next.value.thread, () => true, tick.ended);
      if (tick.started.length + tick.ended.length > 0) enter(thread, tick);
      else endless ??= level.idle;
    }
  }
  for (const { changed } of path.toReversed()) flip(changed);
  meter.release(held + meter.held - mark);
  return { failure, endless: unfolder.endless ?? endless, isComplete: path.length === 0 };
}

/** Where the next command of a thread is, or else of one of its sides. */
function placeOfNext(thread: Thread): Place | undefined {
  let { todo } = thread;
  while (todo?.hasCommands && !todo.node) todo = todo.next;
  return placeOf(todo?.node) ?? ("sides" in thread ? thread.sides.map(placeOfNext).find(Boolean) : undefined);
}
