import { drawHtml } from "../draw/draw.js";
import { recordRun } from "../draw/recording.js";
import { KnowledgeBase } from "../objects/knowledge-base.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { diagnose } from "./diagnosis.js";
import { OutputFile } from "./output-file.js";
import type { PlanningTask } from "./planning-task.js";
import type { Terminal } from "./terminal.js";

interface RunPageOptions {
  /** The files that the command has read, none of which may be the page. */
  readonly inputs: readonly string[];
  readonly goals: PlanningTask["goals"];
  /** The facts at the start. They are copied, because the run will change them. */
  readonly knowledgeBase: KnowledgeBase;
  readonly agentRole: readonly string[] | undefined;
}

/** The page that `eve run --html` writes. Its file is checked before anything runs. */
export class RunPage {
  readonly #file: OutputFile;
  readonly #start: KnowledgeBase;

  constructor(
    path: string,
    private readonly options: RunPageOptions,
  ) {
    this.#file = new OutputFile(path, options.inputs);
    this.#start = new KnowledgeBase().setState(options.knowledgeBase.getState());
  }

  /** Records the run that is about to begin, and returns the function that writes the page afterwards. */
  record(plan: UrPlan, terminal: Terminal): () => Promise<void> {
    const { agentRole, goals } = this.options;
    const run = recordRun(plan);

    return async () => {
      try {
        const html = await drawHtml(plan, { run, agentRole, knowledgeBase: this.#start, goals });
        const mayHoldSecrets = run.some((step) => step.outputs !== undefined);
        this.#file.print(html, { isPrivate: mayHoldSecrets });
      } catch (error) {
        // The exit code tells how the run went, so a page that cannot be written is only noted.
        terminal.note(diagnose(error));
      } finally {
        this.#file.close();
      }
    };
  }
}
