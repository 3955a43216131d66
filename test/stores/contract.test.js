import { CONTRACT_STORES } from '../harness/stores.js';
import { storeContract } from './contract.js';

for (const [name, makeStore] of Object.entries(CONTRACT_STORES)) storeContract(name, makeStore);
