"""`icemon setup`: asks for the settings, tries each one, and puts them to work."""
