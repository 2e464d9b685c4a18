"""Field records: sound files, and SEG-Y, SEG-2 and miniSEED through ObsPy."""
