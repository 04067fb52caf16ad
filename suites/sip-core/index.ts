// Importing this from a test file declares the whole suite there.

// Specs that wait on long timers start first, so that the others run beside them.
import './called/timers.spec.ts';
import './calling/timers.spec.ts';
import './proxy/timers.spec.ts';
import './registrar/timers.spec.ts';

import './b2bua/index.ts';
import './called/index.ts';
import './calling/index.ts';
import './proxy/index.ts';
import './registrar/index.ts';
import './syntax/index.ts';
