// Controls that show a number and take no input.
import { html } from 'lit/html.js';
import type { Attributes } from '../control-settings.js';
import { FormControl } from '../form-control.js';

abstract class Gauge extends FormControl {
  override get hasValue(): boolean {
    return false;
  }

  max(max: number): this {
    return this.attribute('max', max);
  }

  /** @internal */
  protected get gaugeAttributes(): Attributes {
    return { value: this.text || null, name: null, required: false, disabled: false, readonly: false };
  }
}

/** Shows a measure within a range. It submits nothing. */
export class MeterControl extends Gauge {
  override readonly type = 'meter';

  min(min: number): this {
    return this.attribute('min', min);
  }

  low(low: number): this {
    return this.attribute('low', low);
  }

  high(high: number): this {
    return this.attribute('high', high);
  }

  optimum(optimum: number): this {
    return this.attribute('optimum', optimum);
  }

  protected override template(): unknown {
    return html`<meter ${this.processProperties(this.gaugeAttributes)}>${this.settings.caption}</meter>`;
  }
}

/** Without a value, it shows that work of unknown length is under way. */
export class ProgressControl extends Gauge {
  override readonly type = 'progress';

  protected override template(): unknown {
    return html`<progress ${this.processProperties(this.gaugeAttributes)}>
      ${this.settings.caption}
    </progress>`;
  }
}
