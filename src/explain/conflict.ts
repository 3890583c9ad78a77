import { Goals } from "../calculus/goals.js";
import type { Condition } from "../model/conditions.js";
import { asWritten } from "../model/normal-form.js";
import { freeVariables } from "../model/traverse.js";
import { chooseTheory } from "../search/abductive/choose-theory.js";
import { GivenPlan } from "../search/abductive/given-plan.js";
import { Meter } from "../search/meter.js";
import type { Task, SearchRequest, SearchSettings } from "../search/search.js";
import { Grounder, search } from "../search/strategies.js";
import type { Work } from "../support/work.js";
import type { Conflict } from "./failure-kinds.js";

/** Goals that share variables stay or go together. */
type Group = readonly Condition[];
type Refuter = (request: SearchRequest) => Work<boolean>;

function byVariables(goals: readonly Condition[]): Group[] {
  let groups: Group[] = [];
  for (const goal of goals) {
    const own = freeVariables(goal);
    const shares = (group: Group) => group.some((it) => [...freeVariables(it).keys()].some((id) => own.has(id)));
    groups = [...groups.filter((it) => !shares(it)), [...groups.filter(shares).flat(), goal]];
  }
  return groups;
}

/** Finds only what is out of reach, and facts that exclude each other. It needs no search, so it serves large tasks. */
function* atAGlance(request: SearchRequest): Work<boolean> {
  return "reason" in (yield* chooseTheory(request, new GivenPlan(request.task.given)));
}

function* bySearch(request: SearchRequest): Work<boolean> {
  const plans = search(request);
  for (let step = plans.next(); ; step = plans.next()) {
    if (step.done || step.value) return step.done === true;
    yield;
  }
}

/** Narrows the goals down to a set without a plan from which none can be left out. */
export class ConflictSearch {
  /** The smallest set so far that is proved to have no plan. */
  #proved: readonly Group[] | undefined;

  constructor(private readonly task: Task) {}

  /** What is known so far. */
  result(minimal: boolean): Conflict | undefined {
    const goals = this.#proved?.flat();
    if (!goals) return undefined;
    const names = goals.map(String);
    const message =
      goals.length === 1
        ? `No plan reaches ${names[0]}, even as the only goal.`
        : `No plan reaches ${names.slice(0, -1).join(", ")} and ${names.at(-1)} together.\n` +
          (!minimal
            ? "Fewer of them may conflict too: a limit was reached first."
            : this.#proved!.length > 1
              ? "Leave out any one, and the others of these can be reached."
              : "They share variables, and no values suit them all.");
    return { kind: "conflict", goals, minimal, message };
  }

  *run({ memoryLimit }: Meter): Work<Conflict | undefined> {
    const { closed, open } = this.task.goals;
    const all = [...closed.map((goal) => [asWritten(goal)]), ...byVariables(open.map(asWritten))];
    const bounds = { min: 0, max: Infinity };
    const settings: SearchSettings = {
      strategy: "auto",
      expense: "simple",
      bounds,
      heuristic: undefined,
      assumable: [],
      grounder: new Grounder(),
    };
    for (const refuter of [atAGlance, bySearch] satisfies Refuter[]) {
      const refutes = (groups: readonly Group[]) =>
        refuter({
          task: { ...this.task, goals: new Goals(groups.flat()) },
          settings,
          meter: Object.assign(new Meter(), { memoryLimit }),
        });
      if (!this.#proved && (yield* refutes(all))) this.#proved = all;
      // Goals are left out by halves, then by quarters, and at last one by one.
      for (let size = this.#proved?.length ?? 0; size > 1;) {
        size = Math.ceil(size / 2);
        for (let from = 0; from < this.#proved!.length && size < this.#proved!.length;) {
          const fewer = this.#proved!.toSpliced(from, size);
          if (yield* refutes(fewer)) this.#proved = fewer;
          else from += size;
        }
      }
    }
    return this.result(true);
  }
}
