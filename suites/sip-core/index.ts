// Importing this from a test file declares the whole suite there.
import './answering.spec.ts';
import './calls.spec.ts';
import './failed-calls.spec.ts';
import './proxy.spec.ts';
import './registration.spec.ts';
