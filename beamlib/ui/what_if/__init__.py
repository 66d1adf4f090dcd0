"""The tabs of the What if page, one question each."""
