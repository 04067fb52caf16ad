/** The arguments for `unshare` that run a command in a network that has only loopback. */
export function isolated(...command) {
  const script = 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"';
  return [
    '--net',
    ...(process.getuid() === 0 ? [] : ['--map-root-user']),
    'bash',
    '-c',
    script,
    'isolated',
    ...command,
  ];
}
