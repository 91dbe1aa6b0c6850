"""The entry point of `python -m asr`, which runs the `asr` command."""

from asr.cli.main import main

if __name__ == "__main__":
    main()
