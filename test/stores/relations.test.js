import { models } from '../harness/music.js';
import { CONTRACT_STORES } from '../harness/stores.js';
import { startSynced } from '../harness/sync.js';
import { relationsContract } from './relations-contract.js';

for (const [name, makeStore] of Object.entries(CONTRACT_STORES)) relationsContract(name, makeStore, 200);
relationsContract('SyncedStore', async () => (await startSynced({ isMusic: true }, { models })).store);
