// The controls by the names of Pair's classes. Importing `Date`, `File` or `Number` hides the global of that name.
export { AddressControl as Address, GoogleAddressControl as GoogleAddress } from './controls/address.js';
export { ButtonControl as Button } from './controls/button.js';
export { CheckboxControl as Checkbox, ToggleControl as Toggle } from './controls/checkbox.js';
export {
  DateControl as Date,
  DatetimeControl as Datetime,
  MonthControl as Month,
  TimeControl as Time,
} from './controls/dates.js';
export { FileControl as File, ImageControl as Image } from './controls/file.js';
export { MeterControl as Meter, ProgressControl as Progress } from './controls/gauges.js';
export { NumberControl as Number, RangeControl as Range } from './controls/number.js';
export { RadioControl as Radio } from './controls/radio.js';
export {
  ColorControl as Color,
  EmailControl as Email,
  HiddenControl as Hidden,
  PasswordControl as Password,
  SearchControl as Search,
  TelControl as Tel,
  TextControl as Text,
  UrlControl as Url,
} from './controls/text.js';
export { TextareaControl as Textarea } from './controls/textarea.js';
