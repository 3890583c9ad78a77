/*
 * Finds the ways through a program without executing anything: it simulates the program on a set of facts, and
 * backtracks over its choices. This is the use of a program as a planner in Dávila, "OPENLOG: A Logic Programming
 * Language Based on Abduction". What each command means is the business of `unfolder.ts`. This file is only the search.
 *
 * A node of the search is a *configuration*: where the program stands (a thread), and which facts hold. An edge is a
 * *tick*: the unfolder takes every side of the program to its next action, those steps end, and their effects are
 * applied. A configuration has several edges if a test has several answers, an action has open arguments, or a side may
 * wait. A *way* is a path from the start to the program's end. For `while dirty(R) do sweep(R)` there are two:
 *
 *   {dirty(a), dirty(b)} ─┬─ sweep(a) ─→ {dirty(b)} ── sweep(b) ─→ {} ─→ the test is false, and the program ends
 *                         └─ sweep(b) ─→ {dirty(a)} ── sweep(a) ─→ {} ─→ the same
 *
 * The search is depth first. It does not enter a configuration
 *
 *   - that is on the current path, since the program would only be going round;
 *   - that is known to be a dead end (`dead-ends.ts` says for how long that knowledge holds); or
 *   - that takes more than `maxSteps` steps to reach. Such a branch is *cut off*.
 *
 * An endless recursion can have so many branches to cut off that the search would never get to a short way beside it.
 * So the work that ends in cuts is counted as *waste*. If there is too much since the last way, the search gives up,
 * and `findWays` falls back on iterative deepening.
 *
 * The unfolder gives the alternatives for each tick, and shares two things with the search besides. The search sets its
 * `tick` before it asks. The unfolder notes in its `log` why alternatives came to nothing, and both add to the waste
 * there.
 */

import type { FactSet } from "../model/fact-set.js";
import type { Meter } from "../search/meter.js";
import type { Fact } from "../terms/term.js";
import { BranchFacts } from "./branch-facts.js";
import { DeadEnds } from "./dead-ends.js";
import { positionSuffix } from "./syntax/program-errors.js";
import type { Unfolder } from "./unfolder.js";
import { keyOfDigest } from "./unfolding/digest.js";
import {
  digestOfThread,
  endSteps,
  initialThread,
  isFinished,
  placeOfNextCommand,
  runningSteps,
  type Advance,
  type Advances,
  type ReadyThread,
  type Thread,
} from "./unfolding/threads.js";
import { MAX_WASTED_STEPS } from "./unfolding/unfolding-log.js";
import type { NoMoreWays, Tick, Way } from "./ways.js";

const BYTES_PER_PATH_NODE = 6000;

/** Yields ways, and `undefined` wherever it may be paused. */
type Ways<Result> = Generator<Way | undefined, Result, undefined>;

/**
 * Yields the ways through the unfolder's program that have at most `maxSteps` steps, and returns why there are no more.
 * A way may come more than once, so the caller drops repeats. `facts` must be the very set that the unfolder's tester
 * reads: the search changes it as it goes, and that is how tests see the effects of earlier steps.
 */
export function* findWays(unfolder: Unfolder, facts: FactSet, maxSteps: number): Ways<NoMoreWays> {
  // One branch that runs into the bound wastes about `maxSteps`, which by itself is no reason to give up.
  const maxWaste = MAX_WASTED_STEPS + 2 * maxSteps;
  const fullSearch = new WaySearch(unfolder, facts, { maxSteps, maxWaste });
  const { failure, endlessReason, hasGivenUp } = yield* fullSearch.run();
  if (!hasGivenUp) return { failure, endlessReason };

  // Begin again with bounds of 1, 2, 4 and so on, to find the short ways at least, until that too wastes too much.
  for (let bound = 1; bound < maxSteps; bound *= 2) {
    // The unfolder gets the bound too, for recursions that start no step. It is not used again after this function.
    unfolder.stepBound = bound;
    const shortSearch = new WaySearch(unfolder, facts, { maxSteps: bound, maxWaste });
    const outcome = yield* shortSearch.run();
    if (outcome.hasGivenUp) break;
  }

  // The reasons are those of the full search, because the user did not choose the smaller bounds. Waste comes only from
  // cuts, and a cut always leaves an `endlessReason`.
  const warning = "So many alternatives were cut off that not all others were tried.";
  return { failure, endlessReason: `${endlessReason} ${warning}` };
}

interface WaySearchLimits {
  /** The most steps in a way. */
  readonly maxSteps: number;
  /** The search gives up if more work than this is wasted without a way being found. It is counted in nodes. */
  readonly maxWaste: number;
}

interface WaySearchOutcome extends NoMoreWays {
  /** True if the search stopped for too much waste, and false if it has tried every alternative. */
  readonly hasGivenUp: boolean;
}

/** A configuration on the current path. */
interface PathNode {
  /** Identifies the configuration. It is made of the digests of the thread and of the facts. */
  readonly key: string;
  /** The tick that led here from the node before. */
  readonly tick: Tick;
  /** The facts whose truth that tick has flipped. They are flipped back when the node is left. */
  readonly flipped: readonly Fact[];
  /** How many steps have been started on the path, up to and including that tick. */
  readonly stepCount: number;
  /** How many steps are still under way here, because a `+` holds them back. */
  readonly runningCount: number;
  /** The alternatives for the next tick that have not been tried yet. */
  readonly alternatives: Advances;
  /** If a side has met a loop here that takes no step, the sentence that says so. */
  idleReason: string | undefined;
}

/** One depth-first search under one bound. It is used once. */
class WaySearch {
  readonly #meter: Meter;
  /** Between two moves of the search, these are the facts of the last node on the path. */
  readonly #facts: BranchFacts;
  readonly #path: PathNode[] = [];
  readonly #keysOnPath = new Set<string>();
  readonly #deadEnds: DeadEnds;
  /**
   * So many nodes at the beginning of the path lie on a way that has been found. The later ones have led to none yet.
   */
  #nodesOnAWay = 0;
  /** The nodes that have been entered since the last cut, which the next one counts as waste. */
  #nodesSinceCutOff = 0;
  #hasCutOff = false;

  /**
   * The first failure among those that came after the most steps. It is the likeliest to tell the user what is wrong.
   */
  #furthestFailure: { readonly reason: string; readonly stepCount: number } | undefined;
  #endlessReason: string | undefined;

  constructor(
    private readonly unfolder: Unfolder,
    facts: FactSet,
    private readonly limits: WaySearchLimits,
  ) {
    this.#meter = unfolder.tester.meter;
    this.#facts = new BranchFacts(facts);
    this.#deadEnds = new DeadEnds(this.#meter);
  }

  /**
   * Yields the ways. When it returns, the facts are those of the start again, and its memory is released. A caller that
   * drops it earlier drops the facts and the meter with it.
   */
  *run(): Ways<WaySearchOutcome> {
    const { log, linker } = this.unfolder;
    const meter = this.#meter;
    // The unfolder and the dead ends claim from the same meter, so all that the caller does not hold is released at the
    // end.
    let bytesHeldByCaller = meter.held;
    log.wastedSteps = 0;

    // The start is reached by an empty tick, which is the first of every way.
    this.#tryToEnter(initialThread(linker.main), { started: [], ended: [] });
    while (this.#path.length > 0 && log.wastedSteps <= this.limits.maxWaste) {
      const way = this.#move();
      if (way) {
        // What the caller claims while it has the way is its own, and must stay claimed after this search.
        const heldBefore = meter.held;
        yield way;
        bytesHeldByCaller += meter.held - heldBefore;
      }
      yield;
    }

    // A search that has given up is still in the middle of a branch.
    const hasGivenUp = this.#path.length > 0;
    for (const { flipped } of this.#path.toReversed()) this.#facts.undo(flipped);
    meter.release(meter.held - bytesHeldByCaller);

    // The unfolder cuts branches off too, where a recursion takes no step or forks nest too deeply.
    const endlessReason = log.cutOffReason ?? this.#endlessReason;
    return { failure: this.#furthestFailure?.reason, endlessReason, hasGivenUp };
  }

  /** Tries the next alternative of the last node, or backtracks if it has none. Returns a way if that completes one. */
  #move(): Way | undefined {
    const node = this.#path.at(-1)!;
    const { done, value: advance } = this.#nextAlternative(node);
    if (done) {
      this.#backtrack();
      return undefined;
    }

    // The unfolder has only paused. The next move asks it again.
    if (!advance) return undefined;

    if (isFinished(advance.thread)) return this.#completeWay(advance.thread);
    this.#simulateTick(node, advance);
    return undefined;
  }

  /** Resumes the unfolder at the last node, and keeps what it notes of the alternatives that it passes over. */
  #nextAlternative(node: PathNode): IteratorResult<Advance | undefined, void> {
    const { log } = this.unfolder;
    log.failure = undefined;
    log.idleReason = undefined;
    this.unfolder.tick = this.#path.length;

    const result = node.alternatives.next();

    const isFurthest = !this.#furthestFailure || node.stepCount > this.#furthestFailure.stepCount;
    if (log.failure !== undefined && isFurthest) {
      this.#furthestFailure = { reason: log.failure, stepCount: node.stepCount };
    }
    node.idleReason ??= log.idleReason;
    return result;
  }

  /**
   * The current path as a way. The path stays as it is, so the search goes on with the last node's other alternatives.
   */
  #completeWay(finished: ReadyThread): Way {
    this.#nodesOnAWay = this.#path.length;
    this.unfolder.log.wastedSteps = 0;
    // What the finished thread comes after is what the end of the plan must wait for.
    return { ticks: this.#path.map(({ tick }) => tick), beforeEnd: finished.after };
  }

  /** Lets the steps of an alternative run for one tick, and goes on to the configuration after that. */
  #simulateTick(node: PathNode, advance: Advance): void {
    // An advance lists the steps that were under way already before those that it has started.
    const started = advance.steps.slice(node.runningCount);
    // Offline, every step is over after one tick. `endSteps` still holds back those that a `+` joins to a longer side.
    const isOver = () => true;
    const { thread, ended } = endSteps(advance.thread, isOver);

    const standsStill = started.length === 0 && ended.length === 0;
    if (standsStill) {
      // Every side waits, and offline nothing else can change the facts. If one waits in a loop, that loop is endless.
      this.#endlessReason ??= node.idleReason;
      return;
    }
    this.#tryToEnter(thread, { started, ended });
  }

  /** Applies the effects of a tick, and adds the configuration to the path. If it is refused, they are undone. */
  #tryToEnter(thread: Thread, tick: Tick): void {
    const flipped = this.#facts.apply(tick.ended);
    const key = `${keyOfDigest(digestOfThread(thread))} ${keyOfDigest(this.#facts.digest)}`;
    const stepsBefore = this.#path.at(-1)?.stepCount ?? 0;
    const stepCount = stepsBefore + tick.started.length;

    if (this.#keysOnPath.has(key)) {
      this.#endlessReason ??= `A loop comes back to where it was, and need never end${positionOf(thread)}.`;
      this.#facts.undo(flipped);
    } else if (this.#deadEnds.rulesOut(key, stepCount)) {
      this.#facts.undo(flipped);
    } else if (stepCount > this.limits.maxSteps) {
      this.#cutOff(thread, key, stepCount);
      this.#facts.undo(flipped);
    } else {
      this.#enter(thread, { key, tick, flipped, stepCount });
    }
  }

  #enter(thread: Thread, arrival: Pick<PathNode, "key" | "tick" | "flipped" | "stepCount">): void {
    this.#meter.claim(BYTES_PER_PATH_NODE);
    this.#meter.expanded++;
    this.#nodesSinceCutOff++;

    const { key, tick, flipped, stepCount } = arrival;
    const running = runningSteps(thread);
    const alternatives = this.unfolder.advance(thread, running);
    this.#keysOnPath.add(key);
    this.#path.push({
      key,
      tick,
      flipped,
      stepCount,
      runningCount: running.length,
      alternatives,
      idleReason: undefined,
    });
  }

  /** Gives up a configuration that lies beyond `maxSteps`, and counts the work that led to it as waste. */
  #cutOff(thread: Thread, key: string, stepCount: number): void {
    if (!this.#hasCutOff) {
      this.#hasCutOff = true;
      // From here on, a configuration may be a dead end only because it was reached late.
      this.#deadEnds.dependOnStepCount = true;
      // A cut may hide ways, so its reason replaces one about a loop that came back to where it was, which hides none.
      const cause = `It takes more than ${this.limits.maxSteps} steps${positionOf(thread)}`;
      this.#endlessReason = `${cause}. Is there a loop without an end?`;
    }

    // A configuration is charged once, with the nodes entered since the last cut. Any beyond the length of the path
    // were spent on branches that ended by themselves, which is no waste.
    if (!this.#deadEnds.has(key)) {
      this.unfolder.log.addWaste(Math.min(this.#nodesSinceCutOff, this.#path.length));
    }
    this.#nodesSinceCutOff = 0;
    this.#deadEnds.add(key, stepCount);
  }

  /** Takes the last node off the path, when all its alternatives have been tried. */
  #backtrack(): void {
    const hasLedToAWay = this.#path.length <= this.#nodesOnAWay;
    const { key, flipped, stepCount } = this.#path.pop()!;
    this.#keysOnPath.delete(key);
    this.#facts.undo(flipped);
    this.#meter.release(BYTES_PER_PATH_NODE);

    if (hasLedToAWay) {
      this.#nodesOnAWay = this.#path.length;
      // Some dead ends may lead to this node, and were dead only because the path held it.
      this.#deadEnds.clear();
    } else {
      this.#deadEnds.add(key, stepCount);
    }
  }
}

/** Where in the program's text a thread stands, to end a sentence with. */
function positionOf(thread: Thread): string {
  return positionSuffix(placeOfNextCommand(thread));
}
