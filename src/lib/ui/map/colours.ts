const NETWORK_COLOURS = ['--data', '--beacon', '--command', '--accent'];

const OTHER_NETWORKS = '--muted';

/** The name of a CSS variable. */
export function colourOf(network: string, networks: readonly string[]): string {
  if (network === 'commune') return '--commune';
  const pans = networks.filter((other) => other && other !== 'commune');
  return NETWORK_COLOURS[pans.indexOf(network)] ?? OTHER_NETWORKS;
}

export const ALL_COLOURS: readonly string[] = [...NETWORK_COLOURS, '--commune', OTHER_NETWORKS];
