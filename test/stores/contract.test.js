import { LOCAL_STORES } from '../harness/stores.js';
import { storeContract } from './contract.js';

for (const [name, makeStore] of Object.entries(LOCAL_STORES)) storeContract(name, makeStore);
