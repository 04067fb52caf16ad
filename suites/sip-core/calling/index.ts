import './timers.spec.ts';
import './requests.spec.ts';
import './acknowledging.spec.ts';
import './responses.spec.ts';
import './cancelling.spec.ts';
import './dialogs.spec.ts';
import './challenges.spec.ts';
import './media.spec.ts';
