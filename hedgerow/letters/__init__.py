"""Letters from files as they are really saved. Nothing here imports a format's library early."""
