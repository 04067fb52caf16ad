// Importing this from a test file declares the whole suite there.
import './events/index.ts';
import './content/index.ts';
import './services/index.ts';
import './sessions/index.ts';
