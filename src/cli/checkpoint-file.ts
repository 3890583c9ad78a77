import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, realpathSync } from "node:fs";
import { open, rename } from "node:fs/promises";
import { dirname } from "node:path";
import { CHECKPOINT_FORMAT, type Checkpoint } from "../execution/report.js";
import { UrPlan } from "../objects/ur-plan.js";
import { isEveError, printable } from "../support/errors.js";
import { toSource } from "../support/input.js";
import { shapeChecks } from "../support/json-checks.js";
import { isPlainObject } from "../support/plain-object.js";
import type { Fact } from "../terms/term.js";
import { InputError, fileError } from "./input-error.js";
import { readInput } from "./input-file.js";
import type { PlanningTask } from "./planning-task.js";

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

  /** Refuses a file that could not be written, so that no step runs without a record. */
  constructor(
    private readonly path: string,
    private readonly task: PlanningTask,
    facts: Iterable<Fact>,
  ) {
    this.#taskDigest = digestOf([...facts], task.goals);
    try {
      if (path === "") throw new Error("the name is empty");
      accessSync(dirname(path), constants.W_OK);
    } catch (error) {
      throw fileError("write", path, error);
    }
  }

  /** The run to resume, if there is one. An empty file, such as `mktemp` makes, holds none. */
  read(): StoredRun | undefined {
    if (!existsSync(this.path)) return undefined;
    const { text } = toSource(readInput(this.path), "plan");
    if (text.trim() === "") return undefined;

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
    return new InputError(`Cannot resume from "${printable(this.path)}". ${reason} ${remedy}`);
  }

  /** Returns the function that stores each report of a run of this plan. */
  writerFor(plan: UrPlan): (report: Checkpoint) => Promise<void> {
    const header = { format: CHECKPOINT_FORMAT, version: VERSION, task: this.#taskDigest, plan: plan.toJSON() };
    // If the path is a symbolic link, the file that it leads to is replaced, and the link stays.
    const target = existsSync(this.path) ? realpathSync(this.path) : this.path;

    return async (report) => {
      try {
        await replaceAtomically(target, `${JSON.stringify({ ...header, report })}\n`);
      } catch (error) {
        throw fileError("write", this.path, error);
      }
    };
  }
}

/** Tells tasks apart by their facts and goals, in whatever order they are listed. */
function digestOf(facts: readonly Fact[], goals: PlanningTask["goals"]): string {
  const sortedTexts = [facts, goals].map((list) => list.map(String).sort());
  return createHash("sha256").update(JSON.stringify(sortedTexts)).digest("hex");
}

/** Writes a draft and renames it, so that a crash leaves either the old file or the new one, and never a part. */
async function replaceAtomically(path: string, content: string): Promise<void> {
  const draft = `${path}.eve-draft`;
  const handle = await open(draft, "w");
  try {
    await handle.writeFile(content);
    await handle.sync();
  } finally {
    await handle.close();
  }
  await rename(draft, path);
}

function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
