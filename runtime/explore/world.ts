/**
 * Lets a large world join the base heap. Many programs build hundreds of objects in one go, of which a transition then
 * touches few. They can be shared like the data of a module: a state then names those objects by number, and holds only
 * how they have changed.
 *
 * A world is sought where a transition makes the state much larger. Runs that come to the same state there share one
 * copy, and the others each have their own, so only so many copies are made as the time that they save can pay for.
 *
 * A change stays in the state even after its object has died, and the list of a world that is rearranged is dearer as
 * changes than as a list. So if a run writes to such a list, the check starts again and shares only its members.
 */
import { Buffer } from "node:buffer";
import { Restart } from "../contract/plan.js";
import { adopt, base, type BaseObject, findNew, HOST, referentsOf, withOriginalBuiltIns } from "../heap/base.js";
import { Cursor } from "../heap/cursor.js";
import { kindOf, meetsProxy, weakEntries } from "../heap/kinds.js";
import { isLazy } from "../lazy/draw.js";
import { machine } from "../machine/machine.js";
import { isObject, isView, SafeMap } from "../machine/primordials.js";
import type { Writer } from "../snapshot/bytes.js";
import { heldByFrames } from "../states/held.js";

/** In bytes: a smaller state costs a transition little. */
const LARGE_STATE = 256;
const LEAST_GROWTH = 4;
/** A world may have one copy for so many of its bytes, and all copies together are limited too. */
const BYTES_FOR_A_COPY = 32;
const MOST_BYTES = 1 << 20;
/** In values of images: about fifty small objects, or a thousand numbers. */
const BULK = 1024;
/** How many objects above a world may stay in the state, such as the game that holds it. */
const MOST_HOLDERS = 16;

const isNewObject = (value: unknown): value is object => isObject(value) && !base.byValue.has(value);

/** What is random or iterates changes without passing the write barrier. */
function canShare(value: unknown): boolean {
  if (!isObject(value)) return true;
  if (isLazy(value) || meetsProxy(value) || value instanceof Cursor || weakEntries.has(value)) return false;
  return kindOf(value) !== undefined && !(machine.lazyBytes && isView(value));
}

/** An object in a spanning tree of the new ones. */
interface Branch {
  readonly object: object;
  readonly children: Branch[];
  /** Of it and all below it. */
  weight: number;
}

function treeFrom(roots: readonly unknown[]): Branch[] {
  const branches = new Map<object, Branch>();
  function claim(values: readonly unknown[]): Branch[] {
    return values.flatMap((object) => {
      if (!isNewObject(object) || branches.has(object) || isLazy(object)) return [];
      branches.set(object, { object, children: [], weight: 0 });
      return branches.get(object)!;
    });
  }
  const top = claim(roots);
  for (const branch of branches.values()) {
    const referents = referentsOf(branch.object);
    branch.weight = referents.length;
    for (const child of claim(referents)) branch.children.push(child);
  }
  for (const branch of [...branches.values()].reverse())
    for (const child of branch.children) branch.weight += child.weight;
  return top;
}

/** The large objects of the suspended program. One that is large only through a single part gives way to that part. */
function findBulk(): object[] {
  const changes = base.touched.slice(0, base.touchedCount).filter(({ owner }) => owner !== HOST);
  const isLarge = ({ weight }: Branch): boolean => weight >= BULK;
  const queue = treeFrom([...heldByFrames().values(), ...changes.flatMap((entry) => entry.read())]).filter(isLarge);
  const bulk: object[] = [];
  let holders = 0;
  for (const { object, children, weight } of queue) {
    const part = children.find((child) => isLarge(child) && weight - child.weight < BULK);
    if (part && holders++ < MOST_HOLDERS) queue.push(part);
    else bulk.push(object);
  }
  return bulk;
}

export class World {
  private readonly lists: BaseObject[] = [];
  /** For each large state, by its bytes: the same with its world shared. */
  private readonly shared = new SafeMap<string, Uint8Array>();
  private bytes = 0;

  /** `save` writes the suspended program again, in the place of what was written last. */
  constructor(
    private readonly writer: Writer,
    private readonly save: () => void,
  ) {}

  /** Called when a state has been written from `start` on, after a transition from one of `sizeBefore` bytes. */
  share(start: number, sizeBefore: number): void {
    const size = this.writer.length - start;
    if (size < LARGE_STATE || size < LEAST_GROWTH * sizeBefore || machine.plan.world === "none") return;
    const key = withOriginalBuiltIns(() => Buffer.from(this.writer.bytes.buffer, start, size).toString("latin1"));
    if (!this.shared.has(key)) {
      if (this.shared.size * BYTES_FOR_A_COPY > size || this.bytes > MOST_BYTES) return;
      this.bytes += size;
      withOriginalBuiltIns(() => this.adoptBulk());
      this.save();
      withOriginalBuiltIns(() => this.shared.set(key, this.writer.bytes.slice(start, this.writer.length)));
    }
    const bytes = this.shared.get(key)!;
    this.writer.length = start;
    withOriginalBuiltIns(() => {
      this.writer.reserve(bytes.length).set(bytes, start);
      this.writer.length += bytes.length;
    });
  }

  private adoptBulk(): void {
    const first = base.byId.length;
    for (const list of findBulk()) {
      if (![...findNew([list])].every(canShare)) continue;
      if (machine.plan.world === "members") referentsOf(list).forEach((member) => adopt(member));
      else {
        adopt(list);
        this.lists.push(base.byValue.get(list)!);
      }
    }
    for (const entry of base.byId.slice(first)) entry.isOfRun = true;
  }

  /** Called after each run, before its changes are taken back. */
  checkLists(): void {
    for (let i = 0; i < this.lists.length; i++)
      if (this.lists[i].touched) throw new Restart({ ...machine.plan, world: "members" });
  }
}
