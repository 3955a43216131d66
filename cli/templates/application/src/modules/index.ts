import { adminModule } from 'pair-spa/admin';
import { Contact } from '../models/contact.js';

export const modules = {
  contacts: adminModule(Contact),
};
