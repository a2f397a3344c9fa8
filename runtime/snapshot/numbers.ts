/** Encodes the program's numbers: an integer of up to 29 bits as one word, zigzag coded, and any other as a double. */
import type { Reader } from "./bytes.js";
import { Special, Tag, wordOfTag } from "./format.js";

/** The word that announces a number which is no small integer. Its two halves follow. */
export const DOUBLE_WORD = wordOfTag(Tag.Special, Special.Double);
export const MOST_NUMBER_BYTES = 11;

const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

export const isSmall = (value: unknown): value is number =>
  typeof value === "number" && (value << 3) >> 3 === value && (value !== 0 || 1 / value > 0);
export const wordOfSmall = (small: number): number => ((small << 1) ^ (small >> 31)) << 1;
export const smallOfWord = (word: number): number => (word >>> 2) ^ -((word >>> 1) & 1);

/** Both of these return the position after what they wrote. */
export function putWord(bytes: Uint8Array, at: number, word: number): number {
  for (; word > 127; word >>>= 7) bytes[at++] = word | 128;
  bytes[at] = word;
  return at + 1;
}

export function putNumber(bytes: Uint8Array, at: number, value: number): number {
  if (isSmall(value)) return putWord(bytes, at, wordOfSmall(value));
  double[0] = value === value ? value : NaN;
  bytes[at] = DOUBLE_WORD;
  return putWord(bytes, putWord(bytes, at + 1, halves[0]), halves[1]);
}

/** Reads what follows `DOUBLE_WORD`. */
export function readDouble(input: Reader): number {
  halves[0] = input.word();
  halves[1] = input.word();
  return double[0];
}
