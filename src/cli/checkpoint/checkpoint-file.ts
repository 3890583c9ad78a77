import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import type { Checkpoint } from "../../execution/report.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { isEveError, printable } from "../../support/errors.js";
import { MAX_FILE_SIZE, toSource } from "../../support/input.js";
import type { Fact } from "../../terms/term.js";
import { InputError } from "../input-error.js";
import { readInput } from "../input-file.js";
import type { PlanningTask } from "../planning-task.js";
import { parseCheckpoint } from "./checkpoint-format.js";
import { CheckpointWriter } from "./checkpoint-writer.js";
import { flushFileAndFolder } from "./durable-file.js";
import type { LockedFile } from "./locked-file.js";

/** Outputs can make a checkpoint larger than other inputs may be. A string cannot hold much more than this. */
const MAX_CHECKPOINT_SIZE = 500 * 2 ** 20;

/** What an earlier run has left: its plan, and how far it got. */
export interface StoredRun {
  readonly plan: UrPlan;
  readonly report: Checkpoint;
  readonly isOneDocument: boolean;
}

/**
 * The file that `--checkpoint` names. It holds the plan as well as the report, because a second search might find a
 * different plan.
 */
export class CheckpointFile {
  readonly #taskDigest: string;

  constructor(
    private readonly file: LockedFile,
    private readonly task: PlanningTask,
    facts: Iterable<Fact>,
  ) {
    this.#taskDigest = digestOf([...facts], task.goals);
  }

  /** The run to resume, if there is one. An empty file, such as `mktemp` makes, holds none. */
  async read(): Promise<StoredRun | undefined> {
    if (!existsSync(this.file.realPath)) return undefined;
    const text = readText(this.file.realPath);
    if (text.trim() === "") return undefined;
    await flushFileAndFolder(this.file.realPath);

    try {
      const { task, plan, report, isOneDocument } = parseCheckpoint(text);
      if (task !== this.#taskDigest) throw this.cannotResume("It belongs to a task with other facts or goals.");
      return { plan: UrPlan.fromJSON(plan, this.task.actions), report, isOneDocument };
    } catch (error) {
      throw isEveError(error) ? this.cannotResume(error.message) : error;
    }
  }

  /** The error for a file whose content is of no use. */
  cannotResume(reason: string): InputError {
    const remedy = "It was left as it is. To start afresh, delete it or name another file.";
    return new InputError(`Cannot resume from "${printable(this.file.path)}". ${reason} ${remedy}`);
  }

  /** The writer for a run of this plan, which resumes `stored` if that is given. */
  writerFor(plan: UrPlan, stored: StoredRun | undefined): CheckpointWriter {
    const checkpointInLines = stored?.isOneDocument ? undefined : stored?.report;
    return new CheckpointWriter(this.file, { task: this.#taskDigest, plan: plan.toJSON() }, checkpointInLines);
  }
}

/** Tells tasks apart by their facts and goals, in whatever order they are listed. */
function digestOf(facts: readonly Fact[], goals: PlanningTask["goals"]): string {
  const sortedTexts = [facts, goals].map((list) => list.map(String).sort());
  return createHash("sha256").update(JSON.stringify(sortedTexts)).digest("hex");
}

function readText(path: string): string {
  const input = readInput(path, MAX_CHECKPOINT_SIZE);
  // An editor may have saved a file in another encoding. One that is too large for `toSource` is taken for UTF-8.
  return input.content.length > MAX_FILE_SIZE ? new TextDecoder().decode(input.content) : toSource(input, "plan").text;
}
