import './answering.spec.ts';
