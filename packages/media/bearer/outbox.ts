type Job = () => void;

let held: Job[] | undefined;

/**
 * Holds back what `work` sends until it has returned. A system call leaves the processor's caches cold, so making many
 * packets and then sending them all costs far less than doing both in turn.
 */
export function sendingTogether(work: () => void): void {
  const jobs: Job[] = (held = []);
  try {
    work();
  } finally {
    held = undefined;
    for (const job of jobs) job();
  }
}

/** At once, or at the end of `sendingTogether`. */
export function dispatch(job: Job): void {
  if (held) held.push(job);
  else job();
}
