/** The shape of every file in features/. */
import type { DeriveKey } from '../lib/storage/boxes.js';
import type { Storage } from '../lib/storage/storage.js';
import type { PortSource } from '../serial/ports/port.js';
import type { Presets } from './devices/devices.js';
import type { Locks } from './port-claims.js';

export type Method = (...args: never[]) => unknown;

/** Functions, perhaps in groups. An instance of a class does not fit, so none is handed to the page whole. */
export interface Api {
  readonly [name: string]: Method | Api;
}

export interface Feature {
  /** What other features get from `use`. */
  service?: unknown;
  /** All that the page can call. */
  api?: Api;
  /** Its fields of the status that the page is sent. */
  status?(): object;
  /** Stops what must not go on unseen, since the demo is about to take the page. */
  pause?(): void;
  close?(): void | Promise<void>;
}

/** What a workspace gives each of its features. */
export interface FeatureHost {
  ports: PortSource;
  presets?: Presets;
  /** Features take it from `storageFeature`, which tells of its writes. */
  rawStorage: Storage;
  deriveKey: DeriveKey;
  locks?: Locks;
  /** For times that are shown or stored. */
  nowMs: () => number;
  /** For deadlines. */
  steadyMs: () => number;
  /** Has the status sent to the page soon. */
  onChange: () => void;
  /** The service of another feature, which is started when it is first asked for. */
  use: <Service>(feature: StartFeature<Feature & { service: Service }>) => Service;
}

export type StartFeature<Started extends Feature = Feature> = (host: FeatureHost) => Started;

/** Checks the shape, and keeps the exact types of `service`, `api` and `status`. */
export function defineFeature<Started extends Feature>(start: StartFeature<Started>): StartFeature<Started> {
  return start;
}

/** These methods of `service`, bound to it, and nothing else of it. */
export function methodsOf<Service extends Record<Name, Method>, const Name extends keyof Service>(
  service: Service,
  names: readonly Name[],
): Pick<Service, Name> {
  const bound = names.map((name) => [name, service[name].bind(service)]);
  return Object.fromEntries(bound) as Pick<Service, Name>;
}
