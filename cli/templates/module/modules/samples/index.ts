import type { Module } from 'pair-spa';
import { SamplesController } from './controller.js';
import { editLayout, listLayout } from './layouts.js';
import { SamplesModel } from './model.js';
import { EditView, ListView } from './views.js';

export default {
  controller: SamplesController,
  model: SamplesModel,
  views: { default: ListView, edit: EditView },
  layouts: { default: listLayout, edit: editLayout },
  strings: { en: { NEW: 'New', SAVED: 'Saved', CONFIRM_DELETE: 'Delete %s?' } },
} satisfies Module;
