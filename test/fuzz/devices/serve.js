// node serve.js [FAULT] [PORT]: runs one device as a process, which a crash really ends.
import { startDevice } from './index.js';

const words = process.argv.slice(2);
const port = /^\d+$/.test(words.at(-1)) ? Number(words.pop()) : 0;
try {
  const device = await startDevice(words[0] || undefined, { port, onCrash: () => process.exit(1) });
  console.log(JSON.stringify(device.profile()));
} catch (error) {
  console.error(error.message);
  process.exit(2);
}
