/**
 * Virtual time. It passes only between timers, and is no part of the state until the program turns out to read it.
 * A real program starts at any time, so each reading is noted, and a check can then try other starts.
 */
import type { Place } from "../../instrument/refusal.js";
import { type ClockStart, DEFAULT_CLOCK } from "../contract/clock-start.js";
import { base, isProgramRunning, withOriginalBuiltIns } from "../heap/base.js";
import { add, divide } from "../language/operators.js";
import { setCell } from "../language/writes.js";
import { concrete, isLazy } from "../lazy/draw.js";
import { Cell } from "../machine/code.js";
import { machine, restart } from "../machine/machine.js";
import { floor, getOwnPropertyDescriptor, toBigInt } from "../machine/primordials.js";
import { direct } from "../machine/stand-in-table.js";
import { currentPlaces, ownPlace } from "../source/places.js";

/** Milliseconds since the start, which may be a draw. Undefined once time has passed uncounted. */
export const clock = new Cell(0);

export function passTime(milliseconds: number): void {
  const { readsClock, snapshots } = machine.plan;
  setCell(clock, readsClock || !snapshots ? add(clock.value as number, milliseconds) : undefined);
}

/**
 * Milliseconds since the start. If time has passed uncounted, the check starts again and counts it, unless the time is
 * not `needed`: it is then undefined.
 */
export const elapsed = (needed = true): number =>
  (clock.value ?? (needed ? restart({ readsClock: true }) : undefined)) as number;

class Readings {
  count = 0;
  /** Of the first reading: its place, and how many modules had joined the base heap before it. */
  place: Place | undefined = undefined;
  modulesBefore = Infinity;

  start: ClockStart;

  constructor(readonly firstStart: ClockStart) {
    this.start = firstStart;
  }
}

export let readings = new Readings(DEFAULT_CLOCK);

export function resetClock(start = DEFAULT_CLOCK): void {
  readings = new Readings(start);
}

function startOf(which: keyof ClockStart): number {
  if (isProgramRunning() && readings.count++ === 0) {
    readings.place = withOriginalBuiltIns(() => ownPlace(currentPlaces()));
    readings.modulesBefore = base.generation;
  }
  return readings.start[which];
}

export const dateNow = (): unknown => add(startOf("date"), elapsed());

/** Whether a value is a date as it is, as text, cut to 32 bits, in seconds, or modulo the prime 2^31 - 1. */
function isFormOf(date: number, value: unknown): boolean {
  if (typeof value !== "number") return value === `${date}`;
  const isCut = value === (date | 0) || value === date >>> 0 || value === date % (2 ** 31 - 1);
  return value === date || isCut || value === floor(date / 1000);
}

/** Whether a value is a form of the date at the start or now. */
export function isClockReading(value: unknown): boolean {
  const { date } = readings.start;
  if (readings.count === 0) return false;
  return isFormOf(date, value) || (typeof clock.value === "number" && isFormOf(date + clock.value, value));
}

/** Whether another start is being tried, and shows that a value only looked like a reading at the first. */
export const isMistakenForReading = (value: unknown): boolean =>
  readings.start !== readings.firstStart && isFormOf(readings.firstStart.date, value) && !isClockReading(value);

const NativeDate = Date;
const { getTime } = Date.prototype;

/** In the place of a date that is only asked for its time. */
class Moment {
  getTime(): unknown {
    return dateNow();
  }
}
direct([Moment, Moment.prototype.getTime]);

/**
 * The constructor for a `new Date().getTime()`. A real date cannot hold a lazy time, so it would split every delay that
 * has passed.
 */
export function forItsTime(type: unknown): unknown {
  if (type !== NativeDate || !isLazy(clock.value)) return type;
  return getOwnPropertyDescriptor(NativeDate.prototype, "getTime")?.value === getTime ? Moment : type;
}

export const performanceNow = (): unknown => add(startOf("uptime"), elapsed());
export const timeOrigin = (): number => startOf("date") - startOf("uptime");
export const uptime = (): unknown => divide(performanceNow() as number, 1000);

const monotonicNow = (): number => startOf("monotonic") + (concrete(elapsed(), "a time in nanoseconds") as number);

export const nanoseconds = (): bigint => toBigInt(monotonicNow()) * 1_000_000n;

export function hrtime(since: readonly number[] = [0, 0]): number[] {
  const now = monotonicNow();
  const seconds = floor(now / 1000) - since[0];
  const rest = (now % 1000) * 1e6 - since[1];
  return rest < 0 ? [seconds - 1, rest + 1e9] : [seconds, rest];
}
