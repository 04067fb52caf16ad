export { takeSeat, type Seat } from './leasing/client.ts';
export type { Shard } from './leasing/share.ts';
export type { LeaseAddress } from './leasing/protocol.ts';
export { startLeaseServer, type LeaseServer, type LeaseServerOptions } from './leasing/server.ts';
export { checkProfile, loadProfile, numberOf, type CheckProfileOptions } from './profile.ts';
export { checkSettings, loadSettings, saveSettings, settingsFor } from './settings.ts';
export { expandRange } from './account-range.ts';
export { addressOf, loadAccounts } from './accounts.ts';
export { fillPlaceholders } from './actions.ts';
export { secretsOf } from './context.ts';
export { loadDataRows } from './data-csv.ts';
export { requireDisruptive } from './disruptive.ts';
export { accountsOf, PLACES, TARGETS } from './services.ts';
export type {
  Account,
  Action,
  CommandAction,
  DeviceTimers,
  DialAction,
  FuzzProfile,
  HttpAction,
  Service,
  SwitchedService,
  HttpProfile,
  Numbers,
  Profile,
  ProfileInput,
  Role,
  SipProfile,
  TlsProfile,
} from './types.ts';
export type { Deviation } from './deviations.ts';
