import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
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
export async function startRedis(program: string, ...more: string[]): Promise<{ url: string; server: ChildProcess }> {
  const port = await freePort();
  const flags = ["--port", String(port), "--bind", "127.0.0.1", "--save", "", ...more];
  const server = spawn(program, flags, { cwd: tmpdir() });
  let log = "";
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => (log += text).includes("Ready to accept connections") && resolve(undefined));
    server.once("error", reject).once("exit", () => reject(new Error(`redis-server has ended:\n${log}`)));
  });
  return { url: `redis://127.0.0.1:${port}`, server };
}

/** Stands between clients and a test's own server, so that the test can break the link. */
export async function startRelay(serverUrl: string) {
  const links: { near: Socket; far: Socket }[] = [];
  let isOpen = true;
  const relay = createServer((near) => {
    near.on("error", () => {});
    if (!isOpen) return void near.destroy();
    const far = connect(Number(new URL(serverUrl).port), "127.0.0.1").on("error", () => {});
    near.pipe(far).pipe(near);
    links.push({ near, far });
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");

  function cut(): void {
    isOpen = false;
    for (const { near, far } of links.splice(0)) [near, far].forEach((socket) => socket.destroy());
  }
  return {
    url: `redis://127.0.0.1:${(relay.address() as AddressInfo).port}`,
    cut,
    mend: () => void (isOpen = true),
    /** The connections so far stay open, and carry nothing. New ones work. */
    silence(): void {
      for (const { near, far } of links) {
        near.unpipe(far).resume();
        far.unpipe(near).destroy();
      }
    },
    close(): void {
      cut();
      relay.close();
    },
  };
}
