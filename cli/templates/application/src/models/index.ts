import { Contact } from './contact.js';

export const models = [Contact];
