import './registration.spec.ts';
