import { Option, type Command } from "commander";
import { explainFailure } from "../../explain/failure.js";
import { Explainer, taskOf } from "../../explain/plan.js";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import { readPlan } from "../../pddl/plan/read-plan.js";
import { compute, resultOf } from "../../service/listing.js";
import { isEveError, printable } from "../../support/errors.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { InputError } from "../input-error.js";
import { readInput } from "../input-file.js";
import {
  EXIT_OF_RESULT,
  addSearchOptions,
  describeEnding,
  startSearch,
  toRequestOptions,
  type PlanningTask,
  type SearchOptions,
} from "../planning.js";
import type { Invocation } from "../program.js";
import { addTaskArguments, withTask } from "../task-arguments.js";

interface ExplainOptions extends SearchOptions {
  readonly plan?: string;
  readonly step?: string;
  readonly before?: string;
  readonly json?: true;
}

export function define(command: Command, invocation: Invocation): void {
  addTaskArguments(command.description("say what the steps and orderings of a plan are for, or why there is no plan"));
  addSearchOptions(command)
    .addOption(new Option("--plan <file>", "explain this plan, and do not search").conflicts("strategy"))
    .option("--step <id>", "say only why this step is in the plan")
    .option("--before <id>", "with --step: say why that step precedes this one")
    .option("--json", "print the explanation as one line of JSON")
    .action(async (first: string, problem: string | undefined, options: ExplainOptions) => {
      if (options.before !== undefined && options.step === undefined)
        throw new InputError('--before needs a --step, as in "--step e1 --before e2".');
      invocation.exitCode = await withTask(first, problem, invocation.terminal, async (task) => {
        try {
          return await explain(task, options, invocation);
        } catch (error) {
          if (!isEveError(error) || (error.code !== "limit" && error.code !== "stopped")) throw error;
          invocation.terminal.note(error.message);
          return error.code === "limit" ? EXIT.limit : EXIT.interrupted;
        }
      });
    });
}

/** Conditions are written as text. */
function toJson(answer: object): string {
  const keys = ["condition", "goal", "needs", "similar"];
  return JSON.stringify(answer, function (this: Record<string, unknown>, key, value: unknown) {
    return key === "goals" ? (this.goals as unknown[]).map(String) : keys.includes(key) ? String(this[key]) : value;
  });
}

async function explain(task: PlanningTask, options: ExplainOptions, invocation: Invocation): Promise<ExitCode> {
  const { terminal } = invocation;
  const { step, before, json } = options;
  const { actions, goals } = task;
  const signal = invocation.catchInterrupts();
  const [knowledgeBase, limits] = [new KnowledgeBase().add(task.facts), toRequestOptions(options, signal)];
  const print = (answer: { message: string }) => terminal.print(json ? toJson(answer) : answer.message);
  let plan: UrPlan;
  if (options.plan !== undefined) plan = readPlan(readInput(options.plan), { actions, goals, facts: [...task.facts] });
  else {
    const result = await startSearch(task, options, terminal, signal, knowledgeBase).next();
    if (result.status === "solved") plan = result.plan;
    else {
      if (result.status !== "unsolvable" && result.status !== "exhausted") terminal.note(describeEnding(result));
      if (result.status === "stopped") return EXIT.interrupted;
      // A search that gave up may have been at work on goals that plainly conflict.
      const failure = await explainFailure(goals, { knowledgeBase, actions, ...limits });
      print(failure);
      return failure.kind === "solvable" ? EXIT_OF_RESULT[result.status] : EXIT.no;
    }
  }
  const why = resultOf(
    await compute(limits, () => Explainer.of(taskOf(plan, { knowledgeBase, goals }, "eve explain"))),
  );
  if (step === undefined) terminal.print(json ? toJson(accountOf(plan, why)) : describe(plan, why));
  else print(before === undefined ? why.whyStep(step) : why.whyBefore(step, before));
  if (!json) for (const { message } of why.flaws) terminal.note(`Not proved: ${message}`);
  return why.flaws.length > 0 ? EXIT.no : EXIT.yes;
}

/** For each step the first link of its chain, since the rest is found at the later steps. */
function accountOf(plan: UrPlan, why: Explainer) {
  const { steps, before } = plan.toJSON();
  return {
    kind: "plan",
    steps: steps.map(({ id }) => {
      const { servesGoal, message } = why.whyStep(id, 1);
      return { id, servesGoal, message };
    }),
    orderings: before.map(([first, second]) => ({ first, second, reasons: why.whyBefore(first, second).reasons })),
    flaws: why.flaws,
  };
}

function describe(plan: UrPlan, why: Explainer): string {
  const { steps, orderings } = accountOf(plan, why);
  const section = (title: string, lines: string[]) =>
    lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}`)] : [];
  const ordered = orderings.flatMap(({ first, second, reasons }) => [
    `${printable(first)} before ${printable(second)}:`,
    ...reasons.map(({ message }) => `  ${message}`),
  ]);
  return [
    plan.display(),
    ...section(
      "Steps",
      steps.map(({ message }) => message),
    ),
    ...section("Orderings", ordered),
  ].join("\n");
}
