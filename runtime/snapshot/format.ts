/**
 * The bytes of a state: a list of unsigned integers, seven bits to a byte. An even one is a small integer. An odd
 * one has a tag in its next three bits and a payload above them.
 *
 * Objects are numbered in the order met. The first mention of one says how to make it, and its contents follow
 * after the roots, in the same order. Equal bytes therefore mean equal heaps, aliasing and cycles included.
 */
import { append, SafeMap } from "../machine/primordials.js";

/** The payload of `Object` is a shape. */
export const enum Tag {
  Special,
  String,
  Base,
  Seen,
  Cell,
  Array,
  Object,
  Other,
}

export const enum Special {
  Undefined,
  Null,
  False,
  True,
  Hole,
  Double,
  Text,
  BigInt,
  RegisteredSymbol,
  Dead,
}

/** Payloads of `Tag.Other`. Those from `FirstKind` on are an index into `kinds`. */
export const enum Other {
  Instance,
  Closure,
  Constructor,
  Cursor,
  Draw,
  Variable,
  Operation,
  Die,
  Fact,
  Tuple,
  Symbol,
  FirstKind,
}

/** How the contents of a numbered object are written. A `Kind` in its place stands for the object's whole image. */
export const enum Body {
  None,
  Cell,
  Array,
  Object,
  Instance,
  Cursor,
  Die,
}

/** Numbers things that many states share. Equal keys get equal numbers. */
export class Table<T> {
  readonly items: T[] = [];
  private readonly ids = new SafeMap<string, number>();

  find(key: string): number | undefined {
    return this.ids.get(key);
  }

  add(key: string, item: T): number {
    this.ids.set(key, this.items.length);
    append(this.items, item);
    return this.items.length - 1;
  }
}

/**
 * Short strings are written as their number in `strings`, until that is full. Others are written in full. A string
 * never moves from one encoding to the other, which keeps the bytes canonical.
 */
const MAX_SHARED_STRINGS = 1 << 17;
const MAX_SHARED_LENGTH = 256;

export const strings = new Table<string>();

/** -1 for a string that is written in full. */
export function idOfString(text: string): number {
  if (text.length > MAX_SHARED_LENGTH) return -1;
  return strings.find(text) ?? (strings.items.length < MAX_SHARED_STRINGS ? strings.add(text, text) : -1);
}

export const wordOfTag = (tag: Tag, payload: number): number => payload * 16 + tag * 2 + 1;

const FALSE_WORD = wordOfTag(Tag.Special, Special.False);
const TRUE_WORD = wordOfTag(Tag.Special, Special.True);

/** An enum is a boolean or a string with a number, which takes one word. Undefined for any other value. */
export function wordOfEnum(value: unknown): number | undefined {
  if (typeof value === "boolean") return value ? TRUE_WORD : FALSE_WORD;
  const id = typeof value === "string" ? idOfString(value) : -1;
  return id < 0 ? undefined : wordOfTag(Tag.String, id);
}

/** Whether a word that begins with this byte is that of an enum. */
export const beginsEnum = (byte: number): boolean =>
  (byte & 15) === Tag.String * 2 + 1 || byte === FALSE_WORD || byte === TRUE_WORD;

/** Ranges and linear functions of draws. */
export const drawParts = new Table<object>();
