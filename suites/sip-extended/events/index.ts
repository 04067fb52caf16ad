import './timers.spec.ts';
import './through-proxy.spec.ts';
import './notifier.spec.ts';
import './presence.spec.ts';
import './publication.spec.ts';
import './dialogs.spec.ts';
import './message-waiting.spec.ts';
