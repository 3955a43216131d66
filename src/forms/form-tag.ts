import { PairError, describeValue } from '../support/errors.js';
import { type Attributes, nextId, splitClasses } from './control-settings.js';

const ENCODINGS = ['application/x-www-form-urlencoded', 'multipart/form-data', 'text/plain'];

function refuse(setting: string, value: string, allowed: string): never {
  throw new PairError(
    'INVALID_ARGUMENT',
    `A form's ${setting} must be ${allowed}, not ${describeValue(value)}.`,
  );
}

/** The settings of the `<form>` element. */
export abstract class FormTag {
  /** @internal */
  protected readonly tag: Record<string, Attributes[string]> = {
    id: nextId(),
    method: 'post',
    class: 'pair-form',
  };

  /** Where to submit: an application URL such as `orders/add`. The default is the current page. */
  action(url: string): this {
    return this.attribute('action', url);
  }

  method(method: 'get' | 'post' | 'GET' | 'POST'): this {
    if (!/^(?:get|post)$/i.test(method)) refuse('method', method, '"get" or "post"');
    return this.attribute('method', method.toLowerCase());
  }

  enctype(encoding: string): this {
    if (!ENCODINGS.includes(encoding)) refuse('enctype', encoding, `one of ${ENCODINGS.join(', ')}`);
    return this.attribute('enctype', encoding);
  }

  id(id: string): this {
    return this.attribute('id', id);
  }

  name(name: string): this {
    return this.attribute('name', name);
  }

  target(target: string): this {
    if (!/^(?:_blank|_self|_parent|_top|[^_\s]\S*)$/.test(target))
      refuse('target', target, "a browser's target or a frame's name");
    return this.attribute('target', target);
  }

  autocomplete(isOn = true): this {
    return this.attribute('autocomplete', isOn ? 'on' : 'off');
  }

  /** Lets a submission through the browser's checks, so that only `isValid()` judges it. */
  novalidate(isOff = true): this {
    return this.attributes({ novalidate: isOff });
  }

  /** Turns off the question on leaving and the draft, as a sign-in form wants. */
  unguarded(isUnguarded = true): this {
    return this.attributes({ 'data-unguarded': isUnguarded });
  }

  classForForm(classes: string): this {
    return this.attribute('class', [...new Set(splitClasses([String(this.tag.class), classes]))].join(' '));
  }

  /** Without a value, the attribute is a boolean one. */
  attribute(name: string, value: string | null = null): this {
    return this.attributes({ [name]: value });
  }

  attributes(attributes: Attributes): this {
    for (const [name, value] of Object.entries(attributes)) this.tag[name] = value === null ? true : value;
    return this;
  }
}
