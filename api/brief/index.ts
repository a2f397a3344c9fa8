/**
 * A worker takes as long to start as Node itself, and is there to contain a program that runs wild. Searches are
 * deterministic, so the command repeats on its own thread a check that a worker has shown to be brief.
 */
import { readFileSync } from "node:fs";
import { keepBytecode } from "../../instrument/code-cache.js";
import type { Inputs } from "../../runtime/modules/inputs.js";
import { loadBundle } from "../bundles.js";
import { now } from "../clock.js";
import { DEFAULT_MAX_MEMORY, type RunOptions } from "../options.js";
import { unpack } from "../outcome-table.js";
import type { Report } from "../report.js";
import { run } from "../supervisor.js";
import type { Watcher } from "../watched-worker.js";
import type * as Engine from "../worker.js";
import { digestOf, type Note, NoteSlot } from "./note.js";

/** Less than a stuck worker is given to answer Ctrl-C. */
const MOST_MS = 1500;
/** A failed attempt must leave the worker most of the time. */
const LEAST_TIMEOUT_SECONDS = 5;

function slotFor(options: RunOptions): NoteSlot | undefined {
  const { engine, device, extras, timeout = Infinity } = options;
  if (engine === "symbolic" || device === "gpu" || extras || timeout < LEAST_TIMEOUT_SECONDS) return undefined;
  try {
    return new NoteSlot(options, readFileSync(new URL("../worker.bundle.digest", import.meta.url), "latin1"));
  } catch {
    return undefined;
  }
}

/** Undefined if a worker must do the check. */
function repeat(options: RunOptions, note: Note, slot: NoteSlot): Report | undefined {
  const engine = loadBundle<typeof Engine>("api/worker.bundle.js");
  if (!engine.areUnchanged(note.inputs)) return undefined;
  const packed = engine.runInPlace(options, options.maxMemory ?? DEFAULT_MAX_MEMORY, MOST_MS);
  const report = packed && unpack(packed);
  if (report && digestOf(report) === note.report) return report;
  slot.write(note.inputs, null);
  return undefined;
}

async function runAudited(options: RunOptions, watcher: Watcher, slot: NoteSlot): Promise<Report> {
  let inputs: Inputs | undefined;
  const report = await run(options, { ...watcher, onBrief: (found) => (inputs = found) });
  const note = slot.read();
  if (inputs && (note?.report !== null || note.inputs.digest !== inputs.digest)) slot.write(inputs, digestOf(report));
  else if (!inputs && note?.report) slot.clear();
  return report;
}

/** As `run`, for a process that does one check and shares its thread with no one. */
export async function runOnce(options: RunOptions, watcher: Watcher): Promise<Report> {
  const started = now();
  const seconds = (): number => (now() - started) / 1000;
  const slot = slotFor(options);
  const note = slot?.read();
  let report = slot && note?.report ? repeat(options, note, slot) : undefined;
  if (!report) {
    // The worker is about to change the engine's flags.
    keepBytecode();
    const rest = { ...options, timeout: options.timeout && options.timeout - seconds() };
    report = await (slot ? runAudited(rest, watcher, slot) : run(options, watcher));
  }
  return { ...report, stats: { ...report.stats, seconds: seconds() } };
}
