"""Lets `python -m xlforecast` stand in for the `xlforecast` command."""

from xlforecast.cli import main

raise SystemExit(main())
