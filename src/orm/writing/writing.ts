// All that only a write needs, as one part.
export { isDeletable, isReferenced } from '../relations/dependants.js';
export { increment } from './increment.js';
export { changeLinks } from '../relations/link-changes.js';
export { deleteRecords, saveRecord, validateRecord } from './persistence.js';
export { deleteMatches, updateMatches } from './matches.js';
export { Transaction, saveMany } from './transaction.js';
