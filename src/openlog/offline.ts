import type { Meter } from "../search/meter.js";
import type { FactSet } from "../state/fact-set.js";
import type { Fact } from "../terms/term.js";
import type { Node } from "./commands.js";
import { NO_HASH, hashText, toggle } from "./hash.js";
import type { Step } from "./steps.js";
import { hashThread, isFinished, release, runningSteps, startOf, type Thread } from "./threads.js";
import { Endless, type Advance, type Unfolder } from "./unfolder.js";

/** The steps that start at one moment, and those that end before the next. */
export interface Tick {
  readonly started: readonly Step[];
  readonly ended: readonly Step[];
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
  hasIdled?: boolean;
}

/** After so many branches have met the bound, the others are taken to be no better. */
const MOST_CUT_OFF = 100;
const [BYTES_PER_LEVEL, BYTES_PER_KEY] = [6000, 100];

/**
 * Yields each way through a program, depth first. Every step takes one tick, and `facts` follows the branch. A branch
 * ends where the program and the facts are as they were before, because from there it could only go round.
 */
export function* unfoldAll(
  main: Node,
  unfolder: Unfolder,
  facts: FactSet,
  maxSteps: number,
  meter: Meter,
): Generator<readonly Tick[] | undefined, Conclusion, undefined> {
  const path: Level[] = [];
  /** The places on the path, and those from which no way has been found since the last one that was. */
  let visited = new Set<string>();
  const onPath = new Set<string>();
  let [hash, steps, cutOff, furthest] = [NO_HASH, 0, 0, -1];
  let [failure, endless]: (string | undefined)[] = [];
  /** So many levels of the path have led to a way. */
  let hadWay = 0;
  const flip = (changed: readonly Fact[]) => {
    for (const fact of changed) {
      facts.set(fact, !facts.has(fact));
      hash = toggle(hash, hashText(fact.key));
    }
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
    const key = `${hashThread(thread).join()} ${hash.join()}`;
    if (onPath.has(key)) endless ??= "A loop comes back to where it was, and need never end.";
    if (visited.has(key)) return flip(changed);
    const running = runningSteps(thread);
    meter.claim(BYTES_PER_LEVEL + BYTES_PER_KEY);
    meter.expanded++;
    steps += started.length;
    visited.add(key);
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
    steps -= started.length;
    meter.release(BYTES_PER_LEVEL);
    onPath.delete(key);
    if (hadWay > path.length) {
      hadWay = path.length;
      visited.delete(key);
    }
  };
  for (enter(startOf(main), { started: [], ended: [] }); path.length > 0 && cutOff < MOST_CUT_OFF; yield) {
    const level = path.at(-1)!;
    let next: IteratorResult<Advance | undefined>;
    [unfolder.failure, unfolder.isIdle] = [undefined, false];
    try {
      next = level.alternatives.next();
    } catch (error) {
      if (!(error instanceof Endless)) throw error;
      [endless, cutOff] = [error.message, MOST_CUT_OFF];
      continue;
    }
    if (unfolder.failure !== undefined && steps > furthest) [failure, furthest] = [unfolder.failure, steps];
    level.hasIdled ||= unfolder.isIdle;
    if (next.done) leave();
    else if (next.value && isFinished(next.value.thread)) {
      meter.release(BYTES_PER_KEY * (visited.size - onPath.size));
      [visited, hadWay] = [new Set(onPath), path.length];
      yield [...path];
    } else if (next.value) {
      const tick = { started: next.value.steps.slice(level.running), ended: [] as Step[] };
      const thread = release(next.value.thread, () => true, tick.ended);
      if (steps + tick.started.length > maxSteps)
        [endless, cutOff] = [`It takes more than ${maxSteps} steps. Is there a loop without an end?`, cutOff + 1];
      else if (tick.started.length + tick.ended.length > 0) enter(thread, tick);
      else if (level.hasIdled) endless ??= "A loop takes no step, so its test stays true.";
    }
  }
  return { failure, endless };
}
