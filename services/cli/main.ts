#!/usr/bin/env node
import { createRequire } from "node:module";

const { loadBundle }: import("../adapters/bundle-loader.cts").BundleLoader = createRequire(import.meta.url)(
  "../adapters/bundle-loader.cjs",
);

await loadBundle<typeof import("./program.ts")>("program").main();
