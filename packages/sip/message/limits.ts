/** Start line, headers and body together. */
export const MAX_MESSAGE_BYTES = 1024 * 1024;

/** Parts of one body, counted over all levels. */
export const MAX_PARTS = 256;

export const MAX_MULTIPART_DEPTH = 8;

/** Errors listed for one message; as many warnings again. */
export const MAX_PROBLEMS = 25;
