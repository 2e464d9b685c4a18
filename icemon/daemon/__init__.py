"""The long-running station.

    source -> listener -> inboxes -> outputs
                  `-> snapshot <- HTTP, metrics

The listener's thread alone touches the pipeline. The main thread only watches the others.
"""
