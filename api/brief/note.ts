/** What the cache remembers of a command: that its check was brief. A note holds no result. */
import { Buffer } from "node:buffer";
import { realpathSync } from "node:fs";
import process from "node:process";
import { keyOf, readEntry, writeEntry } from "../../instrument/cache.js";
import { digest } from "../../instrument/digest.js";
import type { Inputs } from "../../runtime/modules/inputs.js";
import type { RunOptions } from "../options.js";
import type { Report } from "../report.js";

export interface Note {
  /** A digest of all besides the program and the options that could change the course of a check. */
  readonly setting: string;
  readonly inputs: Inputs;
  /** A digest of the worker's report. Null once the main thread has failed to arrive at it. */
  readonly report: string | null;
}

export const digestOf = (report: Report): string => digest(JSON.stringify({ ...report, stats: { ...report.stats, seconds: 0 } }));

/** The place of one command's note. */
export class NoteSlot {
  private readonly key: string;
  private readonly setting: string;

  /** Throws if the file or the working directory is missing. `engine` identifies the build. */
  constructor(options: RunOptions, engine: string) {
    this.key = keyOf("note", JSON.stringify([process.cwd(), options]));
    this.setting = digest(JSON.stringify([engine, realpathSync.native(options.file), process.version, process.execArgv, process.env]));
  }

  read(): Note | undefined {
    const body = readEntry(this.key);
    const note = body?.length ? (JSON.parse(body.toString()) as Note) : undefined;
    return note?.setting === this.setting ? note : undefined;
  }

  write(inputs: Inputs, report: Note["report"]): void {
    writeEntry(this.key, Buffer.from(JSON.stringify({ setting: this.setting, inputs, report } satisfies Note)));
  }

  clear(): void {
    writeEntry(this.key, Buffer.alloc(0));
  }
}
