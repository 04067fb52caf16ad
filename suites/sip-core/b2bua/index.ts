import './callee-leg.spec.ts';
import './caller-leg.spec.ts';
