"""Fitting the site's stiffness to drilled holes, and to moduli measured in other ways."""
