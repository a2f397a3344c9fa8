/**
 * Each probe looks at a number `x` in a way that a recording must note or give up on. For some `x` a tracer that
 * slipped through would give the right answer by chance, so only the next state to follow that trace shows the fault.
 */
export const PROBES = {
  "leaving a finally block": "{ let y = 5; out: { try { if (x) break out; } finally { flip(); } y = 6; } return y; }",
  "closing an iterator":
    "{ out: { for (const _ of endless(() => (flip(), {}))) { if (x) break out; break; } return 6; } return 5; }",
  "done in for-of": "{ let turns = 0; for (const _ of endingIf(x)) turns++; return turns; }",
  "done in a spread": "[...endingIf(x)].length",
  "done in spread arguments": "((...items) => items.length)(...endingIf(x))",
  "done in yield*": "delegating(x).next().done",
  "a request to yield*": "{ const outer = relay(); outer.next(); return resume(outer, x ? 'return' : 'throw').done; }",
  "done after a draw in next":
    "{ for (const _ of iterable({ next: () => (flip(), { done: x }) })) return 1; return 0; }",
  "a key that is read": "[5, 6, 7][keyOf(x)]",
  "a key that is updated": "{ const list = [5, 6, 7]; return (list[keyOf(x)] ??= 0); }",
  "a key that is written": "{ const list = [5, 6, 7]; list[keyOf(x)] = 0; return list[0]; }",
  "a key that is deleted": "{ const list = [5, 6, 7]; delete list[keyOf(x)]; return list[0]; }",
  "a key that is sought": "keyOf(x) in [5]",
  "a key that is computed": "({ [keyOf(x)]: 5 })[0]",
  "an array as text": "`${[keyOf(x)]}`",
  "a length that is set": "{ const list = [5, 6]; list.length = amountOf(x); return list.length; }",
  "the length of what is no array": "({ length: amountOf(x), 0: 5, 1: 6, at: [].at }).at(-1)",
  "an element of a typed array": "(bytes[0] = amountOf(x), bytes[0])",
  "an index for a native": "[5, 6, 7].at(amountOf(x))",
  valueOf: "+amountOf(x)",
  "Symbol.toPrimitive": "+new Primitive(x)",
  "Symbol.hasInstance": "(asked.value = x, ({}) instanceof Asker)",
  "Symbol.hasInstance behind bind": "(asked.value = x, ({}) instanceof BoundAsker)",
  "this in a sloppy callback": "[0].map(sloppy.boxed, x)[0]",
  "a callback of native code": "subclassed.findIndex(() => x)",
  "a native off the list": "[x].includes(0)",
  "what a constructor returns":
    "{ const box = [1]; flip(); return new (function () { return box[0]; })() === 1 ? x : 0; }",
  "what a constructor returns after a draw":
    "{ const box = [1]; return new (function () { flip(); return box[0]; })() === 1 ? x : 0; }",
  "a property of a number": "(x.toFixed ? x : 0)",
  "the prototype of a number": "(x instanceof Object ? 0 : x)",
  "an error that only a number causes": "attempt(() => Secret.has(x), x)",
  "a chance after an error that only a number causes": "draw < attempt(() => Secret.has(x), x) / 4 + 0.25",
  "an error that closing swallows":
    "{ let y = x; attempt(() => { for (const _ of endless(() => (y = Secret.has(x), {}))) throw 0; }); return y; }",
  "an irregular object": "{ const list = [5, 6]; list['length'] = amountOf(x); return list.length; }",
  "a chance after an irregular object":
    "{ const list = [5, 6]; list['length'] = amountOf(x); return draw < 0.25 + list.length / 4; }",
  "module state that is as it was at first": "{ asked.value = x - 1; flip(); asked.value += 0; }",
  "equality with a draw": "Math.floor(draw * 1e6) === 1 - x",
  "equality with a draw on the right": "1 - x === Math.floor(draw * 1e6)",
  truth: "(x ? 5 : 6)",
  "a chance": "flip(x / 4)",
  "a count": "randomInt(x + 1)",
  weights: "weighted([1, x + 1])",
  options: "choose(x + 1)",
  "a level": "rare(x + 1)",
  "a reward": "reward('cost', x)",
  "the sign of a pinned zero": "(1 / (0 * (x - 1)) ** 1 > 0 ? 5 : 6)",
  NaN: "{ const y = x / x; return y === y; }",
};

/** The same for a boolean or a string, which the probes above do not expect of `x` where a hook gets it. */
export const ENUM_PROBES = [
  ...Object.values(PROBES).filter(
    (text) => !/(flip|randomInt|weighted|choose|rare|reward)\([^)]*x|amountOf\(x\);/.test(text),
  ),
  ..."=== == < + - && || ?? &"
    .split(" ")
    .flatMap((operator) => [`x ${operator} 'a'`, `true ${operator} x`, `x ${operator} 1`]),
  ..."typeof ! - + ~".split(" ").map((operator) => `${operator} x`),
  "x++",
  "`${x}!`",
  "x.length",
  "x[0]",
  "x.constructor === String",
  "({ a: 5, true: 6 })[x]",
  "({ [x]: 5 }).a",
  "x in { a: 5 }",
  "Math.abs(x)",
  "Math.max(x, 0)",
  "x === draw",
  "x === 'a'.padEnd(300)",
  "{ switch (x) { case 'a': return 5; case false: return 6; } }",
  "{ const list = [x, 'a']; flip(); return list[0] === list[1]; }",
  "{ const isSame = x === 'a'; return [isSame, flip()][0] ? 5 : 6; }",
  "{ let count = 0; for (const key in { [x]: 1, a: 1 }) count += (flip(), key.length); return count; }",
  "{ let count = 0; for (const letter of x + '') count += (flip(), letter === 'a'); return count; }",
  "{ const { [x]: taken = flip(), ...rest } = { a: 5, b: 6 }; return rest.a; }",
  "{ asked.value = x; flip(); asked.value = asked.value || -1; }",
  "{ mode.name = x; flip(); const { name } = mode; mode.name = 'a'; return name; }",
  "{ const box = { x }; flip(); mode.name = box.x; flip(); return mode.name === 'a'; }",
];

/** These need more registers than there are: for constants, for results, and for the numbers of a state. */
export const LONG_PROBES = [
  "{ let y = x; for (let i = 0; i < 1100; i++) y += 1; return y; }",
  "{ const list = new Array(1100).fill(x); Math.random(); return list[0] + 1; }",
  ...[1, 2, 3, 4, 5, 6].map(
    (shift) => `{ let count = 0; for (let i = 0; i < 900; i++) if (x > i + ${shift} / 8) count++; return count; }`,
  ),
];

/** A program that tries each look on three values, with each of them first. */
export const probing = (looks, [a, b, c] = [0, 1, 2]) => ({
  "probes.mjs": `
    import { choose, flip, randomInt, rare, reward, weighted } from "tsjpf";
    import sloppy from "./sloppy.cjs";
    const ORDERS = ${JSON.stringify([
      [a, b, c],
      [b, a, c],
      [c, b, a],
    ])};
    const attempt = (work, otherwise) => { try { return work(); } catch { return otherwise; } };
    // Making an object with a symbol for a key would spoil the recording by itself, so classes have those.
    class Iterable { constructor(iterator) { this.iterator = iterator; } [Symbol.iterator]() { return this.iterator; } }
    class Primitive { constructor(x) { this.x = x; } [Symbol.toPrimitive]() { return this.x; } }
    class Asker { static [Symbol.hasInstance]() { return asked.value; } }
    const asked = { value: -1 }, mode = { name: "a" }, BoundAsker = Asker.bind();
    const iterable = (iterator) => new Iterable(iterator);
    function* delegating(x) { flip(); yield* endingIf(x); flip(); flip(); }
    const endless = (close) => iterable({ next: () => ({}), return: close });
    const endingIf = (x, turn = 0) => iterable({ next: () => ({ done: turn++ > 0 || x }) });
    const finish = () => (flip(), { done: true }), resume = (generator, request) => generator[request]();
    function* relay() { yield* iterable({ next: () => ({}), throw: finish, return: finish }); flip(); yield; }
    const keyOf = (x) => ({ toString: () => x, valueOf: () => 0 }), amountOf = (x) => ({ valueOf: () => x, toString: () => 0 });
    class Secret { #value; static has(x) { return #value in x ? 1 : 0; } }
    const bytes = new Uint8Array(1), subclassed = new (class extends Array {})(1);
    const looks = [${looks.map((text) => `(x, draw) => ${text}`).join(",\n")}];
    export default function () {
      const look = looks[randomInt(looks.length)];
      const order = ORDERS[randomInt(3)];
      let x = order[randomInt(3)];
      const draw = Math.random();
      x = look(x, draw);
      flip();
      return String(x) + order;
    }`,
  "sloppy.cjs": "exports.boxed = function () { return typeof this === 'object' ? +this : 0; };",
});
