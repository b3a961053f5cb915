"""Run a command, and check that no SLURM job on this node held more memory than it asked for.

A job's memory is the sum over all its processes, among them the executor's two Snakemakes.
"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

POLL_SECONDS = 0.2


def lines_of(*command):
    text = subprocess.run(command, capture_output=True, text=True).stdout
    return [line.split() for line in text.splitlines()]


def resident_mb(pid):
    with suppress(OSError, IndexError):  # it has ended meanwhile
        return int(Path("/proc", pid, "status").read_text().split("VmRSS:")[1].split()[0]) / 1024
    return 0.0


def main():
    process, asked, peaks = subprocess.Popen(sys.argv[1:]), {}, {}
    while process.poll() is None:
        for job, memory in lines_of("squeue", "--me", "--noheader", "-tR", "--format=%i %m"):
            if memory == "0":
                process.terminate()
                sys.exit(f"The job {job} asked for no memory.")
            asked[job] = float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]
            pids = {line[0] for line in lines_of("scontrol", "listpids", job)[1:]}
            peaks[job] = max(peaks.get(job, 0.0), sum(map(resident_mb, pids)))
        time.sleep(POLL_SECONDS)
    if process.returncode or not any(peaks.values()):
        sys.exit(process.returncode or "No job ran on this node, so none was measured.")
    shares = [peaks[job] / asked[job] for job in peaks]
    print(
        f"{len(peaks)} jobs held {min(peaks.values()):.0f} to {max(peaks.values()):.0f} MB, which "
        f"is at most {100 * max(shares):.0f} % of what they asked for."
    )
    sys.exit(max(shares) > 1)


if __name__ == "__main__":
    main()
