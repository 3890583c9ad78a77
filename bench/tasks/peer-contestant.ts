import { copyFile, readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { splitWords } from "./command-words.js";
import type { Contestant } from "./contestant.js";
import { describeEnd } from "./process-group.js";
import { SetupError } from "./setup-error.js";

const FILE_NAMES = { domain: "domain.pddl", problem: "problem.pddl", plan: "plan" };

/** A peer from its `NAME=COMMAND`. Words that start with `./` or `../` are taken from `startingFolder`. */
export function peerContestant(definition: string, startingFolder: string): Contestant {
  const [, name, commandLine = ""] = /^([^=\s]+)=(.*)$/s.exec(definition) ?? [];
  if (!name) throw new SetupError(`--peer takes NAME=COMMAND, not "${definition}".`);
  if (!commandLine.includes("{plan}"))
    throw new SetupError(`The command of peer "${name}" needs {plan}, the file that it writes its plan to.`);
  const words = splitWords(commandLine).map((word) =>
    /^\.\.?\/\S*$/.test(word) ? path.resolve(startingFolder, word) : word,
  );

  return {
    name,
    async prepare(task, folder) {
      // Some planners write beside their input, so they get copies.
      await copyFile(task.domainFile, path.join(folder, FILE_NAMES.domain));
      await copyFile(task.problemFile, path.join(folder, FILE_NAMES.problem));
      const fill = (_: string, key: keyof typeof FILE_NAMES) => path.join(folder, FILE_NAMES[key]);
      const [program, ...parameters] = words.map((word) => word.replace(/\{(domain|problem|plan)\}/g, fill));
      return [program!, ...parameters];
    },
    async readAnswer(end, folder) {
      // Planners give ordinary exit codes their own meanings, such as "unsupported". Only a shell's are universal.
      if (end.exitCode === null || end.exitCode >= 126) return { status: "crashed", detail: describeEnd(end) };
      const noPlan = { status: "no-plan", detail: describeEnd(end) } as const;
      const planFile = await findPlanFile(folder);
      if (!planFile) return noPlan;
      const steps = (await readFile(planFile, "utf8")).replace(/;.*/g, "").split("(").length - 1;
      // A redirection leaves an empty file behind even when the planner fails.
      if (steps === 0 && end.exitCode !== 0) return noPlan;
      return { status: "plan", planFile, steps, claimsOptimal: false };
    },
  };
}

/** An anytime planner numbers its plans, and the last is the best. */
async function findPlanFile(folder: string): Promise<string | undefined> {
  const name = (await readdir(folder))
    .filter((entry) => entry.replace(/\.\d+$/, "") === FILE_NAMES.plan)
    .sort(new Intl.Collator("en", { numeric: true }).compare)
    .at(-1);
  return name && path.join(folder, name);
}
