import { type TemplateResult, html, nothing } from 'lit/html.js';
import { checkFile, formatSize } from '../../schema/checks.js';
import { Translator } from '../../support/translator.js';
import { attributes } from '../attributes.js';
import { type Entry, InputError } from '../control-value.js';
import { FormControl } from '../form-control.js';

const PREVIEW_SIZE = 192;

/** Its value is a File, or with `multiple()` a list of them. */
export class FileControl extends FormControl {
  override readonly type = 'file';

  /** File types or extensions, with commas between them: `image/*,.pdf`. */
  accept(accept: string): this {
    return this.set({ accept });
  }

  maxSize(bytes: number): this {
    return this.set({ maxSize: bytes });
  }

  multiple(): this {
    return this.arrayName();
  }

  /** What stands before a file's name. */
  protected preview(_file: File): unknown {
    return nothing;
  }

  /** @internal */
  protected get acceptedTypes(): string | undefined {
    return this.settings.accept;
  }

  protected override template(): unknown {
    const files = this.entries as File[];
    const own = {
      type: 'file',
      accept: this.acceptedTypes,
      multiple: this.isMultiple,
      readonly: false,
      required: this.settings.required && files.length === 0,
    };
    const refuseIfReadonly = (event: Event): void => {
      if (this.settings.readonly) event.preventDefault();
    };
    return html`
      <input
        ${this.processProperties(own)}
        ${attributes({}, (input) => this.#showInElement(input as HTMLInputElement))}
        @click=${refuseIfReadonly}
      />
      ${
        files.length > 0
          ? html`<ul class="pair-files">
              ${files.map((file) => this.#item(file))}
            </ul>`
          : nothing
      }
    `;
  }

  // Cancelling the file dialog empties the element, and must not remove the file.
  protected override readElements(): readonly Entry[] {
    const { files } = this.elements[0] as HTMLInputElement;
    return files?.length ? Array.from(files) : this.entries;
  }

  protected override formatAll(value: unknown): Entry[] {
    return [value].flat().filter((item) => item instanceof File);
  }

  protected override parse(): never {
    throw new InputError(Translator.do('INVALID_VALUE'));
  }

  protected override check(file: unknown): string | undefined {
    return this.isTouched()
      ? checkFile(file as File, { accept: this.acceptedTypes, maxSize: this.settings.maxSize })
      : undefined;
  }

  #item(file: File): TemplateResult {
    const label = Translator.do('REMOVE');
    const button = html`<button
      type="button"
      class="pair-button"
      aria-label="${label} ${file.name}"
      @click=${() => this.#remove(file)}
    >
      ${label}
    </button>`;
    return html`<li>
      ${this.preview(file)}<span>${file.name} <small>${formatSize(file.size)}</small></span
      >${this.isEditable ? button : nothing}
    </li>`;
  }

  #remove(file: File): void {
    this.commit(this.entries.filter((entry) => entry !== file));
    this.elements[0]?.focus();
  }

  #showInElement(input: HTMLInputElement): void {
    const files = (this.state.input ?? []) as File[];
    if (this.isSame(Array.from(input.files ?? []), files)) return;
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    input.files = transfer.files;
  }
}

const previewed = new WeakMap<Element, File>();

/** On a canvas, because a strict content security policy allows no `blob:` image. */
async function drawPreview(canvas: HTMLCanvasElement, file: File): Promise<void> {
  if (previewed.get(canvas) === file) return;
  previewed.set(canvas, file);
  const image = await createImageBitmap(file).catch(() => null);
  if (previewed.get(canvas) !== file) return;

  canvas.hidden = image === null;
  if (!image) return;
  const scale = Math.min(1, PREVIEW_SIZE / Math.max(image.width, image.height));
  canvas.width = Math.ceil(image.width * scale);
  canvas.height = Math.ceil(image.height * scale);
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  image.close();
}

/** A file control for pictures, with a preview. */
export class ImageControl extends FileControl {
  /** @internal */
  protected override get acceptedTypes(): string {
    return this.settings.accept ?? 'image/*';
  }

  protected override preview(file: File): unknown {
    const draw = attributes({}, (canvas) => void drawPreview(canvas as HTMLCanvasElement, file));
    return html`<canvas role="img" aria-label=${file.name} hidden ${draw}></canvas>`;
  }
}
