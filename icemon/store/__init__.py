"""The station's memory: one SQLite file and a folder of clips, in the data folder.

`history` reads, `filling` adds dated records in bulk, and `database.writing` serves any other short write.
"""
