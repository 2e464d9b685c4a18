"""A picture of each method's result. Importing any of these modules needs Matplotlib."""
