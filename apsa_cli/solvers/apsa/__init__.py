"""The solvers of Models APSA and APSA+."""
