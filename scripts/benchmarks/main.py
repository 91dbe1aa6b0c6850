"""Measure the toolkit beside its peers, in one run, and print a Markdown table.

The corpora come from the folder that ASR_CORPORA names; AN4 and FSDD can be downloaded instead.
PocketSphinx needs the tidigits model of Debian's pocketsphinx-testdata,
or a folder like it in ASR_TIDIGITS. Whisper is converted for faster-whisper on first use, which
needs transformers and PyTorch.
"""

import argparse
import logging
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import building
import dates
import doors
import encoder
import live
import peers
import production
import redaction
import scale
import systems
import telephone
from harness import Bench, Row

import asr

BENCHMARKS = {
    "decode": peers.decoding,
    "pocketsphinx": peers.pocketsphinx_accuracy,
    "features": peers.front_ends,
    "mle": peers.mle_training,
    **doors.PARTS,
    "cores": scale.two_cores,
    "short-files": scale.short_files,
    "start": scale.start_up,
    "first-run": scale.first_run,
    "formats": scale.formats,
    "hour": scale.one_hour,
    "recipe": scale.full_recipe,
    "best": systems.best,
    "english-digits": systems.small_model,
    "whisper": encoder.against_whisper,
    "whisper-hour": encoder.one_hour,
    "int8": encoder.integer_products,
    "numbers": encoder.english_numbers,
    "pruning": encoder.pruning,
    "dates": dates.against_whisper,
    "languages": building.against_whisper,
    "redact-hour": redaction.one_hour,
    "redact-whisper": redaction.against_whisper,
    "grammars": systems.grammars,
    "live-accuracy": live.accuracy,
    "latency": live.latency,
    "four-hours": live.four_hours,
    "asterisk": telephone.asterisk,
    "eagi-start": telephone.eagi_start,
    "pauses": telephone.pauses,
    "calls": telephone.many_calls,
    "neighbour": telephone.costly_neighbour,
    "uploads": production.uploads,
    "costly-clients": production.beside_costly_clients,
    "stop": production.stop,
    "prompt": production.prompt_and_keys,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    logging.disable(logging.WARNING)
    print("| " + " | ".join(field.capitalize() for field in Row._fields) + " |")
    print("|---" * len(Row._fields) + "|")
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.repeats)
        for name in arguments.names or BENCHMARKS:
            try:
                for row in BENCHMARKS[name](bench):
                    print("| " + " | ".join(row) + " |", flush=True)
            except (peers.MissingPeer, asr.AsrError) as missing:
                print(f"skipped {name}: {missing}", file=sys.stderr)


if __name__ == "__main__":
    main()
