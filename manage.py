#!/usr/bin/env python3
"""The `zonecast` command, for an environment that already has the libraries."""

from webui.cli import main

if __name__ == "__main__":
    main()
