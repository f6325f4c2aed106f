"""The entry of the `turnout` command, and of `python -m turnout`."""

import sys

from turnout import _shadows


def main() -> None:
    try:
        _shadows.check()
    except ImportError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    from turnout import cli

    cli.main()


if __name__ == "__main__":
    main()
