/**
 * The seeded generators of well-known packages. Functions go by the names that they have in the source.
 * library.ts says what is done with each.
 */

/** A number in [0, 1), an integer of 32 bits without or with a sign, or an integer from 0 to below the argument. */
export type Kind = "unit" | "unsigned" | "signed" | "below";

export interface KnownGenerator {
  readonly package: string;
  /** A word that the package's files with this generator have. The first entry that fits a file counts. */
  readonly word: string;
  /** The generator's properties that depend on its seed, or change with each output. */
  readonly state: readonly string[];
  /** The functions that give an output. The generator is their receiver, or a variable that they capture. */
  readonly outputs: Readonly<Record<string, Kind>>;
  /** The methods that seed their receiver. */
  readonly seeders?: readonly string[];
  /** The functions that make a generator from a seed. "constructor" is that of the class with the outputs. */
  readonly makers?: readonly string[];
  /** Whether a maker that is given no seed draws one. */
  readonly seedsItself?: boolean;
  /** Whether a seed is read as text, so that its fraction counts too. */
  readonly readsText?: boolean;
  /**
   * The functions that draw a seed or an array of 16, convert one, stir one into the array that is given second,
   * make private names from a draw that they capture, or draw a hash for an object.
   */
  readonly helpers?: Readonly<Record<string, "draws" | "drawsWords" | "converts" | "stirs" | "names" | "hashes">>;
}

const SEEDRANDOM = { package: "seedrandom", readsText: true };
const XOR = { ...SEEDRANDOM, makers: ["XorGen"], outputs: { prng: "unit", double: "unit", next: "signed" } } as const;

const PURE_RAND = {
  package: "pure-rand",
  makers: ["xoroshiro128plus", "xorshift128plus", "congruential32", "mersenne"],
};
const PURE_RAND_STATES = [
  { word: "s00", state: ["s00", "s01", "s10", "s11"] },
  { word: "Congruential32", state: ["seed"] },
  { word: "MersenneTwister", state: ["states", "index"] },
];

export const KNOWN_GENERATORS: readonly KnownGenerator[] = [
  {
    package: "@faker-js/faker",
    word: "nextU53",
    state: ["states", "index"],
    makers: ["constructor"],
    seeders: ["seed"],
    outputs: { nextU32: "unsigned", nextF32: "unit", nextF53: "unit" },
  },
  {
    package: "chance",
    word: "init_genrand",
    state: ["mt", "mti"],
    seeders: ["init_genrand", "init_by_array"],
    outputs: { genrand_int32: "unsigned", random: "unit" },
  },
  { package: "core-js", word: "var postfix = Math.random()", state: [], outputs: {}, helpers: { exports: "names" } },
  {
    package: "effect",
    word: "class PCGRandom",
    state: ["_state"],
    makers: ["constructor"],
    seedsItself: true,
    outputs: { _next: "unsigned", number: "unit", integer: "below" },
  },
  {
    package: "effect",
    word: "randomHashCache",
    state: [],
    outputs: {},
    helpers: { number: "converts", random: "hashes" },
  },
  {
    package: "mersenne-twister",
    word: "init_seed",
    state: ["mt", "mti"],
    seeders: ["init_seed", "init_by_array"],
    outputs: { random_int: "unsigned", random: "unit" },
  },
  // Up to version 7, `next` returns a pair.
  { ...PURE_RAND, ...PURE_RAND_STATES[0], word: "unsafeJump", outputs: { unsafeNext: "signed" } },
  ...PURE_RAND_STATES.map((each): KnownGenerator => ({ ...PURE_RAND, ...each, outputs: { next: "signed" } })),
  {
    package: "random-js",
    word: "MersenneTwister19937",
    state: ["data", "index", "uses"],
    seeders: ["seed", "seedWithArray"],
    helpers: { createEntropy: "drawsWords" },
    outputs: { next: "signed" },
  },
  {
    package: "rot-js",
    word: "_s0",
    state: ["_s0", "_s1", "_s2", "_c", "_seed"],
    seeders: ["setSeed"],
    outputs: { getUniform: "unit" },
  },
  {
    ...SEEDRANDOM,
    word: "function ARC4",
    state: ["S", "i", "j"],
    makers: ["ARC4"],
    outputs: { prng: "unit", quick: "unit", int32: "signed" },
    helpers: { autoseed: "draws", flatten: "converts", tostring: "converts", mixkey: "stirs" },
  },
  { ...SEEDRANDOM, word: "function Alea", state: ["s0", "s1", "s2", "c"], makers: ["Alea"], outputs: { next: "unit" } },
  { ...XOR, word: "this.xor128", state: ["x", "y", "z", "w"] },
  { ...XOR, word: "this.xorwow", state: ["x", "y", "z", "w", "v", "d"] },
  { ...XOR, word: "this.xorshift7", state: ["x", "i"] },
  { ...XOR, word: "this.xor4096", state: ["X", "w", "i"] },
  { ...XOR, word: "this.tychei", state: ["a", "b", "c", "d"] },
];

/** The packages that call `Date.now()` as they load just to seed a generator. */
export const SEEDED_BY_DATE: readonly string[] = ["mathjs", "rot-js"];
