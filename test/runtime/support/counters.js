/**
 * Generates loops over a few small numbers, so that many states differ in those alone. In a template, `#E` is an
 * expression, `#T` something to assign to and `#S` a statement.
 */
import { seeded } from "./programs.js";

const PLACES = ["a", "b", "total", "box.x", "own.x", "list[0]", "table[1]", "secret.value", "captured"];

/** Traces can follow all of these. */
const PLAIN = [
  ..."+ - * & | ^ << >> >>> && || ??".split(" ").map((operator) => `(#E ${operator} #E)`),
  ..."< <= > >= === !== == !=".split(" ").map((operator) => `(#E ${operator} #E ? #E : 2)`),
  ..."abs floor ceil round trunc".split(" ").map((name) => `Math.${name}(#E / 2)`),
  "(#E % 3)",
  "(#E / 2)",
  "-(#E)",
  "+(#E)",
  "~(#E)",
  "(!(#E) ? 1 : #E)",
  "Math.min(#E, #E)",
  "Math.max(#E, #E)",
  "(#T++)",
  "(--#T)",
  "(#T ||= 1)",
  "(1 / #E > 0 ? 1 : 0)",
  "((#E) ** 2)",
  "Math.sign(#E)",
  "Math.max(#E, 1, #E)",
  "list[#E & 1]",
  "`${#E}`.length",
  "(typeof #E === 'number' ? 1 : 0)",
  "list.reduce((sum, item) => sum + item, #E)",
  "list.filter((item) => item - #E).length",
  "list.map((item) => item + #E).at(#E & 1)",
  "list.findIndex((item) => item === #E)",
  "(#E == '1' ? 1 : 0)",
  "(#E * '2')",
  "+{ valueOf: () => #E }",
  "({ get it() { return a; } }).it",
  "(own.mode === box.mode ? #E : 1)",
  "(isOn ? #E : own.mode.length)",
];

/** These look at a number in ways that a trace cannot follow, or can only with care. */
const AWKWARD = [
  "(#E / #E || 0)",
  "(#E % #E === #E ? 1 : 0)",
  "list.indexOf(#E)",
  "+list.includes(#E)",
  "new Set([#E, #E]).size",
  "+Object.is(#E, #E)",
  "+Boolean(#E)",
  "(#E).toFixed(1).length",
  "new Int8Array([#E])[0]",
  "(bytes[0] = { valueOf: () => #E }, bytes[0])",
  "(bytes[0] = #E, bytes[0])",
  "({ valueOf: () => #E } < 1 ? 1 : 0)",
  "+({} instanceof { [Symbol.hasInstance]: () => #E })",
  "+(#E instanceof Object)",
  "+Number.isInteger(#E)",
  "(new (function () { this.x = 1; return a; })().x ? #E : 0)",
  "attempt(() => list[{ toString: () => #E & 1 }], 0)",
  "attempt(() => ('x' in #E ? 1 : 0), #E)",
  "attempt(() => { (#E).x = 1; return 1; }, #E)",
  "attempt(() => Secret.has(#E), #E)",
  "count({ next: ((turn) => () => ({ done: turn++ || #E }))(0) })",
  "Array.prototype.filter.call({ length: 1, 0: #E }, (item) => item).length",
  "[#E, #E].sort()[0]",
  "JSON.stringify(#E).length",
  "Object.keys({ ...#E }).length",
  "[1, 2].slice({ valueOf: () => #E }).length",
];

const DRAWS = [
  "Math.floor(Math.random() * 3)",
  "(Math.random() < 0.25 ? 1 : 0)",
  "+flip((#E & 3) / 3)",
  "randomInt(1 + (#E & 1))",
  "weighted([1, #E & 1, 2])",
  "(Math.random() * 4 < (#E & 3) ? 2 : 0)",
  "Math.floor(Math.random() * (1 + (#E & 1)))",
  "[#E, 1][randomInt(2)]",
  "choose([#E, 0])",
  "+rare()",
];

const STATEMENTS = [
  "#T = small(#E);",
  "#T = small(#E);",
  "if (#E) #T = small(#E);",
  "switch (#E) { case 0: #S case #E: #S break; default: #S }",
  "[#T, #T] = [small(#E), small(#E)];",
  "{ list.push(small(#E)); list.shift(); }",
  "for (const item of list) if (item > #E) #S",
  "list[#E & 1] = small(#E);",
  "isOn = #E > 0;",
  "[own.mode, box.mode] = [box.mode, #E ? 'on' : ''];",
  "reward('cost', #E & 3);",
  "try { if (#E) throw #E; } catch (thrown) { #T = small(thrown); }",
];

export function generateLoop(seed) {
  const below = seeded(seed);
  const pick = (items) => items[below(items.length)];
  const fill = (template, depth) =>
    template.replace(/#([ETS])/g, (_, code) => {
      if (code === "T") return pick(PLACES);
      if (code === "S") return fill(depth > 0 ? pick(STATEMENTS) : STATEMENTS[0], depth - 1);
      if (depth <= 0 || below(3) === 0) return below(5) ? pick(PLACES) : `${below(3)}`;
      return fill(pick(seed % 2 === 1 && below(4) === 0 ? AWKWARD : PLAIN), depth - 1);
    });
  const draw = (place = pick(PLACES)) => fill(`${place} = small(${place} + ${pick(DRAWS)});`, 1);
  return `
    import { choose, flip, randomInt, rare, reward, weighted } from "tsjpf";
    class Secret { #value = 0; get value() { return this.#value; } set value(value) { this.#value = value; } static has(x) { return #value in x ? 1 : 0; } }
    const small = (x) => x % 3;
    const attempt = (work, otherwise) => { try { return work(); } catch { return otherwise; } };
    const count = (iterator) => { let turns = 0; for (const _ of { [Symbol.iterator]: () => iterator }) turns++; return turns; };
    const box = { x: 1, mode: "on" }, table = [0, 2];
    let total = 0;
    export const isHigh = () => total + box.x > 1;
    export function main() {
      let a = 0, b = 1, captured = 2, isOn = false;
      const own = { x: 0, mode: "" }, list = [1, 0], secret = new Secret(), peek = () => captured, bytes = new Uint8Array(1);
      ${PLACES.filter(() => below(3) === 0)
        .slice(0, 3)
        .map((place) => `${place} = randomInt(3) - 1;`)
        .join(" ")}
      for (let round = 0; round < 2; round++) { ${draw()} ${fill("#S", 3)} ${draw()} ${fill("#S", 3)} }
      flip();
      return small(a + b + total + own.x + list[0] + secret.value + peek());
    }`;
}
