"""The parts of `hedgerow shell`."""
