import { GoalSet } from "../../calculus/goals.js";
import { asWritten, freeVariablesOf, type NormalCondition } from "../../model/normal-form.js";
import { chooseTheory } from "../../search/abductive/choose-theory.js";
import { GivenPlan } from "../../search/abductive/given-plan.js";
import { Meter } from "../../search/meter.js";
import type { SearchRequest, SearchSettings, Task } from "../../search/search.js";
import { Grounder, search } from "../../search/strategies.js";
import type { Work } from "../../support/work.js";
import type { Conflict } from "./failure-kinds.js";

/*
 * Narrows goals that have no plan down to a set from which none can be left out. A block of goals is dropped whenever
 * the rest still has no plan: halves at first, then quarters, and at last single goals. So a small conflict among many
 * goals takes few tests.
 *
 * All of that is done twice. The first round uses a cheap test that misses some conflicts. The second uses a complete
 * search, on the few goals that the first has left.
 */

/** Goals that share variables, and so stay or go together. */
type GoalGroup = readonly NormalCondition[];

/** Tries to prove that some goals have no plan, and says whether it could. */
type ConflictTest = (groups: readonly GoalGroup[]) => Work<boolean>;

export class ConflictSearch {
  /** The smallest set so far that is proved to have no plan. */
  #conflict: readonly GoalGroup[] | undefined;

  constructor(private readonly task: Task) {}

  /** Finds a minimal conflict. There is none if the goals have a plan. */
  *run({ memoryLimit }: Meter): Work<Conflict | undefined> {
    const settings: SearchSettings = {
      strategy: "auto",
      expense: "simple",
      bounds: { min: 0, max: Infinity },
      heuristic: undefined,
      assumable: [],
      grounder: new Grounder(),
    };
    const requestFor = (groups: readonly GoalGroup[]): SearchRequest => {
      const goals = new GoalSet(groups.flat().map(asWritten));
      const meter = new Meter();
      meter.memoryLimit = memoryLimit;
      return { task: { ...this.task, goals }, settings, meter };
    };

    yield* this.#narrow((groups) => isRefutedWithoutSearch(requestFor(groups)));
    yield* this.#narrow((groups) => isRefutedBySearch(requestFor(groups)));
    return this.#conflict && describeConflict(this.#conflict, { minimal: true });
  }

  /** What is known if `run` was cut short. */
  smallestSoFar(): Conflict | undefined {
    return this.#conflict && describeConflict(this.#conflict, { minimal: false });
  }

  *#narrow(isRefuted: ConflictTest): Work {
    if (!this.#conflict) {
      const allGroups = groupGoals(this.task.goals);
      const hasNoPlan = yield* isRefuted(allGroups);
      if (!hasNoPlan) return;
      this.#conflict = allGroups;
    }

    let blockSize = this.#conflict.length;
    while (blockSize > 1) {
      blockSize = Math.ceil(blockSize / 2);
      yield* this.#dropBlocks(blockSize, isRefuted);
    }
  }

  /** Drops each block of this size that the conflict does not depend on, but never all that is left. */
  *#dropBlocks(blockSize: number, isRefuted: ConflictTest): Work {
    let conflict = this.#conflict!;
    let blockStart = 0;
    while (blockStart < conflict.length && blockSize < conflict.length) {
      const rest = conflict.toSpliced(blockStart, blockSize);
      const hasNoPlan = yield* isRefuted(rest);
      if (hasNoPlan) {
        conflict = rest;
        this.#conflict = rest;
      } else {
        blockStart += blockSize;
      }
    }
  }
}

function groupGoals({ closed, open }: GoalSet): GoalGroup[] {
  let openGroups: GoalGroup[] = [];
  for (const goal of open) {
    const isRelated = (group: GoalGroup) => group.some((member) => shareVariable(member, goal));
    const related = openGroups.filter(isRelated);
    const unrelated = openGroups.filter((group) => !isRelated(group));
    openGroups = [...unrelated, [...related.flat(), goal]];
  }

  const closedGroups = closed.map((goal) => [goal]);
  return [...closedGroups, ...openGroups];
}

function shareVariable(first: NormalCondition, second: NormalCondition): boolean {
  const variablesOfSecond = freeVariablesOf([second]);
  return [...freeVariablesOf([first]).keys()].some((id) => variablesOfSecond.has(id));
}

/** Finds only what is out of reach, and facts that exclude each other. It needs no search, so it serves large tasks. */
function* isRefutedWithoutSearch(request: SearchRequest): Work<boolean> {
  const choice = yield* chooseTheory(request, new GivenPlan(request.task.given));
  return "reason" in choice;
}

/** Searches until the first plan, or until there is nothing left to try. */
function* isRefutedBySearch(request: SearchRequest): Work<boolean> {
  const plans = search(request);
  for (;;) {
    const next = plans.next();
    if (next.done) return true;
    if (next.value) return false;
    yield;
  }
}

function describeConflict(groups: readonly GoalGroup[], { minimal }: Pick<Conflict, "minimal">): Conflict {
  const goals = groups.flat().map(asWritten);
  const names = goals.map(String);
  if (goals.length === 1) {
    return { kind: "conflict", goals, minimal, message: `No plan reaches ${names[0]}, even as the only goal.` };
  }

  const lines = [`No plan reaches ${names.slice(0, -1).join(", ")} and ${names.at(-1)} together.`];
  if (!minimal) lines.push("Fewer of them may conflict too: a limit was reached first.");
  else if (groups.length > 1) lines.push("Leave out any one, and the others of these can be reached.");
  else lines.push("They share variables, and no values suit them all.");
  return { kind: "conflict", goals, minimal, message: lines.join("\n") };
}
