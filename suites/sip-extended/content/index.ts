import './messages.spec.ts';
import './bodies.spec.ts';
import './identity.spec.ts';
import './anonymity.spec.ts';
