/**
 * A trail is the token from which a run is replayed. It holds what each draw returned, not how the search split it, so
 * it stays valid when the search changes.
 *
 * Format 1 is `t1.` and then base64url of zlib of words joined by spaces. The first word is the heading:
 *
 * - `s` if states are observed at `step()`, and `d` if before each draw. The letter is a capital if random bytes are
 *   drawn when they are made, as in a simulation, and not when read.
 * - Then `u` if the digits of a UUID are drawn when it is made, though bytes are drawn when read.
 * - Then the number of observed states, if the run stops at the last of them before its end.
 * - Then `:start:observed` if the trail ends in a loop, of which it holds one round, and `!` if that is a livelock.
 * - Then `@date,uptime,monotonic` if the program reads a clock that does not start as `DEFAULT_CLOCK` does.
 * - Then `~modules,without` if the run has unknown seeds: how many modules were in the base heap, and `Plan.without`.
 *   The names of the functions that were declared to be generators follow, each after a comma.
 * - Then `#` and the name of each package in `Plan.sampledPackages`.
 *
 * Each other word is a letter and a value: `r` and what `Math.random()` returned, or `f` (flip), `i` (randomInt), `w`
 * (weighted), `u` (rare) or `c` (choose) and `index/count` among the possible answers. A draw that
 * takes the place of a generator's output is `g`, its value, a slash, and which output that is since the last word.
 */
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import { escape, unescape } from "node:querystring";
import type * as Zlib from "node:zlib";
import { Refusal } from "../../instrument/refusal.js";
import type { ClockStart } from "./clock-start.js";

/** One draw or choice: its letter, its value or index, and for an index the number of possible answers. */
export interface Entry {
  readonly code: string;
  readonly value: number;
  readonly width?: number;
}

export interface Trail {
  readonly clocked: boolean;
  readonly eagerBytes?: boolean | undefined;
  readonly wholeUuids?: boolean | undefined;
  readonly clock?: ClockStart | undefined;
  readonly seeds?:
    { readonly modules: number; readonly without: number; readonly generators: readonly string[] } | undefined;
  readonly sampledPackages?: readonly string[] | undefined;
  readonly pauseAt: number | undefined;
  readonly entries: readonly Entry[];
  /** The entries from `start` on repeat for ever, with so many observed states in each round. */
  readonly loop?: { readonly start: number; readonly observed: number; readonly isLivelock?: boolean } | undefined;
}

const PREFIX = "t1.";
const HEADING =
  /^([sdSD])(u)?(\d*)(?::(\d+):(\d+)(!)?)?(?:@(-?\d{1,16}),(\d{1,16}),(\d{1,16}))?(?:~(\d{1,9},\d{1,2}(?:,[\w$]+)*))?$/;
const MAX_TEXT_BYTES = 2 ** 28;
const zlib = (): typeof Zlib => createRequire(import.meta.url)("node:zlib") as typeof Zlib;

export function toToken(trail: Trail): string {
  const { clocked, eagerBytes, wholeUuids, clock, seeds, sampledPackages = [], pauseAt, entries, loop } = trail;
  const words = entries.map(({ code, value, width }) => `${code}${value}${width === undefined ? "" : `/${width}`}`);
  const letter = (eagerBytes ? "DS" : "ds")[Number(clocked)];
  const loopPart = loop ? `:${loop.start}:${loop.observed}${loop.isLivelock ? "!" : ""}` : "";
  const clockPart = clock ? `@${clock.date},${clock.uptime},${clock.monotonic}` : "";
  const seedsPart = seeds ? `~${[seeds.modules, seeds.without, ...seeds.generators].join()}` : "";
  const packagesPart = sampledPackages.map((name) => `#${escape(name)}`).join("");
  const text = [
    `${letter}${wholeUuids && !eagerBytes ? "u" : ""}${pauseAt ?? ""}${loopPart}${clockPart}${seedsPart}` +
      packagesPart,
    ...words,
  ].join(" ");
  return PREFIX + zlib().deflateSync(text).toString("base64url");
}

export function fromToken(token: string): Trail {
  if (/^t([2-9]|\d\d+)\./.test(token))
    throw new Refusal(
      "This trail is from a newer version of tsjpf",
      "Upgrade tsjpf, or run the check again for a new trail.",
    );
  const damaged = new Refusal(
    "This trail is damaged, or is no trail",
    `Copy the whole token, which starts with "${PREFIX}", from the report.`,
  );
  let text: string;
  try {
    text = zlib()
      .inflateSync(Buffer.from(token.slice(PREFIX.length), "base64url"), { maxOutputLength: MAX_TEXT_BYTES })
      .toString();
  } catch {
    throw damaged;
  }
  const [first, ...words] = text.split(" ");
  const [heading, ...packages] = first.split("#");
  const [, letter, uuids, pause, start, observed, mark, date, uptime, monotonic, seeds] = HEADING.exec(heading) ?? [];
  const [modules, without, ...generators] = seeds ? seeds.split(",") : [];
  const loop = start
    ? { start: Number(start), observed: Number(observed), ...(mark && { isLivelock: true }) }
    : undefined;
  if (!token.startsWith(PREFIX) || !letter) throw damaged;
  if (loop && (loop.start > words.length || (loop.observed > 0 && loop.observed >= Number(pause)))) throw damaged;
  const entries = words.map((word): Entry => {
    const [value, width] = word.slice(1).split("/").map(Number);
    if (!/^(r[\d.e-]+|g[\d.e-]+\/\d+|[fiwuc]\d+\/\d+)$/.test(word) || !(value < (word[0] === "g" ? 1 : (width ?? 1))))
      throw damaged;
    return { code: word[0], value, width };
  });
  return {
    clocked: "sS".includes(letter),
    ...("SD".includes(letter) && { eagerBytes: true }),
    ...(uuids && { wholeUuids: true }),
    ...(date && { clock: { date: Number(date), uptime: Number(uptime), monotonic: Number(monotonic) } }),
    ...(seeds && { seeds: { modules: Number(modules), without: Number(without), generators } }),
    ...(packages.length > 0 && { sampledPackages: packages.map((name) => unescape(name)) }),
    pauseAt: pause ? Number(pause) : undefined,
    entries,
    loop,
  };
}

/** Whether an entry is the draw for a generator's output, when there have been so many outputs since the last entry. */
export const isOutput = (entry: Entry | undefined, outputs: number): boolean =>
  entry?.code === "g" && entry.width === outputs;
