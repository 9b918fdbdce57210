"""Lets `python -m fuzzyroute` stand in for the command."""

from fuzzyroute.cli import main

if __name__ == "__main__":
    main()
