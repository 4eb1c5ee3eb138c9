import type { ValueContext, ValueType } from './values/values.ts';

/** A default that the config file or `set` can change. A family lists those that it defines. */
export interface Setting<Value> {
  readonly name: string;
  readonly help: string;
  readonly type: ValueType<Value>;
  /** As a user would type it. */
  readonly fallback: string;
}

/** The settings of one editor. They are kept as typed, because what a length means depends on the project's rate. */
export class Settings {
  private readonly texts = new Map<string, string>();

  constructor(private readonly context: ValueContext) {}

  text({ name, fallback }: Setting<unknown>): string {
    return this.texts.get(name) ?? fallback;
  }

  isSet({ name }: Setting<unknown>): boolean {
    return this.texts.has(name);
  }

  get<Value>(setting: Setting<Value>): Value {
    return setting.type.parse(this.text(setting), this.context);
  }

  /** Throws, and changes nothing, if the text is not a value of the setting. */
  set(setting: Setting<unknown>, text: string): void {
    setting.type.parse(text, this.context);
    this.texts.set(setting.name, text);
  }
}
