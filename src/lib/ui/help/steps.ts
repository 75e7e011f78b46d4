/** What to try when a device is not offered or will not open, on each operating system. */

export const SYSTEMS = {
  linux: 'Linux',
  windows: 'Windows',
  mac: 'macOS',
  chromeos: 'ChromeOS',
  android: 'Android',
} as const;
export type System = keyof typeof SYSTEMS;

export interface Step {
  text: string;
  command?: string;
}

/** `usbId` comes from the browser's two numbers, so it is safe in a command. */
export type Trouble =
  { kind: 'not-listed' } | { kind: 'serial-closed' | 'usb-denied' | 'usb-claimed' | 'silent'; usbId: string };

const ATUSB = '20b7:1540';
/** The bridges that brltty takes for braille displays. */
const BRAILLE_IDS: readonly string[] = ['1a86:7523', '10c4:ea60', '0403:6001'];

const SNAP: Step = {
  text: 'If the browser is a Snap, as Chromium is on Ubuntu, let it reach USB and restart it.',
  command: 'sudo snap connect chromium:raw-usb',
};
const BRLTTY: Step = {
  text: 'If the port vanishes soon after you plug it in, brltty has taken it. Unless you use a braille display, turn that off and plug the device in again.',
  command: 'sudo systemctl mask --now brltty-udev.service brltty.service',
};
const OTHER_PROGRAM: Step = {
  text: 'Close whatever else uses it: a serial monitor, a flasher, Wireshark, Zigbee2MQTT, another site.',
};
const CABLE: Step = { text: 'Try another cable, since many only charge, and a port with no hub.' };
const CHROMEOS_LINUX: Step = {
  text: 'In the settings of the Linux environment, under “Manage USB devices”, stop sharing it with Linux.',
};
const ANDROID_APP: Step = {
  text: 'Plug it in again, dismiss any other app that offers to open it, and allow the browser when it asks.',
};

export function systemOf(userAgent: string): System {
  if (/Android/.test(userAgent)) return 'android';
  if (/CrOS/.test(userAgent)) return 'chromeos';
  if (/Windows/.test(userAgent)) return 'windows';
  return /Macintosh|iPhone|iPad/.test(userAgent) ? 'mac' : 'linux';
}

export function stepsFor(trouble: Trouble, system: System): Step[] {
  switch (trouble.kind) {
    case 'not-listed':
      return [CABLE, ...NOT_LISTED[system]];
    case 'serial-closed':
      return serialClosed(trouble.usbId, system);
    case 'usb-denied':
    case 'usb-claimed':
      return usbClosed(trouble.usbId, trouble.kind === 'usb-claimed', system);
    case 'silent':
      return silent(trouble.usbId, system);
  }
}

const NOT_LISTED: Readonly<Record<System, Step[]>> = {
  linux: [
    { text: 'Watch what the system makes of it as you plug it in.', command: 'sudo dmesg --follow' },
    BRLTTY,
    SNAP,
  ],
  windows: [
    {
      text: 'Look for it in Device Manager. A CP210x or CH340 with a warning sign needs its maker’s driver.',
    },
    { text: 'A CC2531 sniffer or an ATUSB needs the WinUSB driver, which Zadig installs.' },
  ],
  mac: [
    { text: 'Allow the accessory to connect, if macOS asks.' },
    {
      text: 'See whether it has a port. If not, install the driver of its USB bridge.',
      command: 'ls /dev/cu.*',
    },
  ],
  chromeos: [CHROMEOS_LINUX],
  android: [{ text: 'Use an OTG adapter, and turn OTG on if the phone has such a setting.' }, ANDROID_APP],
};

function serialClosed(usbId: string, system: System): Step[] {
  if (system === 'chromeos') return [OTHER_PROGRAM, CHROMEOS_LINUX];
  if (system === 'android') return [ANDROID_APP];
  if (system === 'windows') {
    return [
      OTHER_PROGRAM,
      { text: 'Plug it in again, which frees a port that a crashed program has left open.' },
    ];
  }
  if (system === 'mac') return [{ ...OTHER_PROGRAM, command: 'lsof /dev/cu.* /dev/tty.*' }];
  return [
    ...(usbId
      ? [ttyRule(usbId, 'Give yourself access and keep ModemManager away, then plug it in again.')]
      : []),
    {
      text: `${usbId ? 'Or join' : 'Join'} the group that owns serial ports (uucp on Arch), and log in again.`,
      command: 'sudo usermod -aG dialout $USER',
    },
    { ...OTHER_PROGRAM, command: 'sudo fuser -v /dev/ttyACM* /dev/ttyUSB*' },
    ...(BRAILLE_IDS.includes(usbId) ? [BRLTTY] : []),
    SNAP,
  ];
}

function usbClosed(usbId: string, claimed: boolean, system: System): Step[] {
  if (system === 'windows') {
    const which = usbId === ATUSB ? 'its interface 0' : 'it';
    const loss = usbId === ATUSB ? '' : ' TI’s own sniffer program then no longer finds it.';
    return [
      OTHER_PROGRAM,
      {
        text: `In Zadig, list all devices, choose the one with USB id ${usbId}, and give ${which} the WinUSB driver.${loss}`,
      },
    ];
  }
  if (system === 'android') return [ANDROID_APP];
  if (system !== 'linux') return system === 'chromeos' ? [OTHER_PROGRAM, CHROMEOS_LINUX] : [OTHER_PROGRAM];
  const module: Step = {
    text: 'The kernel’s own driver takes this stick. Unload it, and keep it from loading again.',
    command:
      "sudo modprobe -r atusb && echo 'blacklist atusb' | sudo tee /etc/modprobe.d/framedeck-atusb.conf",
  };
  const modules = usbId === ATUSB ? [module] : [];
  if (claimed) return [...modules, OTHER_PROGRAM];
  const [vendor, product] = usbId.split(':');
  const rule = `SUBSYSTEM=="usb", ATTR{idVendor}=="${vendor}", ATTR{idProduct}=="${product}", TAG+="uaccess"`;
  return [
    { text: 'Give yourself access, then plug it in again.', command: install(usbId, rule) },
    ...modules,
    SNAP,
  ];
}

function silent(usbId: string, system: System): Step[] {
  return [
    { text: 'Plug it in again without holding a button, and give it a few seconds to start.' },
    { text: 'If it offers two ports, as a LaunchPad does, add the other one.' },
    { text: 'If you know its baud rate or what it runs, set that under Port settings.' },
    ...(system === 'linux' && usbId
      ? [
          ttyRule(
            usbId,
            'ModemManager talks to new ports for a while. Keep it away, then plug the device in again.',
          ),
        ]
      : []),
  ];
}

function ttyRule(usbId: string, text: string): Step {
  const [vendor, product] = usbId.split(':');
  const rule = `SUBSYSTEM=="tty", ATTRS{idVendor}=="${vendor}", ATTRS{idProduct}=="${product}", TAG+="uaccess", ENV{ID_MM_DEVICE_IGNORE}="1"`;
  return { text, command: install(usbId, rule) };
}

/** `uaccess` counts only in a file that sorts before 73-seat-late.rules. */
function install(usbId: string, rule: string): string {
  const file = `/etc/udev/rules.d/70-framedeck-${usbId.replace(':', '-')}.rules`;
  return `echo '${rule}' | sudo tee ${file} && sudo udevadm control --reload`;
}
