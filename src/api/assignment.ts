// From a request's body to a record's values.
import type { AnyRecord } from '../orm/model-types.js';
import { STATE } from '../orm/record-state.js';
import type { Row } from '../schema/declarations.js';
import { AUDIT_PROPERTIES } from '../schema/schema.js';
import { ValidationError } from '../support/errors.js';
import { isEqual } from '../support/objects.js';
import { Translator } from '../support/translator.js';
import { readValue } from './pair-values.js';
import type { Resource } from './resource.js';
import { type RuleSet, checkRules } from './rules.js';

/** A higher key would let one request use up the table's sequence. */
const MAX_GIVEN_KEY = 2 ** 52;

export interface Writer {
  isStrict: boolean;
  /** Fills `createdBy` and `updatedBy`. */
  userId: string | number | undefined;
}

export function assignBody(
  { schema, settings }: Resource,
  record: AnyRecord,
  body: Row,
  { isStrict, userId }: Writer,
  index: number,
): void {
  const state = record[STATE];
  const rules: RuleSet = (state.isLoaded ? settings.rules.update : settings.rules.create) ?? {};
  const hasRules = Object.keys(rules).length > 0;
  const errors = checkRules(rules, body);

  for (const property of schema.properties) {
    const { name } = property;
    if (!Object.hasOwn(body, name) || errors[name] || AUDIT_PROPERTIES.includes(name)) continue;
    const value = readValue(property, body[name], isStrict);

    if (property.settings.primary && state.isLoaded) {
      if (value !== state.values[name]) errors[name] = [Translator.do('KEY_CANNOT_CHANGE')];
    } else if (hasRules && !Object.hasOwn(rules, name)) {
      // A stored value is not compared, or the answer would tell whether a guess at a hidden one was right.
      if (isStrict && (state.isLoaded || !isEqual(value, state.values[name])))
        errors[name] = [`The field ${name} cannot be written`];
    } else if (value === undefined) {
      errors[name] = [`The field ${name} must be ${property.type.expected(property.limits)}`];
    } else if (property.settings.autoIncrement && Number(value) > MAX_GIVEN_KEY) {
      errors[name] = [Translator.do('TOO_LARGE', MAX_GIVEN_KEY)];
    } else {
      // Not through the setter: a choice that is not declared is for validation to report.
      state.values[name] = value;
      state.assigned.add(name);
    }
  }
  if (Object.keys(errors).length > 0) throw new ValidationError(errors, { index });

  const stamped = !state.isLoaded
    ? ['createdBy', 'updatedBy']
    : state.changedNames().length > 0
      ? ['updatedBy']
      : [];
  for (const property of stamped.flatMap((name) => schema.find(name) ?? [])) {
    if (userId !== undefined) state.set(property, property.parse(userId));
  }
}
