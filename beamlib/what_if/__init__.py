"""The What if page: a folder for each tab. Its numbers come from `studies`."""
