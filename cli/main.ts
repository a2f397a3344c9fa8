#!/usr/bin/env node
/** The `tsjpf` command. This file is parsed at every start, so it only runs the bundle of `commands.ts`. */
import { loadBundle } from "../api/bundles.js";
import type * as Commands from "./commands.js";

const { main } = loadBundle<typeof Commands>("cli/commands.bundle.js");
void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
