import { drawHtml } from "../draw/draw.js";
import { recordRun } from "../draw/recording.js";
import { KnowledgeBase } from "../objects/knowledge-base.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { diagnose } from "./diagnosis.js";
import { OutputFile } from "./output-file.js";
import type { PlanningTask } from "./planning.js";
import type { Terminal } from "./terminal.js";

/** The target of `eve run --html`. It is checked, and the start copied, before anything runs. */
export class RunPage {
  readonly #file: OutputFile;
  readonly #start: KnowledgeBase;

  constructor(
    file: string,
    inputs: readonly string[],
    private readonly task: PlanningTask,
    world: KnowledgeBase,
  ) {
    this.#file = new OutputFile(file, inputs);
    this.#start = new KnowledgeBase().setState(world.getState());
  }

  /** Returns what writes the page. The exit code tells of the run, so a page that cannot be written is only noted. */
  watch(plan: UrPlan, agentRole: readonly string[] | undefined): (terminal: Terminal) => Promise<void> {
    const run = recordRun(plan);
    return async (terminal) => {
      try {
        this.#file.print(await drawHtml(plan, { run, agentRole, knowledgeBase: this.#start, goals: this.task.goals }));
      } catch (error) {
        terminal.note(diagnose(error));
      } finally {
        this.#file.close();
      }
    };
  }
}
