import './addresses.spec.ts';
import './broken-headers.spec.ts';
import './broken-messages.spec.ts';
import './header-rows.spec.ts';
import './messages.spec.ts';
import './values.spec.ts';
