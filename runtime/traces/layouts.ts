/**
 * A layout is the bytes of a state with its numbers left open. It is written as a template: a list of bytes, with
 * `~register` for each number. The decoder only stores such numbers, so all states of a layout decode to one structure.
 */
import type { Reader, Writer } from "../heap/bytes.js";
import { DOUBLE_WORD, MOST_NUMBER_BYTES, putNumber, readDouble, smallOfWord } from "../heap/numbers.js";
import type { Step } from "./steps.js";

/** A node of the trie of templates. No state's bytes are the start of another's, so a node without `next` ends one. */
export class Layout {
  next: Layout | undefined = undefined;
  /** What else may stand in this place. */
  other: Layout | undefined = undefined;
  traces: Step | undefined = undefined;

  constructor(readonly item: number) {}
}

export class Layouts {
  private readonly root = new Layout(0);

  add(template: Int32Array): Layout {
    let node = this.root;
    for (let i = 0; i < template.length; i++) {
      node = node.next ??= new Layout(template[i]);
      while (node.item !== template[i]) node = node.other ??= new Layout(template[i]);
    }
    return node;
  }

  /** The traces for the state at the reader's position, whose numbers are then in the registers. */
  match(input: Reader, registers: Float64Array): Step | undefined {
    const { bytes } = input;
    let { at } = input;
    for (let node = this.root.next; node !== undefined; ) {
      const { item } = node;
      const byte = bytes[at];
      if (item === byte) at++;
      else if (item >= 0 || ((byte & 1) === 1 && byte !== DOUBLE_WORD)) {
        node = node.other;
        continue;
      } else if (byte < 128 && byte !== DOUBLE_WORD) {
        registers[~item] = smallOfWord(byte);
        at++;
      } else {
        input.at = at;
        const word = input.word();
        const value = (registers[~item] = word === DOUBLE_WORD ? readDouble(input) : smallOfWord(word));
        if (value !== value) return undefined;
        at = input.at;
      }
      if (node.next === undefined) return node.traces;
      node = node.next;
    }
    return undefined;
  }
}

export function fillIn(template: Int32Array, registers: Float64Array, out: Writer): void {
  const { length } = template;
  const bytes = out.reserve(MOST_NUMBER_BYTES * length);
  let at = out.length;
  for (let i = 0; i < length; i++) {
    const item = template[i];
    if (item >= 0) bytes[at++] = item;
    else at = putNumber(bytes, at, registers[~item]);
  }
  out.length = at;
}
