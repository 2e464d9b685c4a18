"""The long-running station. `docs/architecture.md` has its flow and its threads."""
