import './timers.spec.ts';
import './callee-leg.spec.ts';
import './caller-leg.spec.ts';
