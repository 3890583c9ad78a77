/*
 * The entry by which a process shows that it holds a lock, and the test of whether that process still lives.
 *
 * On Linux the entry is a socket on which the holder listens. The kernel closes it however the process ends, so the
 * test is right even if the process id has been given out again, or belongs to another container. Where no socket can
 * be made, the entry is an empty file, and the process id in its name has to do.
 */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { closeSync, lstatSync, openSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type Server } from "node:net";
import { join } from "node:path";
import { hasCode } from "../input-error.js";

const ENTRY_NAME = /^(?<processId>[1-9]\d{0,8})-[0-9a-f]{16}$/;

export interface HolderEntry {
  /** No other entry ever has this name. */
  readonly name: string;
  readonly server: Server | undefined;
}

/** Makes the entry of this process in a folder. */
export async function createEntry(folder: string): Promise<HolderEntry> {
  const name = `${process.pid}-${randomBytes(8).toString("hex")}`;
  const server = process.platform === "linux" ? await tryListen(folder, name) : undefined;
  if (!server) {
    // Some file systems leave a file behind when they refuse a socket.
    rmSync(join(folder, name), { force: true });
    writeFileSync(join(folder, name), "");
  }
  return { name, server };
}

/** The process that made an entry, or nothing if this is not the name of one. */
export function processIdOf(name: string): number | undefined {
  const digits = ENTRY_NAME.exec(name)?.groups?.processId;
  return digits === undefined ? undefined : Number(digits);
}

/** In doubt, a holder counts as alive. */
export async function isHolderAlive(folder: string, name: string): Promise<boolean> {
  try {
    if (lstatSync(join(folder, name)).isSocket()) await withShortPath(folder, name, connectAndLeave);
    // The signal 0 only asks whether the process exists.
    else process.kill(processIdOf(name)!, 0);
    return true;
  } catch (error) {
    return !hasCode(error, ["ECONNREFUSED", "ESRCH", "ENOENT"]);
  }
}

async function tryListen(folder: string, name: string): Promise<Server | undefined> {
  const server = createServer((connection) => connection.destroy());
  server.unref();
  // A connection that cannot be accepted has had its answer, and must not end the run.
  server.on("error", () => {});
  try {
    await withShortPath(folder, name, async (path) => {
      server.listen({ path, writableAll: true });
      await once(server, "listening");
    });
    return server;
  } catch {
    return undefined;
  }
}

async function connectAndLeave(path: string): Promise<void> {
  const connection = connect(path);
  await once(connection, "connect");
  connection.destroy();
}

/** The path of a socket has at most 107 bytes, so the folder is named by a descriptor. */
async function withShortPath(folder: string, name: string, use: (path: string) => Promise<void>): Promise<void> {
  const descriptor = openSync(folder, "r");
  try {
    await use(`/proc/self/fd/${descriptor}/${name}`);
  } finally {
    closeSync(descriptor);
  }
}
