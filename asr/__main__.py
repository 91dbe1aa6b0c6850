"""`python -m asr` is the `asr` command."""

from asr.cli.main import main

if __name__ == "__main__":
    main()
