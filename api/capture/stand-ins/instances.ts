/** Gives an object the private members of a class without running the class's code. classes.ts prepares the class. */

type Class = new () => object;
type Fields = Record<string, unknown>;

export interface Instances {
  /** While it is true, a prepared class skips its constructor and the initial values of its fields. */
  isStamping: boolean;
  /** A class without a parent makes the object itself. */
  stamp(type: Class, object?: object): object;
  /** For each prepared class: what reads the arrow functions in an object's private fields. */
  readonly readers: WeakMap<Class, (object: object) => Fields>;
  /** The arrow function that a class made for one of its fields, as it stamped an object. */
  functionOf(object: object, type: Class, field: string): unknown;
}

export function makeInstances(): Instances {
  const made = new WeakMap<object, Map<Class, Fields>>();
  const instances: Instances = {
    isStamping: false,
    readers: new WeakMap(),
    functionOf: (object, type, field) => made.get(object)!.get(type)![field],
    stamp(type, object) {
      const parent = Object.getPrototypeOf(type) as object;
      const keys = object ? Reflect.ownKeys(object) : [];
      // The fields go on whatever `super()` returns.
      Object.setPrototypeOf(type, function () {
        return object;
      });
      instances.isStamping = true;
      const stamped = new type();
      instances.isStamping = false;
      Object.setPrototypeOf(type, parent);
      const fields = { ...stamped, ...instances.readers.get(type)!(stamped) };
      made.set(stamped, (made.get(stamped) ?? new Map<Class, Fields>()).set(type, fields));
      for (const key of Reflect.ownKeys(stamped)) if (!keys.includes(key)) Reflect.deleteProperty(stamped, key);
      return stamped;
    },
  };
  return instances;
}
