import type { SourcePlace } from "../../support/source.js";
import { positionSuffix } from "../syntax/program-errors.js";
import { placeOf, type CommandNode } from "../syntax/syntax-tree.js";

/** How much work, counted in steps, may go into alternatives that are then cut off. */
export const MAX_WASTED_STEPS = 20_000;

/**
 * Why alternatives came to nothing. The unfolder yields only those that succeed, and notes the others here. Whoever
 * drives it reads the notes, and clears those that it has dealt with. Each reason is in whole sentences, for the user.
 */
export class UnfoldingLog {
  /** Why the latest alternative that failed did so. */
  failure: string | undefined;
  /** It is set when a loop or recursion is met that takes no step, and so can only wait for the world to change. */
  idleReason: string | undefined;
  /** Why the first alternative that was cut off seemed to have no end. Unlike a failure, it might have succeeded. */
  cutOffReason: string | undefined;
  /** The work that went into alternatives that were cut off, counted in steps. */
  wastedSteps = 0;

  clear(): void {
    this.failure = undefined;
    this.idleReason = undefined;
    this.cutOffReason = undefined;
    this.wastedSteps = 0;
  }

  noteFailure(place: SourcePlace | undefined, cause: string, hint = ""): void {
    this.failure = `${cause}${positionSuffix(place)}.${hint}`;
  }

  /** `node` is the loop or the call that has come back to itself. */
  noteIdle(node: CommandNode): void {
    const cause =
      node.kind === "while"
        ? "A loop takes no step, so its test stays true"
        : "A procedure comes back to the same call without taking a step";
    this.idleReason = `${cause}${positionSuffix(placeOf(node))}.`;
  }

  noteCutOff(node: CommandNode, cause: string, stepsOfWork: number): void {
    this.cutOffReason ??= `${cause}${positionSuffix(placeOf(node))}. Is there a recursion without an end?`;
    this.addWaste(stepsOfWork);
  }

  /** A cut counts as one step more than the work that led to it, so that cheap cuts add up too. */
  addWaste(stepsOfWork: number): void {
    this.wastedSteps += 1 + stepsOfWork;
  }
}

/** The message for a program that has no alternative left. If none has failed, its sides are deadlocked. */
export function stuckMessage(failure: string | undefined): string {
  return `The program cannot go on: ${failure ?? "its sides wait for each other."}`;
}
