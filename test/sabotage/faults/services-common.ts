/** The same failure for several specs. */
export const each = (ids, pattern) => Object.fromEntries(ids.map((id) => [id, pattern]));
export const newCall = (party) => ({ party, method: 'INVITE', inDialog: false });
export const isRefusal = ({ status }) => status >= 400 && status !== 401 && status !== 407;

export default [];
