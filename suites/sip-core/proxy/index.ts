import './calls.spec.ts';
import './failed-calls.spec.ts';
import './forwarding.spec.ts';
