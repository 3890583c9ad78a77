import type { Command } from "commander";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import { readPlan } from "../../pddl/plan/read-plan.js";
import { judge, type Verdict } from "../../service/verdict.js";
import { printable } from "../../terms/errors.js";
import { EXIT } from "../exit-codes.js";
import { readInput } from "../input-file.js";
import { loadPddlTask } from "../pddl-task.js";
import type { Invocation } from "../program.js";

export function define(command: Command, invocation: Invocation): void {
  command
    .description("judge a plan for a PDDL task, and say where it breaks")
    .argument("<domain>", "a PDDL domain")
    .argument("<problem>", "a PDDL problem")
    .argument("<plan>", 'an IPC plan, a stored plan, or the output of "eve plan --json"')
    .option("--json", "print the verdict as one line of JSON")
    .action((domain: string, problem: string, planFile: string, { json }: { json?: true }) => {
      const { terminal } = invocation;
      const task = loadPddlTask(domain, problem, terminal);
      const plan = readPlan(readInput(planFile), task);
      const verdict = judge(plan, new KnowledgeBase().add(task.facts), task.goals);
      terminal.print(json ? toJson(verdict) : toText(verdict));
      invocation.exitCode = verdict.valid === null ? EXIT.limit : verdict.valid ? EXIT.yes : EXIT.no;
    });
}

function toJson({ valid, cost, flaws, ...rest }: Verdict): string {
  const written = flaws.map((flaw) => ({ ...flaw, condition: String(flaw.condition) }));
  return JSON.stringify({ valid, cost, flaws: written, ...rest });
}

/** The others are in the JSON. */
const MOST_FLAWS = 10;

function toText({ valid, proved, cost, flaws, order }: Verdict): string {
  if (valid) {
    const how = proved ? "" : " The calculus could not prove it, so every order was replayed.";
    return `The plan is valid, at cost ${cost}.${how}`;
  }
  const lines = [
    valid === false
      ? "The plan is invalid."
      : "The plan is neither proved nor refuted. It allows too many orders to replay, and these doubts remain:",
    ...flaws.slice(0, MOST_FLAWS).map((flaw) => `  ${flaw.message}`),
  ];
  if (flaws.length > MOST_FLAWS) lines.push(`  And ${flaws.length - MOST_FLAWS} more, which --json lists.`);
  if (order) lines.push(`An order that breaks: ${order.map(printable).join(", ")}`);
  return lines.join("\n");
}
