"""Hear how thick floating ice is, from the tone that it sings when it cracks."""
