import { createRequire } from 'node:module';
import { SchemaSet, type Schema } from '#files';

export const PROFILE_SCHEMA = 'profile.schema.json';
export const SETTINGS_SCHEMA = 'settings.schema.json';
export const DEVIATIONS_SCHEMA = 'deviations.schema.json';

// By the package's own name, which leads to the same folder from the sources and from dist/.
const require = createRequire(import.meta.url);

export const schemas = new SchemaSet(
  [PROFILE_SCHEMA, SETTINGS_SCHEMA, DEVIATIONS_SCHEMA],
  (name) => require(`offhook/schemas/${name}`) as Schema,
);
