// A module written by hand, as in Pair: a controller, a model and two views.
import type { Module } from 'pair-spa';
import { ShippersController } from './controller.js';
import { ShippersModel } from './model.js';
import { EditView, ListView } from './views.js';

export default {
  controller: ShippersController,
  model: ShippersModel,
  views: { default: ListView, edit: EditView },
  strings: {
    en: { NEW_SHIPPER: 'New shipper', DELETE_SHIPPER: 'Delete %s?', SHIPPER_SAVED: 'Saved' },
    it: { NEW_SHIPPER: 'Nuovo corriere', DELETE_SHIPPER: 'Eliminare %s?', SHIPPER_SAVED: 'Salvato' },
  },
} satisfies Module;
