/* What the commands that plan have in common: their options, the search with its progress line, and its outcome. */
import { InvalidArgumentError, Option, type Command } from "commander";
import type { ActionType } from "../objects/create.js";
import { KnowledgeBase } from "../objects/knowledge-base.js";
import type { Unfinished, Unfolded } from "../openlog/agent-program.js";
import { STRATEGIES, type Limit, type Strategy } from "../search/search.js";
import { Eve } from "../service/eve.js";
import type { Exhausted, NextResult, Progress, RequestOptions, Solved } from "../service/results.js";
import type { Condition } from "../model/conditions.js";
import type { Fact } from "../terms/term.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import type { Terminal } from "./terminal.js";

/** What a module exports, and what a pair of PDDL files is read into. */
export interface PlanningTask {
  readonly actions: readonly ActionType[];
  readonly facts: Iterable<Fact>;
  readonly goals: readonly Condition[];
}

export interface LimitOptions {
  /** In seconds, for all results together. */
  readonly timeLimit?: number;
  readonly memoryLimit?: number;
}

export interface SearchOptions extends LimitOptions {
  readonly strategy: Strategy;
}

export function toRequestOptions(
  { timeLimit = Infinity, memoryLimit }: LimitOptions,
  signal: AbortSignal,
): RequestOptions {
  return { signal, memoryLimit, timeLimit: timeLimit * 1000 };
}

/** What a search or a program gives. */
export type Outcome = NextResult | Unfolded | Unfinished;

export const EXIT_OF_RESULT: Record<NextResult["status"], ExitCode> = {
  solved: EXIT.yes,
  exhausted: EXIT.yes,
  unsolvable: EXIT.no,
  limit: EXIT.limit,
  stopped: EXIT.interrupted,
};

export function addSearchOptions(command: Command): Command {
  return addLimitOptions(
    command.addOption(new Option("--strategy <name>", "how to search").choices(STRATEGIES).default("auto")),
  );
}

export function addLimitOptions(command: Command): Command {
  return command
    .option("--time-limit <seconds>", "give up after searching this long", parseAmount)
    .option("--memory-limit <megabytes>", "give up when the search needs more memory than this", parseAmount);
}

export function parseAmount(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a number, zero or more, without a unit.");
}

export function parseCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 1 or more.");
}

/** A search for the plans of a task. Each call of `next` gives one more, or says why there is none. */
export function startSearch(
  task: PlanningTask,
  { strategy, timeLimit = Infinity, memoryLimit }: SearchOptions,
  terminal: Terminal,
  signal: AbortSignal,
  world = new KnowledgeBase().add(task.facts),
): { world: KnowledgeBase; next: () => Promise<NextResult> } {
  const eve = new Eve().setKnowledgeBase(world).setAllowedActionTypes(task.actions).setStrategy(strategy);
  if (terminal.showsProgress) eve.on("progress", (progress) => terminal.showProgress(describeProgress(progress)));
  let last: NextResult | undefined;
  const next = async () => {
    const options = { signal, memoryLimit, timeLimit: Math.max(0, timeLimit * 1000 - (last?.statistics.time ?? 0)) };
    last = await (last ? eve.next(options) : eve.synthesis(task.goals, options));
    terminal.eraseProgress();
    return last;
  };
  return { world, next };
}

function describeProgress({ phase, statistics: { time, expanded, memory } }: Progress): string {
  return `${phase}: ${(time / 1000).toFixed(1)} s, ${counted(expanded, "node")}, ${Math.round(memory)} MB`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function describeSolution({ plan, cost, optimal, strategy }: Solved | Unfolded): string {
  const steps = counted(plan.getAllEvents().length, "step");
  const origin = strategy === "program" ? "unfolded from the program" : `found by the ${strategy} search`;
  return `${steps}, cost ${cost}${optimal ? " (optimal)" : ""}, ${origin}.`;
}

const LIMITS: Record<Limit, string> = {
  time: "The time limit was reached. Raise --time-limit",
  memory: "The memory limit was reached. Raise --memory-limit",
  bounds: "The bound on the number of steps was reached",
  heuristic: "The heuristic left no choice to try",
};

export function describeEnding(result: Exclude<Unfinished, Exhausted>, hasStrategy = true): string {
  if (result.status === "limit" && result.reason !== undefined) return `Gave up: ${result.reason}`;
  if (result.status === "unsolvable") return `Unsolvable: ${result.reason}`;
  if (result.status !== "limit") return "Interrupted.";
  const isRaisable = result.limit === "time" || result.limit === "memory";
  return `${LIMITS[result.limit]}${hasStrategy && isRaisable ? ", or try another --strategy" : ""}.`;
}
