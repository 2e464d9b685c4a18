"""The long-running station. `docs/contributing.md` has its flow and its threads."""
