"""Models APSA and APSA+."""
