import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { CHECKPOINT_FORMAT, type Checkpoint } from "../../execution/report.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { isEveError, printable } from "../../support/errors.js";
import { toSource } from "../../support/input.js";
import { shapeChecks } from "../../support/json-checks.js";
import { isPlainObject } from "../../support/plain-object.js";
import type { Fact } from "../../terms/term.js";
import { InputError, fileError } from "../input-error.js";
import { readInput } from "../input-file.js";
import type { PlanningTask } from "../planning-task.js";
import { flushFileAndFolder, replaceFile } from "./durable-file.js";
import type { LockedFile } from "./locked-file.js";

const VERSION = 1;

/** What an earlier run has left: its plan, and how far it got. */
export interface StoredRun {
  readonly plan: UrPlan;
  readonly report: Checkpoint;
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
    const { text } = toSource(readInput(this.file.realPath), "plan");
    if (text.trim() === "") return undefined;
    await flushFileAndFolder(this.file.realPath);

    const json = tryParseJson(text);
    if (!isPlainObject(json) || json.format !== CHECKPOINT_FORMAT || !json.report) {
      throw this.cannotResume("It is not a checkpoint of eve run.");
    }

    try {
      shapeChecks("the checkpoint").expectFormat(json, CHECKPOINT_FORMAT, VERSION, "It is written");
      if (json.task !== this.#taskDigest) throw this.cannotResume("It belongs to a task with other facts or goals.");
      const plan = UrPlan.fromJSON(json.plan, this.task.actions);
      return { plan, report: json.report as Checkpoint };
    } catch (error) {
      throw isEveError(error) ? this.cannotResume(error.message) : error;
    }
  }

  /** The error for a file whose content is of no use. */
  cannotResume(reason: string): InputError {
    const remedy = "It was left as it is. To start afresh, delete it or name another file.";
    return new InputError(`Cannot resume from "${printable(this.file.path)}". ${reason} ${remedy}`);
  }

  /** Returns the function that stores each report of a run of this plan. */
  writerFor(plan: UrPlan): (report: Checkpoint) => Promise<void> {
    const header = { format: CHECKPOINT_FORMAT, version: VERSION, task: this.#taskDigest, plan: plan.toJSON() };

    return async (report) => {
      try {
        await replaceFile(this.file.realPath, `${JSON.stringify({ ...header, report })}\n`);
      } catch (error) {
        throw fileError("write", this.file.path, error);
      }
    };
  }
}

/** Tells tasks apart by their facts and goals, in whatever order they are listed. */
function digestOf(facts: readonly Fact[], goals: PlanningTask["goals"]): string {
  const sortedTexts = [facts, goals].map((list) => list.map(String).sort());
  return createHash("sha256").update(JSON.stringify(sortedTexts)).digest("hex");
}

function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
