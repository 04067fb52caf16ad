// The shipped specs against the embedded devices, with the saboteur in between. sabotage.test.ts starts this.
import { defineConfig } from 'offhook/config';

export default defineConfig(
  { html: false, outDir: process.env.SABOTAGE_OUT, settings: { timeout: '8s', failOnWarning: true } },
  {
    test: {
      include: ['suites/sip-*/index.ts'],
      exclude: ['suites/*-fuzz/**'],
      setupFiles: ['test/sabotage/saboteur.ts'],
      provide: { offhookSpecIds: process.env.SABOTAGE_SPECS.split(',') },
      server: { deps: { external: [/\/dist\//] } },
      reporters: ['dot'],
      maxWorkers: 2,
      passWithNoTests: true,
    },
  },
);
