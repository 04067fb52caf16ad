import { spec } from 'offhook';

// The first spec has sent the saved findings already.
const FRESH = { saved: false };

spec(
  {
    id: 'SIP-FUZZ-001',
    title: 'what fuzzing has found before does not happen again',
    rule: 'RFC 3261 §26.1.5',
    disruptive: true,
  },
  ({ fuzz }) => fuzz.replay(),
);

spec(
  {
    id: 'SIP-FUZZ-002',
    title: 'a message in another legal spelling gets the same answer',
    rule: 'RFC 3261 §7.3.1; RFC 3261 §7.3.3; RFC 3261 §25.1',
    disruptive: true,
  },
  ({ fuzz }) => fuzz.equivalence(FRESH),
);

spec(
  {
    id: 'SIP-FUZZ-003',
    title: 'no mutation of a request outside a dialog does harm',
    rule: 'RFC 3261 §8.2; RFC 3261 §16.3; RFC 4475 §3.1.2',
    disruptive: true,
  },
  ({ fuzz }) => fuzz.robustness({ ...FRESH, inDialog: false }),
);

spec(
  {
    id: 'SIP-FUZZ-004',
    title: 'no mutation of a request or a response in a call does harm',
    rule: 'RFC 3261 §12.2.2; RFC 3261 §15.1.2; RFC 4475 §3.1.2',
    disruptive: true,
  },
  ({ fuzz }) => fuzz.robustness({ ...FRESH, inDialog: true }),
);

spec(
  {
    id: 'SIP-FUZZ-005',
    title: "no order of a call's requests does harm",
    rule: 'RFC 3261 §9.2; RFC 3261 §12.2.2; RFC 3261 §14.2; RFC 3262 §3',
    disruptive: true,
  },
  ({ fuzz }) => fuzz.sequences(FRESH),
);
