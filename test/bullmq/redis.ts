import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function kill(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.signalCode === null)
    await Promise.all([once(child, "exit"), child.kill("SIGKILL")]);
}

/** Starts a server that keeps nothing on disk, on a free loopback port. */
export async function startRedis(program: string): Promise<{ url: string; server: ChildProcess }> {
  const port = await freePort();
  const server = spawn(program, ["--port", String(port), "--bind", "127.0.0.1", "--save", ""], { cwd: tmpdir() });
  let log = "";
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => (log += text).includes("Ready to accept connections") && resolve(undefined));
    server.once("error", reject).once("exit", () => reject(new Error(`redis-server has ended:\n${log}`)));
  });
  return { url: `redis://127.0.0.1:${port}`, server };
}
