"""Every safety rule. Nothing here does I/O or reads a clock.

`monitor` turns inputs into states and alerts. Its `knowledge` asks one owner each question:

    evidence, chance    Is this sound ice, and how thick?
    memory              What bad news stands, and where?
    ice_model           What is the ice now?
    air, thaw           Which temperature counts, and what has warmth done?
    support             What do the readings and holes vouch for, and since when?
    levels              So which level?
"""
