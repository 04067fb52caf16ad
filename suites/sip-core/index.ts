// Importing this from a test file declares the whole suite there.
import './b2bua/index.ts';
import './called/index.ts';
import './calling/index.ts';
import './proxy/index.ts';
import './registrar/index.ts';
import './syntax/index.ts';
