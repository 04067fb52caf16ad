// Importing this from a test file declares the whole suite there.

// Specs that wait on long timers start first, so that the others run beside them.
import './events/timers.spec.ts';
import './services/timers.spec.ts';
import './sessions/timers.spec.ts';

import './events/index.ts';
import './content/index.ts';
import './services/index.ts';
import './sessions/index.ts';
