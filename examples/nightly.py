"""The nightly job inside a program that has its own logging. From cron, `jalcbridge run --yes` does the same.

    python nightly.py FOLDER [sandbox|production|URL]

Settings come from jalcbridge.toml and JALCBRIDGE_* variables, and the login from those variables or the keyring.
"""

import logging
import sys

import jalcbridge

log = logging.getLogger("nightly")


def main(folder: str, destination: str = "sandbox") -> int:
    try:
        night = jalcbridge.run(jalcbridge.load_settings(input_folder=folder), to=destination)
    except jalcbridge.JalcBridgeError as error:
        log.error("%s", error)
        return 2
    for line in night.digest():
        log.warning("%s", line)
    log.info("%s: %s", destination, ", ".join(f"{count} {outcome}" for outcome, count in night.counts.items()))
    return 2 if night.failures else int(night.has_errors)


if __name__ == "__main__":
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    log.setLevel(logging.INFO)
    sys.exit(main(*sys.argv[1:]))
