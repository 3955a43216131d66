import { html } from 'lit/html.js';
import { translateLabel } from '../../support/translator.js';
import { FormControl } from '../form-control.js';

export type ButtonType = 'submit' | 'reset' | 'button';

/** A submit button, unless told otherwise. The request holds the name and value of the one that was pressed. */
export class ButtonControl extends FormControl {
  override readonly type = 'button';

  override get hasValue(): boolean {
    return false;
  }

  buttonType(type: ButtonType): this {
    return this.attribute('type', type);
  }

  protected override template(): unknown {
    const { caption, classes } = this.settings;
    const attributes = {
      type: 'submit',
      value: this.text,
      class: ['pair-button', ...classes].join(' '),
      required: false,
      readonly: false,
    };
    return html`<button ${this.processProperties(attributes)}>
      ${caption ? translateLabel(caption) : this.getLabelText()}
    </button>`;
  }
}
