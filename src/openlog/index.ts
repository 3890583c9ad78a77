/**
 * Agent programs in OPENLOG and Reactive Pascal: procedures that guide the planner, unfolded into plans or run online.
 *
 * @module eve-planner/openlog
 */

export {
  call,
  check,
  ifThen,
  nil,
  par,
  procedure,
  sequence,
  together,
  whileDo,
  type Command,
  type Procedure,
} from "./syntax/commands.js";
export type { RunOutcome } from "./online.js";
export {
  AgentProgram,
  type AgentProgramOptions,
  type RunOptions,
  type Unfinished,
  type Unfolded,
  type UnfoldOptions,
} from "./agent-program.js";
export type { Dialect } from "./unfolder.js";
