/**
 * Matches states to layouts, and writes states from them. A layout is the bytes of a state with its numbers and enums
 * left open. It is written as a template: a list of bytes, with a negative item for each. The decoder stores such
 * values without acting on them, so all states of a layout decode to the same structure.
 */
import type { Instruction } from "../machine/instructions.js";
import { append } from "../machine/primordials.js";
import type { Reader, Writer } from "../snapshot/bytes.js";
import { beginsEnum } from "../snapshot/format.js";
import {
  DOUBLE_WORD,
  isSmall,
  MOST_NUMBER_BYTES,
  putNumber,
  putWord,
  readDouble,
  smallOfWord,
  wordOfSmall,
} from "../snapshot/numbers.js";

const { Int32Array } = globalThis;

/** An open item is the complement of a register, with this added to the register if it is for an enum. */
const ENUM = 1 << 16;

export const itemFor = (register: number, isEnum: boolean): number => ~(isEnum ? ENUM + register : register);
const isForEnum = (item: number): boolean => item <= ~ENUM;
const registerIn = (item: number): number => ~item & (ENUM - 1);

/** Ends a template. No state's bytes are the start of another's, so nothing else can stand in its place. */
const END = 256;
const NO_NODE = 0;

/**
 * A trie of templates. A node is two entries of `nodes`: an item, and its sibling, which is another item that may stand
 * at this position. Its child is the node that follows it, so a match mostly reads memory in order. In an `END`, the
 * second entry is a position in `traces`.
 */
export class Layouts {
  private nodes = new Int32Array(1 << 10);
  private length = 0;
  private readonly traces: Instruction[] = [];

  /** The root of the layout's tree of traces, which is `first` if the layout is new. */
  add(template: readonly number[], first: Instruction): Instruction {
    let node = 0;
    let at = 0;
    while (this.length > 0 && at < template.length) {
      if (this.nodes[node] === template[at]) [node, at] = [node + 2, at + 1];
      else if (this.nodes[node + 1] !== NO_NODE) node = this.nodes[node + 1];
      else {
        this.nodes[node + 1] = this.length;
        break;
      }
    }
    if (at === template.length) return this.traces[this.nodes[node + 1]];
    while (at < template.length) this.push(template[at++], NO_NODE);
    this.push(END, this.traces.length);
    append(this.traces, first);
    return first;
  }

  private push(item: number, link: number): void {
    if (this.length === this.nodes.length) {
      const old = this.nodes;
      this.nodes = new Int32Array(2 * this.length);
      for (let i = 0; i < this.length; i++) this.nodes[i] = old[i];
    }
    this.nodes[this.length++] = item;
    this.nodes[this.length++] = link;
  }

  /** The traces for the state at the reader's position, whose values are then in the registers. */
  match(input: Reader, registers: Float64Array): Instruction | undefined {
    if (this.length === 0) return undefined;
    const { nodes } = this;
    const { bytes } = input;
    let { at } = input;
    for (let node = 0; ; node += 2) {
      let item = nodes[node];
      if (item === END) return this.traces[nodes[node + 1]];
      const byte = bytes[at];
      for (; item !== byte && !fits(item, byte); item = nodes[node]) {
        node = nodes[node + 1];
        if (node === NO_NODE) return undefined;
      }
      if (item === byte) at++;
      else if (byte < 128 && byte !== DOUBLE_WORD) {
        registers[registerIn(item)] = isForEnum(item) ? byte : smallOfWord(byte);
        at++;
      } else {
        input.at = at;
        const word = input.word();
        const value = isForEnum(item) ? word : word === DOUBLE_WORD ? readDouble(input) : smallOfWord(word);
        if (value !== value) return undefined;
        registers[registerIn(item)] = value;
        at = input.at;
      }
    }
  }
}

/** Whether an item is open, and takes a word that begins with this byte. */
const fits = (item: number, byte: number): boolean =>
  item < 0 && (isForEnum(item) ? beginsEnum(byte) : (byte & 1) === 0 || byte === DOUBLE_WORD);

/** Packs a template for `fillIn`. Up to three bytes share an item, lowest first, with their count in its top byte. */
export function stencilOf(template: readonly number[]): Int32Array {
  const items: number[] = [];
  for (let at = 0; at < template.length;) {
    let run = 0;
    let count = 0;
    for (; count < 3 && at < template.length && template[at] >= 0; count++) run |= template[at++] << (8 * count);
    append(items, count > 0 ? (count << 24) | run : template[at++]);
  }
  const stencil = new Int32Array(items.length);
  for (let i = 0; i < items.length; i++) stencil[i] = items[i];
  return stencil;
}

/**
 * Writes a state from a stencil and the registers. This is the hottest loop of all, so it stores four bytes at a time,
 * and lets the next store overwrite the excess.
 */
export function fillIn(stencil: Int32Array, registers: Float64Array, out: Writer): void {
  const { length } = stencil;
  const bytes = out.reserve(MOST_NUMBER_BYTES * length);
  const { view } = out;
  let at = out.length;
  for (let i = 0; i < length; i++) {
    const item = stencil[i];
    if (item >= 0) {
      view.setInt32(at, item, true);
      at += item >> 24;
      continue;
    }
    const value = registers[registerIn(item)];
    const word = isForEnum(item) ? value | 0 : isSmall(value) ? wordOfSmall(value) : 1 << 14;
    if (word < 1 << 7) bytes[at++] = word;
    else if (word < 1 << 14) {
      view.setInt32(at, ((word >> 7) << 8) | (word & 127) | 128, true);
      at += 2;
    } else at = isForEnum(item) ? putWord(bytes, at, word) : putNumber(bytes, at, value);
  }
  out.length = at;
}
