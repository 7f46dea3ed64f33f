"""Lets ``python -m mne_pac_bursts`` stand for the ``mne-pac-bursts`` command."""

from .commands import main

if __name__ == "__main__":
    raise SystemExit(main())
