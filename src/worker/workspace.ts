import type { DeriveKey } from '../lib/storage/boxes.js';
import type { Storage } from '../lib/storage/storage.js';
import type { PortSource } from '../serial/ports/port.js';
import { steadyClock } from '../serial/timing.js';
import type { Feature, FeatureHost, StartFeature } from './feature.js';
import * as FEATURES from './features/index.js';

type Features = { [Name in keyof typeof FEATURES]: ReturnType<(typeof FEATURES)[Name]> };

/** One part of each feature that has it, by the feature's name. */
type Parts<Part extends keyof Feature> = {
  [Name in keyof Features as Part extends keyof Features[Name] ? Name : never]: Features[Name][Part &
    keyof Features[Name]];
};

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

export type WorkspaceApi = Parts<'api'>;
export type WorkspaceStatus = Intersection<ReturnType<Parts<'status'>[keyof Parts<'status'>]>>;

/** One of each feature, with its service under its name. The demo has a whole one of its own, so the two cannot mix. */
export interface Workspace extends Parts<'service'> {
  readonly api: WorkspaceApi;
  readonly status: WorkspaceStatus;
  pause(): void;
  close(): Promise<void>;
}

export function createWorkspace(
  ports: PortSource,
  rawStorage: Storage,
  deriveKey: DeriveKey,
  onChange: () => void,
  options: Pick<FeatureHost, 'presets' | 'locks'> = {},
): Workspace {
  const started = new Map<StartFeature, Feature>();
  const startOnce = <Started extends Feature>(start: StartFeature<Started>): Started => {
    if (!started.has(start)) started.set(start, start(host));
    return started.get(start) as Started;
  };
  const host: FeatureHost = {
    ...options,
    ports,
    rawStorage,
    deriveKey,
    onChange,
    nowMs: () => Date.now(),
    steadyMs: steadyClock(),
    use: (feature) => startOnce(feature).service,
  };
  const named = Object.entries<StartFeature>(FEATURES).map(
    ([name, start]) => [name, startOnce(start)] as const,
  );
  const partsOf = <Part extends keyof Feature>(part: Part): Parts<Part> =>
    Object.fromEntries(
      named.flatMap(([name, feature]) => (part in feature ? [[name, feature[part]]] : [])),
    ) as Parts<Part>;
  // Each comes before those that it uses.
  const features = [...started.values()].reverse();

  return {
    ...partsOf('service'),
    api: partsOf('api'),
    get status(): WorkspaceStatus {
      return Object.assign({}, ...features.map((feature) => feature.status?.())) as WorkspaceStatus;
    },
    pause: () => features.forEach((feature) => feature.pause?.()),
    close: async () => void (await Promise.all(features.map(async (feature) => feature.close?.()))),
  };
}
