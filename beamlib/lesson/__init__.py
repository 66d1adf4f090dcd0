"""The mathematics behind the Learn page."""
