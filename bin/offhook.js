#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/packages/cli/index.js', import.meta.url);

if (existsSync(entry)) {
  const { main } = await import(entry.href);
  process.exitCode = await main(process.argv.slice(2));
} else {
  console.error(
    'offhook: this copy has not been built. In a clone, run "npm ci". From a git URL, npm builds it with the prepare ' +
      'script: install it again with scripts allowed, or install the file that "npm pack" makes, which needs none.',
  );
  process.exitCode = 2;
}
