"""The lesson laid out for a projector and a remote control."""
