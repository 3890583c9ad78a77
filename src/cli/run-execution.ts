import { ExecutionError, type Checkpoint } from "../execution/report.js";
import type { ExecuteOptions } from "../objects/prepare-run.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { printable } from "../support/errors.js";
import { describeInUserCode } from "./diagnosis.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import type { Invocation } from "./invocation.js";
import { logRun } from "./run-log.js";
import { showRunProgress } from "./run-progress.js";

export interface RunOptions extends ExecuteOptions {
  readonly resume: Checkpoint | undefined;
}

interface RunContext {
  readonly flags: { readonly json?: true; readonly rollback?: true; readonly checkpoint?: string };
  readonly invocation: Invocation;
  readonly signal: AbortSignal;
}

/** Executes the plan, and shows what happens on the terminal. */
export async function executeAndShow(plan: UrPlan, options: RunOptions, context: RunContext): Promise<ExitCode> {
  const { flags, invocation, signal } = context;
  const { terminal } = invocation;

  logRun(plan, terminal, flags);
  // Once a step has started, an error that nothing catches is a failed run, and no longer bad input.
  for (const event of ["step:start", "compensation:start"] as const) {
    plan.once(event, () => {
      invocation.exitCodeOnError = EXIT.no;
    });
  }
  const stopShowingProgress = terminal.showsProgress ? showRunProgress(plan, terminal) : undefined;
  let reactionToStop = flags.rollback ? "Stopping the running steps, to roll back." : "Stopping the running steps.";
  plan.once("compensation:start", () => {
    reactionToStop = "The rollback goes on.";
  });
  const announceStop = () => terminal.note(`${reactionToStop} Press Ctrl-C again to quit without waiting.`);
  signal.addEventListener("abort", announceStop);

  try {
    await plan.execute(options);
    return EXIT.yes;
  } catch (error) {
    // `instanceof` is safe, because the plan was made by this copy of the library, whichever one the module uses.
    if (!(error instanceof ExecutionError)) throw error;
    return reportFailure(error, options.resume, context);
  } finally {
    signal.removeEventListener("abort", announceStop);
    stopShowingProgress?.();
  }
}

/** Says why a run has not succeeded, unless the user has stopped it and nothing else is amiss. */
function reportFailure(error: ExecutionError, resumed: Checkpoint | undefined, context: RunContext): ExitCode {
  const { flags, signal } = context;
  const { terminal } = context.invocation;
  const { status, uncompensated = [] } = error.report;

  if (resumed && isRolledBack(resumed)) {
    const ending = status === "stopped" ? "was stopped" : "failed";
    const problem = `The run in "${printable(flags.checkpoint!)}" ${ending} and has been rolled back, so it cannot go on.`;
    terminal.note(`error: ${problem} To start afresh, delete the file or name another.`);
    return EXIT.no;
  }

  // A resumed rollback has the status "stopped" if an earlier process was interrupted.
  const wasInterrupted = status === "stopped" && signal.aborted;
  if (!wasInterrupted || uncompensated.length > 0) {
    terminal.note(describeInUserCode(error.cause, error.message) ?? `error: ${error.message}`);
  }
  return wasInterrupted ? EXIT.interrupted : EXIT.no;
}

/** Whether a rollback has begun, and has nothing left to do. */
function isRolledBack({ rollbackAfter, uncompensated }: Checkpoint): boolean {
  return rollbackAfter !== undefined && uncompensated?.length === 0;
}
