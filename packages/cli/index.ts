import { messageOf, printableLines, UsageError } from '#core';
import { Command, CommanderError } from 'commander';
import { createRequire } from 'node:module';
import { describeLoad } from './load/flags.ts';

const COULD_NOT_RUN = 2;

/** Each command is loaded only when it is used. */
function describeCommands(done: (status: number) => void): Command {
  const { version } = createRequire(import.meta.url)('offhook/package.json') as { version: string };
  const program = new Command('offhook')
    .description('Tests telephony equipment.')
    .version(version)
    .exitOverride()
    .showHelpAfterError();
  program
    .command('run')
    .description('run the shipped suites')
    .argument('[filter...]', 'a suite, such as sip-core, or the start of a spec id, such as SIP-REG')
    .option('--dut <profile>', "the device's profile (default: the embedded devices)")
    .option('--out <dir>', 'where the results go', 'offhook-results')
    .option('--seed <number>', 'repeat the cases of an earlier fuzzing run')
    .option('--replay <file>', 'send one saved finding again')
    .action(async (filters, options) => done(await (await import('./run.ts')).run(filters, options)));
  describeLoad(program.command('load')).action(async (scenarios, flags) =>
    done(await (await import('./load/command.ts')).load(scenarios, flags)),
  );
  program
    .command('merge')
    .description("join the results of a load's shards, and judge the whole")
    .argument('<path...>', "a shard's load.json, its folder, or a folder of such folders")
    .option('--out <dir>', 'where the results go', 'offhook-results')
    .option(
      '--threshold <name=value>',
      "add to the shards' thresholds, or replace one; may be repeated",
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .action(async (paths, options) => done(await (await import('./merge.ts')).merge(paths, options)));
  program
    .command('list')
    .description('list the shipped specs')
    .option('--json', 'as one JSON array')
    .action(async (options) => done(await (await import('./list.ts')).list(options)));
  program
    .command('decode')
    .description('decode and check SIP, STUN and RTP in message files and captures, and digits in WAV files')
    .argument('<file...>', 'a raw message, a pcap, a pcapng or a WAV')
    .option('--json', 'one JSON object a line', false)
    .action(async (files, options) =>
      done(
        await (await import('./decode/index.ts')).decodeFiles(files, options, { out: console.log, err: console.error }),
      ),
    );
  program
    .command('init')
    .description('add a config, a profile and a first test to this folder')
    .action(async () => done((await import('./init.ts')).init()));
  program
    .command('serve')
    .description('run an embedded device on loopback, and print its profile')
    .option('--device <name>', 'proxy, pbx or phone', 'proxy')
    .option('--host <address>', 'a loopback address (default: 127.0.0.1)')
    .option('--port <port>', 'for UDP and TCP (default: 5060 if it is free)')
    .option('--cert <file>', 'a PEM certificate, which turns on TLS and WSS')
    .option('--key <file>', "the certificate's key")
    .action(async (options) => done(await (await import('./serve.ts')).serve(options)));
  return program;
}

/** Runs a command line and returns its exit status: 0 passed, 1 failed, 2 could not run. */
export async function main(args: readonly string[]): Promise<number> {
  let status = 0;
  try {
    await describeCommands((result) => (status = result)).parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : COULD_NOT_RUN;
    const isOurBug = !(error instanceof UsageError) && !(error as NodeJS.ErrnoException).code && error instanceof Error;
    console.error(printableLines(`offhook: ${isOurBug ? error.stack : messageOf(error)}`));
    return COULD_NOT_RUN;
  }
}
