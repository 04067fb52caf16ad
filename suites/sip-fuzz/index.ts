// Importing this from a test file declares the whole suite there.

import './properties/properties.spec.ts';
