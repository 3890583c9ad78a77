import { printable } from "../support/errors.js";

export type StreamName = "stdout" | "stderr";

/** What the command line needs of a stream. */
export interface OutputStream {
  write(text: string | Uint8Array, done: (error?: Error | null) => void): unknown;
  on?(event: "error", listener: (error: Error) => void): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** What the command line needs of its process. */
export interface ProcessIo {
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  /**
   * From this call on, Ctrl-C aborts the signal. Until then it ends the process at once, even in the middle of a
   * blocking read or a long computation.
   */
  readonly catchInterrupts: () => AbortSignal;
  /** Rejects with an error that nothing caught. */
  readonly crash?: Promise<never>;
}

const ERASE_LINE = "\r\x1b[K";
/**
 * The progress line must not wrap, or it could not be erased. Cutting it short is not enough, because only the terminal
 * knows how wide a character is.
 */
const STOP_WRAPPING = "\x1b[?7l";
const RESUME_WRAPPING = "\x1b[?7h";

/** Text as whole lines that hold nothing a terminal would act on. JSON stays JSON, with the same value. */
export function printableLines(text: string): string {
  const lines = text.split("\n").map(printable);
  return `${lines.join("\n")}\n`;
}

/** The two output streams. All that the commands print passes here, so no input reaches the terminal as an escape. */
export class Terminal {
  readonly showsProgress: boolean;
  readonly #io: ProcessIo;
  #progressIsShown = false;
  /** The first error of each stream that has failed. Nothing more is written to such a stream. */
  readonly #failures = new Map<OutputStream, NodeJS.ErrnoException>();

  constructor(io: ProcessIo) {
    this.#io = io;
    this.showsProgress = io.stderr.isTTY === true && process.env.TERM !== "dumb";
    for (const stream of [io.stdout, io.stderr]) {
      stream.on?.("error", (error) => this.#recordFailure(stream, error));
    }
  }

  /** Writes a result to stdout. */
  print(text: string): void {
    this.relay("stdout", printableLines(text));
  }

  /** Writes a warning, an error or a remark to stderr. */
  note(text: string): void {
    this.relay("stderr", printableLines(text));
  }

  /** Writes text as it is. */
  relay(name: StreamName, text: string | Uint8Array): void {
    this.eraseProgress();
    this.#write(this.#io[name], text);
  }

  /** Shows a line that lasts until the next output of any kind. */
  showProgress(text: string): void {
    if (!this.showsProgress) return;
    const line = printable(text).slice(0, this.#io.stderr.columns || undefined);
    // The cursor goes back to the start, where the terminal's echo of Ctrl-C cannot push it to another line.
    this.#write(this.#io.stderr, `${ERASE_LINE}${STOP_WRAPPING}${line}${RESUME_WRAPPING}\r`);
    this.#progressIsShown = true;
  }

  eraseProgress(): void {
    if (this.#progressIsShown) this.#write(this.#io.stderr, ERASE_LINE);
    this.#progressIsShown = false;
  }

  /** Waits until the stream has taken all that was written, and says whether it still takes more. */
  async flush(name: StreamName): Promise<boolean> {
    const stream = this.#io[name];
    if (this.#failures.has(stream)) return false;

    // Writes end in order, so an empty one ends after all others.
    const error = await new Promise<Error | null | undefined>((resolve) => stream.write("", resolve));
    this.#recordFailure(stream, error);
    return !this.#failures.has(stream);
  }

  /** Flushes both streams, and says whether the results were delivered. A reader that has had enough is no failure. */
  async close(): Promise<boolean> {
    this.eraseProgress();
    await this.flush("stdout");

    const failure = this.#failures.get(this.#io.stdout);
    const hasReaderLeft = failure?.code === "EPIPE" || failure?.code === "ECONNRESET";
    const wasDelivered = !failure || hasReaderLeft;
    if (!wasDelivered) this.note(`error: Cannot write to standard output: ${failure.message}.`);

    await this.flush("stderr");
    return wasDelivered;
  }

  #write(stream: OutputStream, text: string | Uint8Array): void {
    if (!this.#failures.has(stream)) stream.write(text, (error) => this.#recordFailure(stream, error));
  }

  /** Only the first failure of a stream is kept, because it is the cause of the others. */
  #recordFailure(stream: OutputStream, error: Error | null | undefined): void {
    if (error && !this.#failures.has(stream)) this.#failures.set(stream, error);
  }
}
