"""The `beamlib` command."""

from beamlib.cli.arguments import main

__all__ = ["main"]
