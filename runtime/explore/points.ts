/**
 * Keeps something for each point of the program. A point is a stack of calls with the small integers in their frames,
 * among which are the indices of the loops that are under way.
 */
import { Cursor } from "../heap/cursor.js";
import { proxies } from "../heap/kinds.js";
import { frameSizes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { SafeMap } from "../machine/primordials.js";

const SMALL_BITS = 0xff;
const MOST_NODES = 1 << 15;

/** A node of a trie. An edge is a small integer, or the complement of a site. */
class Node<T> {
  readonly next = new SafeMap<number, Node<T>>();
  kept: T | undefined = undefined;
}

export class Points<T> {
  private readonly root = new Node<T>();
  private nodes = 0;

  /**
   * What is kept for the point at which the program is suspended. A new point gets what `make` gives, if there is room.
   */
  at(make?: () => T): T | undefined {
    const adds = make !== undefined && this.nodes < MOST_NODES;
    const inner = this.follow(this.root, stack.saved, 0, stack.savedEnd, adds);
    const node = inner && this.follow(inner, stack.waiting, stack.waitingStart, stack.waitingEnd, adds);
    return node && (node.kept ??= make?.());
  }

  private follow(from: Node<T>, frames: unknown[], start: number, end: number, adds: boolean): Node<T> | undefined {
    let node: Node<T> | undefined = from;
    for (let at = start, nextFrame = start; node && at < end; at++) {
      const slot = frames[at];
      const value = !proxies.any && slot instanceof Cursor ? slot.index : slot;
      if (typeof value !== "number") continue;
      const isSite = at === nextFrame;
      if (isSite) nextFrame += frameSizes[value];
      else if ((value & SMALL_BITS) !== value) continue;
      const edge = isSite ? ~value : value;
      if (adds && !node.next.has(edge)) {
        node.next.set(edge, new Node());
        this.nodes++;
      }
      node = node.next.get(edge);
    }
    return node;
  }
}
