import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, realpathSync } from "node:fs";
import { open, rename } from "node:fs/promises";
import { dirname } from "node:path";
import { CHECKPOINT_FORMAT as FORMAT, type Checkpoint } from "../execution/report.js";
import { UrPlan } from "../objects/ur-plan.js";
import { toSource } from "../support/input.js";
import { isEveError, printable } from "../support/errors.js";
import { shapeChecks } from "../support/json-checks.js";
import { isPlainObject } from "../support/plain-object.js";
import { type Fact } from "../terms/term.js";
import { InputError, fileError } from "./input-error.js";
import { readInput } from "./input-file.js";
import type { PlanningTask } from "./planning.js";

const VERSION = 1;

/** The target of `--checkpoint`. It holds the plan as well as the report, because another search may find another. */
export class CheckpointFile {
  /** Tells tasks apart by their facts and goals, in whatever order they are listed. */
  readonly #digest: string;

  constructor(
    private readonly file: string,
    private readonly task: PlanningTask,
    facts: Iterable<Fact>,
  ) {
    const lists = [[...facts], task.goals].map((list) => list.map(String).sort());
    this.#digest = createHash("sha256").update(JSON.stringify(lists)).digest("hex");
    try {
      if (file === "") throw new Error("the name is empty");
      accessSync(dirname(file), constants.W_OK);
    } catch (error) {
      throw fileError("write", file, error);
    }
  }

  /** What an earlier run has left. An empty file, such as `mktemp` makes, holds nothing. */
  read(): { plan: UrPlan; report: Checkpoint } | undefined {
    if (!existsSync(this.file)) return undefined;
    const { text } = toSource(readInput(this.file), "plan");
    if (text.trim() === "") return undefined;
    const json = parse(text);
    if (!isPlainObject(json) || json.format !== FORMAT || !json.report)
      throw this.unusable("It is not a checkpoint of eve run.");
    try {
      shapeChecks("the checkpoint").expectFormat(json, FORMAT, VERSION, "It is written");
      if (json.task !== this.#digest) throw this.unusable("It belongs to a task with other facts or goals.");
      return { plan: UrPlan.fromJSON(json.plan, this.task.actions), report: json.report as Checkpoint };
    } catch (error) {
      throw isEveError(error) ? this.unusable(error.message) : error;
    }
  }

  unusable(why: string): InputError {
    const remedy = "It was left as it is. To start afresh, delete it or name another file.";
    return new InputError(`Cannot resume from "${printable(this.file)}". ${why} ${remedy}`);
  }

  /** The file is replaced in one step, so a crash leaves either the old checkpoint or the new one. */
  writerFor(plan: UrPlan): (report: Checkpoint) => Promise<void> {
    const head = { format: FORMAT, version: VERSION, task: this.#digest, plan: plan.toJSON() };
    const target = existsSync(this.file) ? realpathSync(this.file) : this.file;
    const draft = `${target}.eve-draft`;
    return async (report) => {
      try {
        const handle = await open(draft, "w");
        try {
          await handle.writeFile(`${JSON.stringify({ ...head, report })}\n`);
          await handle.sync();
        } finally {
          await handle.close();
        }
        await rename(draft, target);
      } catch (error) {
        throw fileError("write", this.file, error);
      }
    };
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
