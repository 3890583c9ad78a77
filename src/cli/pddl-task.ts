import { readTask } from "../pddl/read/read-task.js";
import { readInput } from "./input-file.js";
import type { Terminal } from "./terminal.js";

/** Reads a domain and a problem, and shows the warnings. It avoids the PDDL index, which would load the writers. */
export function loadPddlTask(domain: string, problem: string, terminal: Terminal): ReturnType<typeof readTask> {
  const task = readTask(readInput(domain), readInput(problem));
  for (const { message } of task.warnings) terminal.note(message);
  return task;
}
