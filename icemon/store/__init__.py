"""The station's memory: one SQLite file and a folder of clips, in the data folder.

`history` reads, `observations` keeps what people report, `journal` writes for the daemon, and `filling` adds
dated records in bulk. `recall` turns it all back into inputs for the Monitor.
"""
