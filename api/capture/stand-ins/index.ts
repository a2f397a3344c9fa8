/**
 * Code that runs in the checker in the place of what cannot be copied there. Each maker's text is printed into the
 * program, so it may name nothing but its parameters and the standard globals.
 */
import { makeExpect } from "./expect.js";
import { makeFetchClasses } from "./fetch-classes.js";
import { makeInstances } from "./instances.js";
import { makeLogger } from "./logger.js";
import { makeMock } from "./mock.js";

export const STAND_INS = {
  expect: makeExpect,
  web: makeFetchClasses,
  instances: makeInstances,
  logger: makeLogger,
  mock: makeMock,
};

export type StandInName = keyof typeof STAND_INS;
