/**
 * While a trace is recorded, each number of the state is replaced by a tracer: an object that reveals nothing of its
 * value but through the functions here, which note every use. So the run would go the same way for all values that pass
 * the same tests. Whatever else is done to a tracer spoils the recording, and that transition is always run.
 *
 * Booleans and short strings, together called enums, get tracers too. The register of one holds the word that a
 * snapshot writes for it. Tests of equality and of truth are noted, and any other use pins it.
 *
 * This file belongs to runtime/traces/, whose index.ts gives the idea. It lies in this low room because the operators
 * need it: each must recognise a tracer among its operands.
 */
import { calculate, holds, Instruction, Op } from "./instructions.js";
import { abandon } from "./machine.js";
import { append, create, hasOwn, is, SafeMap } from "./primordials.js";

const NativeProxy = Proxy;
const TO_PRIMITIVE = Symbol.toPrimitive;

/** The registers below this hold tracers, and the rest constants. A run that needs more is not worth a trace. */
const FIRST_CONSTANT = 1024;
const MOST_CONSTANTS = 4096;

export const registers = new Float64Array(FIRST_CONSTANT + MOST_CONSTANTS);

class Recording {
  active = false;
  spoiled = false;
  /** The instructions so far, and the answer that each had, as `Instruction.after` takes it. */
  instructions: Instruction[] = [];
  answers: number[] = [];
  /** The register of each tracer. */
  readonly tracers = new SafeMap<unknown, number>();
  /** The value of each tracer that stands for an enum. */
  readonly enums = new SafeMap<unknown, string | boolean>();
  /** Undefined for a value that is no enum. Filled in by the recorder. */
  wordOfEnum!: (value: unknown) => number | undefined;
  /** The tracers that have been pinned. From then on they count as plain values. */
  readonly pins = new SafeMap<unknown, true>();
  /** The registers of constants, which all traces share. The key of -0 is undefined. */
  readonly constants = new SafeMap<number | undefined, number>();
}

export const recording = new Recording();

export function beginRecording(): void {
  recording.active = true;
  recording.spoiled = false;
  recording.pins.clear();
  recording.tracers.clear();
  recording.enums.clear();
  forgetInstructions();
}

export function forgetInstructions(): void {
  recording.instructions = [];
  recording.answers = [];
}

/** Abandons the run that is being recorded, because it did something that a trace cannot express. */
export function spoil(): never {
  recording.spoiled = true;
  abandon();
}

export function note(instruction: Instruction, answer: number): void {
  if (recording.spoiled || recording.instructions.length >= FIRST_CONSTANT) spoil();
  append(recording.instructions, instruction);
  append(recording.answers, answer);
}

export const isTracer = (value: unknown): boolean => recording.active && recording.tracers.has(value);
export const isTracedEnum = (value: unknown): boolean => recording.active && recording.enums.has(value);
export const isTracedNumber = (value: unknown): boolean => isTracer(value) && !recording.enums.has(value);

/**
 * Converting a tracer to a primitive pins it, and so does reading a string's length or characters. Any other operation
 * on it as an object spoils the recording, since a primitive would have behaved differently.
 */
const TRAPS = create(null) as Record<string, unknown>;
for (const name of Object.getOwnPropertyNames(Reflect)) TRAPS[name] = spoil;
TRAPS.get = (_: object, key: PropertyKey, tracer: unknown): unknown => {
  if (key === TO_PRIMITIVE && isTracer(tracer)) return (): unknown => pinned(tracer);
  const value = isTracedEnum(tracer) ? pinned(tracer) : spoil();
  return hasOwn(value as object, key) ? (value as never)[key] : spoil();
};

export function newTracer(value: number): object {
  const register = recording.tracers.size;
  if (value !== value || register === FIRST_CONSTANT) spoil();
  const tracer = new NativeProxy({}, TRAPS);
  registers[register] = value;
  recording.tracers.set(tracer, register);
  return tracer;
}

/** A tracer for a value that is an enum, and else the value. */
export function tracedIfEnum(value: unknown): unknown {
  const word = recording.wordOfEnum(value);
  if (word === undefined) return value;
  const tracer = newTracer(word);
  recording.enums.set(tracer, value as string | boolean);
  return tracer;
}

/** The register of a tracer or of a plain number. */
export function registerOf(operand: unknown): number {
  const { constants, tracers } = recording;
  if (typeof operand !== "number") return tracers.get(operand)!;
  const key = is(operand, -0) ? undefined : operand;
  if (!constants.has(key)) {
    if (constants.size === MOST_CONSTANTS) spoil();
    registers[FIRST_CONSTANT + constants.size] = operand;
    constants.set(key, FIRST_CONSTANT + constants.size);
  }
  return constants.get(key)!;
}

const valueOf = (operand: unknown): number => (typeof operand === "number" ? operand : registers[registerOf(operand)]);
const isKnown = (operand: unknown): boolean => typeof operand === "number" || recording.pins.has(operand);

/** Pins a tracer: returns its value, and makes the trace hold for that value alone. Other values pass unchanged. */
export function pinned<T>(value: T): T | number {
  if (!isTracer(value)) return value;
  const number = valueOf(value);
  const plain = (recording.enums.get(value) as T | undefined) ?? number;
  if (isKnown(value)) return plain;
  if (is(number, -0)) spoil();
  note(new Instruction(Op.Pin, registerOf(value)), number);
  recording.pins.set(value, true);
  return plain;
}

/** Whether both operands are numbers and one at least is traced, as `compute` and `test` need. */
export function areTraced(x: unknown, y: unknown): boolean {
  if (!recording.active) return false;
  return isTracedNumber(x) ? typeof y === "number" || isTracedNumber(y) : typeof x === "number" && isTracedNumber(y);
}

export function compute(op: Op, x: unknown, y: unknown = 0): unknown {
  const value = calculate(op, valueOf(x), valueOf(y));
  if (isKnown(x) && isKnown(y)) return value;
  const result = newTracer(value);
  note(new Instruction(op, registerOf(x), registerOf(y), registerOf(result)), 1);
  return result;
}

export function test(op: Op, x: unknown, y: unknown): boolean {
  const answer = holds(op, valueOf(x), valueOf(y));
  if (!isKnown(x) || !isKnown(y)) note(new Instruction(op, registerOf(x), registerOf(y)), answer ? 1 : 0);
  return answer;
}

/** Strict equality, where one operand at least is a traced enum, and neither is lazy. */
export function areSameEnums(x: unknown, y: unknown): boolean {
  const one = isTracedEnum(x) ? x : recording.wordOfEnum(x);
  const other = isTracedEnum(y) ? y : recording.wordOfEnum(y);
  if (one === undefined || other === undefined || !test(Op.Equal, one, other)) return false;
  if (isKnown(one) || isKnown(other)) recording.pins.set(isKnown(one) ? other : one, true);
  return true;
}
