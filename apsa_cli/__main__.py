"""`python -m apsa_cli` is the `apsa` command."""

from apsa_cli.cli.app import main

main()
