import type { Attributes } from './control-settings.js';
import { AddressControl, GoogleAddressControl } from './controls/address.js';
import { ButtonControl } from './controls/button.js';
import { CheckboxControl, ToggleControl } from './controls/checkbox.js';
import { DateControl, DatetimeControl, MonthControl, TimeControl } from './controls/dates.js';
import { FileControl, ImageControl } from './controls/file.js';
import { MeterControl, ProgressControl } from './controls/gauges.js';
import { JsonControl } from './controls/json.js';
import { NumberControl, RangeControl } from './controls/number.js';
import { RadioControl } from './controls/radio.js';
import { ReferenceControl } from './controls/reference.js';
import { ReferencesControl } from './controls/references.js';
import { Select } from './controls/select.js';
import {
  ColorControl,
  EmailControl,
  HiddenControl,
  PasswordControl,
  SearchControl,
  TagsControl,
  TelControl,
  TextControl,
  UrlControl,
} from './controls/text.js';
import { TextareaControl } from './controls/textarea.js';
import type { FormControl } from './form-control.js';
import { FormTag } from './form-tag.js';

/** A method for each kind of control. Each adds one to the form and returns it, for chaining. */
export abstract class ControlFactories extends FormTag {
  /** Adds a control, in place of any other of the same name. */
  abstract add<C extends FormControl>(control: C): C;

  address(name: string, attributes?: Attributes): AddressControl {
    return this.add(new AddressControl(name, attributes));
  }

  button(name: string, attributes?: Attributes): ButtonControl {
    return this.add(new ButtonControl(name, attributes));
  }

  checkbox(name: string, attributes?: Attributes): CheckboxControl {
    return this.add(new CheckboxControl(name, attributes));
  }

  color(name: string, attributes?: Attributes): ColorControl {
    return this.add(new ColorControl(name, attributes));
  }

  date(name: string, attributes?: Attributes): DateControl {
    return this.add(new DateControl(name, attributes));
  }

  datetime(name: string, attributes?: Attributes): DatetimeControl {
    return this.add(new DatetimeControl(name, attributes));
  }

  email(name: string, attributes?: Attributes): EmailControl {
    return this.add(new EmailControl(name, attributes));
  }

  file(name: string, attributes?: Attributes): FileControl {
    return this.add(new FileControl(name, attributes));
  }

  googleAddress(name: string, attributes?: Attributes): GoogleAddressControl {
    return this.add(new GoogleAddressControl(name, attributes));
  }

  hidden(name: string, attributes?: Attributes): HiddenControl {
    return this.add(new HiddenControl(name, attributes));
  }

  image(name: string, attributes?: Attributes): ImageControl {
    return this.add(new ImageControl(name, attributes));
  }

  json(name: string, attributes?: Attributes): JsonControl {
    return this.add(new JsonControl(name, attributes));
  }

  meter(name: string, attributes?: Attributes): MeterControl {
    return this.add(new MeterControl(name, attributes));
  }

  month(name: string, attributes?: Attributes): MonthControl {
    return this.add(new MonthControl(name, attributes));
  }

  number(name: string, attributes?: Attributes): NumberControl {
    return this.add(new NumberControl(name, attributes));
  }

  password(name: string, attributes?: Attributes): PasswordControl {
    return this.add(new PasswordControl(name, attributes));
  }

  progress(name: string, attributes?: Attributes): ProgressControl {
    return this.add(new ProgressControl(name, attributes));
  }

  radio(name: string, attributes?: Attributes): RadioControl {
    return this.add(new RadioControl(name, attributes));
  }

  range(name: string, attributes?: Attributes): RangeControl {
    return this.add(new RangeControl(name, attributes));
  }

  reference(name: string, attributes?: Attributes): ReferenceControl {
    return this.add(new ReferenceControl(name, attributes));
  }

  references(name: string, attributes?: Attributes): ReferencesControl {
    return this.add(new ReferencesControl(name, attributes));
  }

  search(name: string, attributes?: Attributes): SearchControl {
    return this.add(new SearchControl(name, attributes));
  }

  select(name: string, attributes?: Attributes): Select {
    return this.add(new Select(name, attributes));
  }

  tags(name: string, attributes?: Attributes): TagsControl {
    return this.add(new TagsControl(name, attributes));
  }

  tel(name: string, attributes?: Attributes): TelControl {
    return this.add(new TelControl(name, attributes));
  }

  text(name: string, attributes?: Attributes): TextControl {
    return this.add(new TextControl(name, attributes));
  }

  textarea(name: string, attributes?: Attributes): TextareaControl {
    return this.add(new TextareaControl(name, attributes));
  }

  time(name: string, attributes?: Attributes): TimeControl {
    return this.add(new TimeControl(name, attributes));
  }

  toggle(name: string, attributes?: Attributes): ToggleControl {
    return this.add(new ToggleControl(name, attributes));
  }

  url(name: string, attributes?: Attributes): UrlControl {
    return this.add(new UrlControl(name, attributes));
  }
}
