/*
 * The multi-agent blocksworld of the paper's appendix B, as subclasses. Each class adds to its parent's conditions:
 *
 *     Move ─┬─ Grab ────┬─ Pickup
 *           │           └─ Unstack
 *           └─ Release ─┬─ Drop
 *                       └─ Stack
 *
 *     eve run domains/blocksworld.ts
 */
import { setTimeout as wait } from "node:timers/promises";
import { UrAction, fluent, not, role, type Literal, type Roles, type Run } from "eve-planner";

export const on = fluent<[upper: string, lower: string]>("on");
export const ontable = fluent<[block: string]>("ontable");
export const clear = fluent<[block: string]>("clear");
export const holding = fluent<[agent: string, block: string]>("holding");
export const handempty = fluent<[agent: string]>("handempty");

/** What `execute({ context })` can set. */
export interface BlocksworldContext {
  /** How many milliseconds a move takes. */
  readonly duration?: number;
}

const DEFAULT_DURATION_MS = 100;

/** A robot does something with a block. */
abstract class Move extends UrAction {
  @role() agent!: string;
  @role() block!: string;

  /** A timer stands in for the arm. It rejects when the signal is aborted, which is how a step gives up. */
  override async perform({ signal, context }: Run<BlocksworldContext | undefined>): Promise<void> {
    await wait(context?.duration ?? DEFAULT_DURATION_MS, undefined, { signal });
  }
}

/** Takes a block into an empty hand, from wherever it is. */
abstract class Grab extends Move {
  override preconditions({ agent, block }: Roles<Grab>): Literal[] {
    return [handempty(agent), clear(block)];
  }
  override effects({ agent, block }: Roles<Grab>): Literal[] {
    return [holding(agent, block), not(handempty(agent)), not(clear(block))];
  }
}

/** Lets go of a block, wherever it is put. */
abstract class Release extends Move {
  override preconditions({ agent, block }: Roles<Release>): Literal[] {
    return [holding(agent, block)];
  }
  override effects({ agent, block }: Roles<Release>): Literal[] {
    return [handempty(agent), clear(block), not(holding(agent, block))];
  }
}

/** Takes a block from the table. */
export class Pickup extends Grab {
  override preconditions(roles: Roles<Pickup>): Literal[] {
    return [...super.preconditions(roles), ontable(roles.block)];
  }
  override effects(roles: Roles<Pickup>): Literal[] {
    return [...super.effects(roles), not(ontable(roles.block))];
  }
}

/** Takes a block from another. */
export class Unstack extends Grab {
  @role() from!: string;

  override preconditions(roles: Roles<Unstack>): Literal[] {
    return [...super.preconditions(roles), on(roles.block, roles.from)];
  }
  override effects(roles: Roles<Unstack>): Literal[] {
    return [...super.effects(roles), clear(roles.from), not(on(roles.block, roles.from))];
  }
}

/** Puts a block on the table. */
export class Drop extends Release {
  override effects(roles: Roles<Drop>): Literal[] {
    return [...super.effects(roles), ontable(roles.block)];
  }
}

/** Puts a block on another. */
export class Stack extends Release {
  @role() onto!: string;

  override preconditions(roles: Roles<Stack>): Literal[] {
    return [...super.preconditions(roles), clear(roles.onto)];
  }
  override effects(roles: Roles<Stack>): Literal[] {
    return [...super.effects(roles), on(roles.block, roles.onto), not(clear(roles.onto))];
  }
}

/**
 * The Sussman anomaly, for the robots `robo1`, `robo2` and so on. Neither goal can be finished before the other is
 * begun, so their steps must be interleaved.
 *
 *               a
 *     b         c
 *     a c  -->  b
 */
export function sussman(robots: number) {
  const hands = Array.from({ length: robots }, (_, index) => handempty(`robo${index + 1}`));
  return {
    actions: [Pickup, Drop, Stack, Unstack],
    facts: [on("b", "a"), ontable("a"), ontable("c"), clear("b"), clear("c"), ...hands],
    goals: [on("a", "c"), on("c", "b")],
  };
}

export default sussman(2);
