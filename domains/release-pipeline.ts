/*
 * A release whose steps do real work: each artefact is written, compressed and checksummed, and a manifest lists them
 * all. Nothing here orders the steps. The planner finds three independent chains, and they run side by side. Each
 * checksum is an output, which the manifest reads. With --rollback, a release that fails removes its files again.
 *
 *     RELEASE_FOLDER=/tmp/release eve run domains/release-pipeline.ts --checkpoint /tmp/release.json --rollback
 */
import { createHash } from "node:crypto";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { UrAction, fluent, output, role, type Literal, type Roles, type Run } from "eve-planner";

export const ARTEFACTS = ["library", "manual", "examples"];

export const wanted = fluent<[artefact: string]>("wanted");
export const written = fluent<[artefact: string]>("written");
export const compressed = fluent<[artefact: string]>("compressed");
export const checksummed = output<[artefact: string], { file: string; sha256: string }>("checksummed");
export const released = fluent<[]>("released");

/** What `execute({ context })` can set. */
export interface ReleaseContext {
  /** Where the files go. By default that is `RELEASE_FOLDER`, or else a new temporary folder. */
  readonly folder?: string;
}

type ReleaseRun = Run<ReleaseContext | undefined>;

/** A promise, so that steps which begin together agree on one folder. */
let temporaryFolder: Promise<string> | undefined;

async function makeTemporaryFolder(): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "eve-release-"));
  console.error(`The release goes to ${folder}`);
  return folder;
}

async function folderOf({ context }: ReleaseRun): Promise<string> {
  const chosen = context?.folder ?? process.env.RELEASE_FOLDER;
  if (!chosen) return (temporaryFolder ??= makeTemporaryFolder());
  await mkdir(chosen, { recursive: true });
  return chosen;
}

async function load(run: ReleaseRun, name: string): Promise<Buffer> {
  return readFile(join(await folderOf(run), name), { signal: run.signal });
}

function draftOf(path: string, stepKey: string): string {
  return `${path}.${encodeURIComponent(stepKey)}.draft`;
}

/** A file appears whole or not at all. A step that runs again after a crash has the same key, and reuses its draft. */
async function store(run: ReleaseRun, name: string, content: string | Uint8Array): Promise<void> {
  const path = join(await folderOf(run), name);
  const draft = draftOf(path, run.idempotencyKey);
  try {
    await writeFile(draft, content, { signal: run.signal });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Undoes `store`. The step may have stopped at any point, so its file may be missing, and its draft may be left. */
async function discard(run: ReleaseRun, name: string): Promise<void> {
  const path = join(await folderOf(run), name);
  await rm(draftOf(path, run.stepKey!), { force: true });
  await rm(path, { force: true });
}

/** Writes `ARTEFACT.txt`, in place of a real build. */
export class Write extends UrAction {
  @role() artefact!: string;

  override preconditions({ artefact }: Roles<Write>): Literal[] {
    return [wanted(artefact)];
  }
  override effects({ artefact }: Roles<Write>): Literal[] {
    return [written(artefact)];
  }
  override async perform(run: ReleaseRun): Promise<void> {
    const lines = Array.from({ length: 10_000 }, (_, index) => `Line ${index + 1} of the ${this.artefact}.\n`);
    await store(run, `${this.artefact}.txt`, lines.join(""));
  }
  async compensate(run: ReleaseRun): Promise<void> {
    await discard(run, `${this.artefact}.txt`);
  }
}

/** Makes `ARTEFACT.txt.gz`. */
export class Compress extends UrAction {
  @role() artefact!: string;

  override preconditions({ artefact }: Roles<Compress>): Literal[] {
    return [written(artefact)];
  }
  override effects({ artefact }: Roles<Compress>): Literal[] {
    return [compressed(artefact)];
  }
  override async perform(run: ReleaseRun): Promise<void> {
    const name = `${this.artefact}.txt`;
    await store(run, `${name}.gz`, await promisify(gzip)(await load(run, name)));
  }
  async compensate(run: ReleaseRun): Promise<void> {
    await discard(run, `${this.artefact}.txt.gz`);
  }
}

/** Makes `ARTEFACT.txt.gz.sha256`, which `sha256sum --check` reads. */
export class Checksum extends UrAction {
  @role() artefact!: string;

  override preconditions({ artefact }: Roles<Checksum>): Literal[] {
    return [compressed(artefact)];
  }
  override effects({ artefact }: Roles<Checksum>): Literal[] {
    return [checksummed(artefact)];
  }
  override async perform(run: ReleaseRun): Promise<void> {
    const file = `${this.artefact}.txt.gz`;
    const archive = await load(run, file);
    const sha256 = createHash("sha256").update(archive).digest("hex");
    await store(run, `${file}.sha256`, `${sha256}  ${file}\n`);
    run.provide(checksummed(this.artefact), { file, sha256 });
  }
  async compensate(run: ReleaseRun): Promise<void> {
    await discard(run, `${this.artefact}.txt.gz.sha256`);
  }
}

/** Lists every archive with its checksum in `manifest.json`. */
export class WriteManifest extends UrAction {
  override preconditions(): Literal[] {
    return ARTEFACTS.map((artefact) => checksummed(artefact));
  }
  override effects(): Literal[] {
    return [released()];
  }
  override async perform(run: ReleaseRun): Promise<void> {
    const archives = ARTEFACTS.map((artefact) => run.read(checksummed(artefact)));
    await store(run, "manifest.json", `${JSON.stringify({ archives }, undefined, 2)}\n`);
  }
  async compensate(run: ReleaseRun): Promise<void> {
    await discard(run, "manifest.json");
  }
}

export default {
  actions: [Write, Compress, Checksum, WriteManifest],
  facts: ARTEFACTS.map((artefact) => wanted(artefact)),
  goals: [released()],
};
