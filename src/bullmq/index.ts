/**
 * Runs the steps of a plan on worker processes, through Redis. It needs the packages `bullmq` and `ioredis`.
 *
 * @module eve-planner/bullmq
 */

export { executeRemotely, type RemoteOptions } from "./execute-remotely.js";
export type { RedisSettings } from "./redis-settings.js";
export { startWorker, type StepWorker, type WorkerOptions } from "./worker.js";
