export const PAGES = [
  { path: '/', id: '/', label: 'Devices' },
  { path: '/capture/', id: '/capture', label: 'Capture' },
  { path: '/send/', id: '/send', label: 'Send' },
  { path: '/network/', id: '/network', label: 'Network' },
  { path: '/nodes/', id: '/nodes', label: 'Nodes' },
  { path: '/terminal/', id: '/terminal', label: 'Terminal' },
  { path: '/keys/', id: '/keys', label: 'Keys' },
] as const;
