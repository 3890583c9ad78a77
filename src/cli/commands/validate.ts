import type { Command } from "commander";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import { readPlan } from "../../pddl/plan/read-plan.js";
import { judge, type Verdict } from "../../service/verdict.js";
import { printable } from "../../support/errors.js";
import { EXIT } from "../exit-codes.js";
import { InputError } from "../input-error.js";
import { readInput } from "../input-file.js";
import type { Invocation } from "../program.js";
import { withTask } from "../task-arguments.js";

export function define(command: Command, invocation: Invocation): void {
  command
    .description("judge a plan, and say where it breaks")
    .usage("[options] DOMAIN PROBLEM PLAN | MODULE PLAN")
    .argument("<domain-or-module>", "a PDDL domain, or a module whose default export is { actions, facts, goals }")
    .argument("<problem-or-plan>", "after a domain, a PDDL problem")
    .argument("[plan]", 'an IPC plan, a stored plan, a checkpoint file, or the output of "eve plan --json"')
    .option("--json", "print the verdict as one line of JSON")
    .action(async (first: string, second: string, third: string | undefined, { json }: { json?: true }) => {
      const { terminal } = invocation;
      if (third === undefined && !/\.[cm]?[jt]sx?$/i.test(first))
        throw new InputError(
          'A file is missing. Use "eve validate DOMAIN PROBLEM PLAN" or "eve validate MODULE PLAN".',
        );
      const verdict = await withTask(first, third === undefined ? undefined : second, terminal, (task) => {
        const facts = [...task.facts];
        const plan = readPlan(readInput(third ?? second), { ...task, facts });
        return judge(plan, new KnowledgeBase().add(facts), task.goals);
      });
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
