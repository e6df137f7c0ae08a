"""symframe timed beside an OpenSees pushover and a floating-point linear programme: `python -m tests.benchmark`."""
