import { TaskQueue } from '../timing.js';
import type { Radio, RadioSettings } from './radio.js';

/** Long enough for an action's next request, so that the radio is not retuned between the two. */
const LINGER_MS = 200;

/** Lends a radio to one task at a time, each with the settings that it needs, and then puts the user's back. */
export class RadioLender {
  /** Whether it is away from the user's channel for more than a moment. */
  roaming = false;
  readonly #turns = new TaskQueue();
  /** The user's settings, while the radio may have others. */
  #own: RadioSettings | undefined;
  #waiting = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly radio: Radio,
    private readonly onChange: () => void,
  ) {}

  /** The user's. */
  get settings(): RadioSettings {
    return this.#own ?? this.radio.settings;
  }

  /** What the radio has in their place, if anything. */
  get lent(): RadioSettings | undefined {
    return this.#own && this.radio.settings;
  }

  /** Whether anything waits for the task that has the radio. */
  get contested(): boolean {
    return this.#waiting > 0;
  }

  /** Runs `task` once those before it have ended, with `change` laid over the user's settings. */
  lend<T>(change: Partial<RadioSettings>, task: (radio: Radio) => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      clearTimeout(this.#timer);
      try {
        const wanted = { ...this.settings, ...change };
        if (differs(wanted, this.radio.settings)) {
          this.#own = this.settings;
          await this.radio.configure(wanted);
          if (!differs(wanted, this.#own)) this.#own = undefined;
          this.onChange();
        }
        return await task(this.radio);
      } finally {
        // A radio that fails here has been closed, and is set up with the user's settings when it is back.
        if (this.#own) this.#timer = setTimeout(() => void this.configure({}).catch(() => {}), LINGER_MS);
      }
    });
  }

  /** For a long series of loans. However it ends, the user's settings are back by then, unless the radio is gone. */
  async roam(loans: () => Promise<void>): Promise<void> {
    this.roaming = true;
    this.onChange();
    try {
      await loans();
      await this.configure({});
    } catch (error) {
      await this.configure({}).catch(() => {});
      throw error;
    } finally {
      this.roaming = false;
      this.onChange();
    }
  }

  /** Changes the user's settings, between two tasks. */
  configure(change: Partial<RadioSettings>): Promise<void> {
    return this.#inTurn(async () => {
      await this.radio.configure({ ...this.#own, ...change });
      clearTimeout(this.#timer);
      this.#own = undefined;
      this.onChange();
    });
  }

  #inTurn<T>(task: () => Promise<T>): Promise<T> {
    this.#waiting++;
    return this.#turns.run(() => {
      this.#waiting--;
      return task();
    });
  }
}

function differs(a: RadioSettings, b: RadioSettings): boolean {
  return (Object.keys(a) as (keyof RadioSettings)[]).some((key) => a[key] !== b[key]);
}
